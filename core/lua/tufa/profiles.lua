--- A field along a line, as a series for tufa.plot and as a picture.
local native = require "tufa.native"
local check = require "tufa.check"
local journal = require "tufa.journal"

local profiles = {}

---@class tufa.Series
---@field x number[]
---@field y number[]
---@field label? string series with the same one share a colour and a key
---@field points? boolean marks in place of a line
---@field breaks? integer[] the points after which the line is broken

--- The coordinate of a line that runs along an axis, and else the distance from its start.
---@param from number[]
---@param to number[]
---@return string name, number first, number last
local function abscissa(from, to)
  local changing, square = {}, 0
  for axis, start in ipairs(from) do
    changing[#changing + 1] = to[axis] ~= start and axis or nil
    square = square + (to[axis] - start) ^ 2
  end
  if #changing == 1 then
    return ("xyz"):sub(changing[1], changing[1]), from[changing[1]], to[changing[1]]
  end
  return "distance", 0, math.sqrt(square)
end

--- Also returns the labels and units of its axes, as options of tufa.plot.
---@param model tufa.Model
---@param field tufa.Field
---@param line number[][] its two ends
---@param shading string?
---@return tufa.Series, tufa.LinePlot
function profiles.along(model, field, line, shading)
  check.type(line, "table", "a line")
  local numbers, label, unit = journal.ask(model, "profile", field, line[1], line[2], shading)
  if not numbers[1] then
    native.fail "the line misses the mesh, or has no length"
  end
  local series, name, first, last = { x = {}, y = {} }, abscissa(line[1], line[2])
  for position = 1, #numbers, 2 do
    local share, value = numbers[position], numbers[position + 1]
    if value == value then
      series.x[#series.x + 1], series.y[#series.y + 1] = first + share * (last - first), value
    else
      series.breaks = series.breaks or {}
      table.insert(series.breaks, #series.x)
    end
  end
  return series, { x_label = name, x_unit = "m", y_label = label, y_unit = unit }
end

local OPTIONS = {
  along = false, points = false, shading = false, title = false, label = false, unit = false, display_unit = false,
  length_unit = false, time_unit = false, log = false, range = false, width = false, dpi = false,
}

--- model:plot, for options with `along` or `points`.
---@param model tufa.Model
---@param field tufa.Field
---@param path string
---@param given tufa.MapOptions
function profiles.plot(model, field, path, given)
  check.options(given, OPTIONS)
  local mesh = model.mesh
  local line = given.along or mesh.dimension == 1 and { mesh.lower, mesh.upper }
    or native.fail "points need a profile; give its line as along = { from, to }"
  local series, plot = profiles.along(model, field, line, given.shading)
  plot[1] = series
  if given.points then
    local points = check.options(given.points, { label = "measured" }, { "x", "y" })
    series.label, points.points, plot[2] = "computed", true, points
  end
  plot.title = given.title or native.time_text(model:time(), given.time_unit)
  plot.y_label, plot.y_unit = given.label or plot.y_label, given.unit or plot.y_unit
  plot.x_display_unit, plot.y_display_unit = given.length_unit, given.display_unit
  plot.y_log, plot.y_range, plot.width, plot.dpi = given.log, given.range, given.width, given.dpi
  native.plot_lines(path, plot)
end

return profiles
