--- The history of a run, and measurements to set beside it.
local native = require "tufa.native"
local csv = require "tufa.csv"
local paths = require "tufa.paths"

local history = {}

--- The SI unit of a field, of a component, or of a column of the history.
---@param name string
---@param units table<string, string> those of units.json
---@return string?
function history.unit_of(name, units)
  if name == "time" or name == "dt" then
    return "s"
  end
  local field = name:gsub("^.*%.", "")
  return units[name] or units[field] or units[field:gsub("_[xyz]+$", "")]
end

---@param folder string
---@return table<string, number[]> columns, string[] names, table<string, string> units of the fields
function history.read(folder)
  local columns, names = csv.read(paths.settle(folder .. "/history.csv"))
  return columns, names, native.read_json(folder .. "/units.json") or {}
end

---@class tufa.Measured
---@field path string
---@field names string[] of the columns, without their units
---@field column fun(name: string, si: string?): number[] converted from the file's unit, if it names one

--- A CSV file. A column's unit may stand in a second row, or in brackets after its name.
---@param path string
---@return tufa.Measured
function history.read_measured(path)
  local columns, headings, units = csv.read(paths.settle(path))
  local names, heading_of, unit_of = {}, {}, {}
  for _, heading in ipairs(headings) do
    local bare, unit = heading:match "^(.-)%s*[[(](.*)[])]$"
    local name = (bare or heading):gsub("^[Tt][Ii][Mm][Ee]$", "time")
    names[#names + 1] = name ~= "" and name or nil
    heading_of[name], unit_of[name] = heading, unit or (units[heading] or ""):match "^[[(]?(.-)[])]?$"
  end
  local function column(name, si)
    local given, size = columns[heading_of[name] or name], 1
    if si and (unit_of[name] or "") ~= "" then
      local is_known, found = pcall(native.unit_size, si, unit_of[name])
      size = is_known and found or native.fail(("%s: the column '%s': %s"):format(path, name, found))
    end
    local values = {}
    for row, value in ipairs(given) do
      values[row] = value * size
    end
    return values
  end
  return { path = path, names = names, column = column }
end

return history
