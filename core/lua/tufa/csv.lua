--- Tables of numbers with a header line.
local native = require "tufa.native"
local check = require "tufa.check"
local paths = require "tufa.paths"

local csv = {}

---@param line string
---@return string[]
local function split(line)
  local entries = {}
  for entry in (line .. ","):gmatch "([^,]*)," do
    entries[#entries + 1] = entry:match '^%s*"?(.-)"?%s*$'
  end
  return entries
end

---@param path string
---@return string
local function read_text(path)
  local file, fault = io.open(path, "rb")
  if not file then
    native.fail("cannot read " .. fault)
  end
  local text, why = file:read "a"
  file:close()
  return text and text:gsub("^\239\187\191", "") or native.fail(("cannot read %s: %s"):format(path, why))
end

--- The columns of a file, by the names in its header.
---@param path string
---@return table<string, number[]>
function csv.read(path)
  path = paths.argument(path)
  local names, columns, number = nil, {}, 0
  for line in (read_text(path) .. "\n"):gmatch "([^\n]*)\n" do
    number = number + 1
    local entries = line:find "[^%s,]" and split(line)
    if entries and not names then
      names = entries
      for _, name in ipairs(names) do
        columns[name] = {}
      end
    elseif entries then
      if #entries ~= #names then
        native.fail(("%s, line %d: %d entries under %d names"):format(path, number, #entries, #names))
      end
      for position, name in ipairs(names) do
        local value = tonumber(entries[position])
          or native.fail(("%s, line %d: '%s' is not a number"):format(path, number, entries[position]))
        table.insert(columns[name], value)
      end
    end
  end
  return check.strict(columns, "column of " .. path)
end

--- Writes columns of equal length to a file in the results folder.
---@param file string
---@param names string[]
---@param columns table<string, number[]>
function csv.write(file, names, columns)
  local lines = { table.concat(names, ",") }
  for row = 1, #columns[names[1]] do
    local entries = {}
    for position, name in ipairs(names) do
      check.type(columns[name][row], "number", "each entry of the column " .. name)
      entries[position] = ("%.12g"):format(columns[name][row])
    end
    lines[row + 1] = table.concat(entries, ",")
  end
  paths.write_text(file, table.concat(lines, "\n") .. "\n")
end

return csv
