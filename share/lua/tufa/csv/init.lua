--- Tables of numbers with a header line, as spreadsheets and people save them.
local native = require "tufa.native"
local check = require "tufa.check"
local entries = require "tufa.csv.entries"
local find_layout = require "tufa.csv.layout"
local numbers = require "tufa.numbers"
local paths = require "tufa.paths"
local text = require "tufa.text"

local csv = {}

---@param names string[]
---@param wanted any
---@return integer?
local function position_among(names, wanted)
  local found
  for position, name in ipairs(names) do
    if name == wanted or not found and name:lower() == tostring(wanted):lower() then
      found = position
    end
  end
  return found
end

--- Columns are found whatever their letter case, and also by their units, which may have been meant
--- as names. One that cannot be read fails when it is used.
---@param path string
---@param columns table<string, number[]>
---@param faults table<string, fun()>
---@param layout tufa.CsvLayout
---@return table<string, number[]>
local function lookup(path, columns, faults, layout)
  local names = layout.header
  return setmetatable(columns, {
    __index = function(_, wanted)
      local found = names[position_among(names, wanted) or position_among(layout.units or {}, wanted)]
      if not found then
        native.fail_unknown("column of " .. path, tostring(wanted), names)
      end
      rawset(columns, found, rawget(columns, found) or faults[found]())
      return rawget(columns, found)
    end,
  })
end

---@class tufa.CsvOptions
---@field units? table<string, number> a factor to SI for each of some columns
---@field separator? string for a file that is ambiguous
---@field decimal? "."|"," likewise
---@field date_order? "dmy"|"mdy" likewise
---@field time_origin? string the date of time 0; the file's first
---@field text? string[] columns to be read as text
---@field keep_totals? boolean a last row of totals is data

local DEFAULTS = {
  units = {}, separator = false, decimal = false, date_order = false, time_origin = false, text = {},
  keep_totals = false,
}

--- The columns of a file, by the names in its header.
---@param path string
---@param options tufa.CsvOptions?
---@return table<string, number[]|string[]> columns, string[] names in the file's order, table<string, string> units
function csv.read(path, options)
  options, path = check.options(options, DEFAULTS), paths.argument(path)
  local layout = find_layout(path, options)
  local columns, faults, units, read_column = {}, {}, {}, entries.reader(path, layout, options)
  local names = table.move(layout.header, 1, #layout.header, 1, {})
  for position, name in ipairs(names) do
    if name ~= "" and (columns[name] or faults[name]) then
      text.fail_at(path, layout.header.line, ("two columns are named '%s'%s"):format(name, layout.advice or ""))
    end
    columns[name], faults[name] = read_column(position)
    units[name] = layout.units and (layout.units[position] or "")
  end
  columns = lookup(path, columns, faults, layout)
  for name, unit in pairs(options.units) do
    numbers.scale(columns[name], unit)
  end
  return columns, names, units
end

--- Text stays text: a spreadsheet would take one that starts with = for a formula.
---@param value number|string
---@return string
local function spelt(value)
  if type(value) == "number" then
    return ("%.12g"):format(value)
  end
  value = value:find "^[-+=@\t\r]" and not tonumber(value) and "'" .. value or value
  return value:find '[,"\r\n]' and '"' .. value:gsub('"', '""') .. '"' or value
end

---@param values (number|string)[]
---@return string
function csv.line(values)
  local parts = {}
  for position, entry in ipairs(values) do
    parts[position] = spelt(entry)
  end
  return table.concat(parts, ",") .. "\n"
end

--- Writes columns of equal length to a file in the results folder.
---@param file string
---@param names string[]
---@param columns table<string, number[]>
function csv.write(file, names, columns)
  for _, name in ipairs(names) do
    check.type(columns[name], "table", "the column " .. name)
    if #columns[name] ~= #columns[names[1]] then
      native.fail(("the columns %s and %s differ in length"):format(names[1], name))
    end
  end
  local lines = { csv.line(names) }
  for row = 1, #columns[names[1]] do
    local values = {}
    for position, name in ipairs(names) do
      values[position] = columns[name][row]
      check.type(values[position], "number", "each entry of a column")
    end
    lines[row + 1] = csv.line(values)
  end
  paths.write_text(file, table.concat(lines))
end

return csv
