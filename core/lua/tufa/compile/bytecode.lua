--- Reads the instructions and constants of a Lua 5.4 function from string.dump.

---@class tufa.Prototype
---@field parameters integer
---@field code integer[]
---@field constants table<integer, any> from 0

local HEADER = "\27Lua\x54\0\x19\x93\r\n\x1a\n\4\8\8"

---@param f function
---@return tufa.Prototype? nil for a C function, a vararg one, or another format
local function read(f)
  local dumped, bytes = pcall(string.dump, f, true)
  if not dumped or bytes:sub(1, #HEADER) ~= HEADER then
    return nil
  end
  local at = #HEADER + 18 -- past a test integer, a test float and the number of upvalues

  ---@param format string
  local function take(format)
    local value
    value, at = string.unpack(format, bytes, at)
    return value
  end

  local function size()
    local total = 0
    repeat
      local byte = take "B"
      total = total << 7 | byte & 0x7f
    until byte >= 0x80
    return total
  end

  local function text()
    local length = size()
    return length > 0 and take("c" .. length - 1) or nil
  end

  text() -- the source's name, then the first and last lines
  size()
  size()
  local prototype = { parameters = take "B", code = {}, constants = {} }
  if take "B" ~= 0 then
    return nil
  end
  take "B"
  for i = 1, size() do
    prototype.code[i] = take "I4"
  end
  for i = 0, size() - 1 do
    local tag = take "B"
    if tag == 3 or tag == 19 then
      prototype.constants[i] = take(tag == 3 and "j" or "n")
    elseif tag == 4 or tag == 20 then
      prototype.constants[i] = text()
    elseif tag ~= 0 then
      prototype.constants[i] = tag == 17
    end
  end
  return prototype
end

return read
