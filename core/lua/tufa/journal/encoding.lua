--- Lua values as bytes. Equal values give equal bytes, in any process.
local native = require "tufa.native"

local encoding = {}

--- What stands for a function, a userdata, or a table within itself.
encoding.OPAQUE = setmetatable({}, { __name = "opaque" })

local DEEPEST, RUN = 64, 200 -- a run is of floats that are packed at once
local pack, unpack, math_type = string.pack, string.unpack, math.type

---@class tufa.Encoder
---@field [integer] string the parts so far
---@field open table<table, true> the tables that are being encoded
---@field functions? function[] gets each that is met; paths then count by their last part

---@type fun(out: tufa.Encoder, value: any, depth: integer)
local put

---@param out tufa.Encoder
---@param list table
---@param length integer
---@param depth integer
local function put_items(out, list, length, depth)
  local first = 1
  while first <= length do
    local last, limit = first - 1, math.min(first + RUN - 1, length)
    while last < limit and math_type(rawget(list, last + 1)) == "float" do
      last = last + 1
    end
    if last > first then
      local count = last - first + 1
      out[#out + 1] = pack("<c1B" .. ("d"):rep(count), "r", count, table.unpack(list, first, last))
    else
      put(out, rawget(list, first), depth)
    end
    first = math.max(last, first) + 1
  end
end

---@param a string|number
---@param b string|number
---@return boolean
local function comes_before(a, b)
  if type(a) ~= type(b) then
    return type(a) == "number"
  end
  return a < b
end

--- The numbers and strings that are keys beyond its list, in order.
---@param t table
---@param length integer
---@return (string|number)[]
local function other_keys(t, length)
  local keys = {}
  for key in next, t do
    local is_in_list = math_type(key) == "integer" and key >= 1 and key <= length
    if not is_in_list and (math_type(key) or type(key) == "string") then
      keys[#keys + 1] = key
    end
  end
  table.sort(keys, comes_before)
  return keys
end

---@param out tufa.Encoder
---@param t table
---@param depth integer
local function put_table(out, t, depth)
  local length = 0
  while rawget(t, length + 1) ~= nil do
    length = length + 1
  end
  local keys = other_keys(t, length)
  out[#out + 1] = pack("<c1I4I4", getmetatable(t) == native.tensor_metatable and "T" or "t", length, #keys)
  out.open[t] = true
  put_items(out, t, length, depth + 1)
  for _, key in ipairs(keys) do
    put(out, key, depth + 1)
    put(out, rawget(t, key), depth + 1)
  end
  out.open[t] = nil
end

function put(out, value, depth)
  local kind = math_type(value) or type(value)
  if kind == "table" and not out.open[value] and depth < DEEPEST then
    return put_table(out, value, depth)
  elseif kind == "function" and out.functions then
    table.insert(out.functions, value)
  end
  out[#out + 1] = kind == "float" and pack("<c1d", "d", value)
    or kind == "integer" and pack("<c1i8", "i", value)
    or kind == "string" and pack("<c1s4", "s", out.functions and value:match "^.*/(.*)" or value)
    or kind == "boolean" and (value and "1" or "0")
    or kind == "nil" and "n"
    or "?"
end

---@param value any
---@return string
function encoding.encode(value)
  local out = { open = {} }
  put(out, value, 0)
  return table.concat(out)
end

--- The same for a list, and far quicker for the usual answer of a model: one number.
---@return string
function encoding.encode_list(...)
  if select("#", ...) == 1 and math_type((...)) == "float" then
    return pack("<c1I4I4c1d", "t", 1, 0, "d", ...)
  end
  return encoding.encode { ... }
end

--- A checksum of a value that does not depend on the working folder, and the functions in it.
---@param value any
---@return integer, function[]
function encoding.digest(value)
  local out = { open = {}, functions = {} }
  put(out, value, 0)
  return native.crc32(table.concat(out)), out.functions
end

local FORMATS = { d = "<d", i = "<i8", s = "<s4" }
local CONSTANTS = { ["1"] = true, ["0"] = false, ["?"] = encoding.OPAQUE }

---@param bytes string
---@param at integer
---@return any value, integer next
local function take(bytes, at)
  local kind = bytes:sub(at, at)
  if FORMATS[kind] then
    return unpack(FORMATS[kind], bytes, at + 1)
  elseif kind ~= "t" and kind ~= "T" then
    return CONSTANTS[kind], at + 1
  end
  local t, filled, length, key_count = {}, 0, unpack("<I4I4", bytes, at + 1)
  at = at + 9
  while filled < length do
    if bytes:sub(at, at) == "r" then
      local count = bytes:byte(at + 1)
      table.move({ unpack("<" .. ("d"):rep(count), bytes, at + 2) }, 1, count, filled + 1, t)
      filled, at = filled + count, at + 2 + 8 * count
    else
      filled = filled + 1
      t[filled], at = take(bytes, at)
    end
  end
  for _ = 1, key_count do
    local key, value_at = take(bytes, at)
    t[key], at = take(bytes, value_at)
  end
  return setmetatable(t, kind == "T" and native.tensor_metatable or nil), at
end

---@param bytes string
---@return any
function encoding.decode(bytes)
  return (take(bytes, 1))
end

return encoding
