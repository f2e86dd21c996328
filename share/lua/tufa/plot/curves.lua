--- `tufa plot` of curves: columns of the history, or fields along a line.
local native = require "tufa.native"
local fields = require "tufa.plot.fields"
local history = require "tufa.commands.history"
local profiles = require "tufa.profiles"
local snapshots = require "tufa.commands.snapshots"
local tufa = require "tufa"

local curves = {}

local OF_MAPS = {
  "--contours", "--arrows", "--slice", "--palette", "--exaggeration", "--deformed", "--magnification",
}

---@class tufa.Curve
---@field name string of its field or column
---@field unit? string
---@field series tufa.Series

--- The measurements that go with a curve: a column of its name, or the only one for the only curve.
---@param file tufa.Measured
---@param abscissa string
---@param all tufa.Curve[]
---@param curve tufa.Curve
---@return number[]?
local function measured_for(file, abscissa, all, curve)
  for _, name in ipairs(file.names) do
    if name == curve.name or #all == 1 and #file.names == 2 and name ~= abscissa then
      return file.column(name, curve.unit)
    end
  end
end

--- One curve and its points differ in colour. Among several, each has the colour of its own.
---@param plot tufa.LinePlot
---@param all tufa.Curve[]
---@param path string
local function add_points(plot, all, path)
  local file, done = history.read_measured(path), {}
  local abscissa = plot.x_unit == "s" and "time" or file.names[1]
  for _, curve in ipairs(all) do
    local y = not done[curve.name] and measured_for(file, abscissa, all, curve)
    local is_own = #all > 1 and all[1].name ~= all[2].name
    if y then
      local x = file.column(abscissa, plot.x_unit)
      plot[#plot + 1] = { x = x, y = y, points = true, label = is_own and curve.series.label or "measured" }
    end
    done[curve.name] = true
  end
  if #plot == #all then
    native.fail_unknown(("column of %s"):format(path), all[1].name, file.names)
  end
  plot[1].label = plot[1].label or "computed"
end

---@param request tufa.PlotRequest
---@param all tufa.Curve[]
local function name_curves(request, all)
  local names = request.flags["--legend"] and request.split(request.flags["--legend"], ",")
  if names and #names ~= #all then
    native.fail(("--legend has %d names, but there are %d curves"):format(#names, #all))
  end
  for position, curve in ipairs(all) do
    curve.series.label = names and names[position] or #all > 1 and curve.series.label or nil
  end
end

--- A logarithmic axis cannot show the start, where the time, the step and the errors are all 0.
---@param series tufa.Series
---@param plot tufa.LinePlot
local function drop_zero_start(series, plot)
  while series.x[2] and (plot.x_log and series.x[1] == 0 or plot.y_log and series.y[1] == 0) do
    table.remove(series.x, 1)
    table.remove(series.y, 1)
    for position, after in ipairs(series.breaks or {}) do
      series.breaks[position] = after - 1
    end
  end
end

---@param request tufa.PlotRequest
---@param plot tufa.LinePlot with its horizontal axis
---@param all tufa.Curve[]
local function draw(request, plot, all)
  local flags, unit = request.flags, all[1].unit
  name_curves(request, all)
  for position, curve in ipairs(all) do
    if curve.unit ~= unit then
      native.fail(("'%s' and '%s' have different units, so they cannot share an axis"):format(all[1].name, curve.name))
    end
    plot[position] = curve.series
  end
  if flags["--points"] then
    add_points(plot, all, flags["--points"])
  end
  plot.title, plot.y_label = flags["--title"] or plot.title, flags["--label"] or plot.y_label
  plot.y_unit, plot.y_display_unit, plot.y_log = unit, flags["--unit"], flags["--log"]
  plot.y_range = request:range(flags["--range"], "--range", "value", unit)
  plot.width, plot.dpi = request:plain_number "--width", request:plain_number "--dpi"
  for _, series in ipairs(plot) do
    drop_zero_start(series, plot)
  end
  native.plot_lines(flags["--out"], plot)
end

--- The field of some probes' columns, if they have the same.
---@param names string[]
---@return string?
local function common_field(names)
  local field = names[1]:match "^.+%.([^.]+)$"
  for _, name in ipairs(names) do
    field = name:match "^.+%.([^.]+)$" == field and field or nil
  end
  return field
end

--- The first steps of a run are far shorter than anything of interest. So a logarithmic axis starts at the
--- decade in which a curve first moves by a thousandth of its range, and spans at most eight.
---@param all tufa.Curve[]
---@return number
local function first_time_of_interest(all)
  local times = all[1].series.x
  local first = times[#times] / 10
  for _, curve in ipairs(all) do
    local y, farthest = curve.series.y, 0
    for _, value in ipairs(y) do
      farthest = math.max(farthest, math.abs(value - y[1]))
    end
    for row, value in ipairs(y) do
      first = math.abs(value - y[1]) > 1e-3 * farthest and math.min(first, times[row]) or first
    end
  end
  return math.max(10 ^ math.floor(math.log(first, 10)), 1e-8 * times[#times])
end

---@param request tufa.PlotRequest
---@param all tufa.Curve[]
---@return number[]?
local function logarithmic_times(request, all)
  local times = all[1].series.x
  local first, last = first_time_of_interest(all), times[#times]
  local points = request.flags["--points"]
  for _, time in ipairs(points and history.read_measured(points).column("time", "s") or {}) do
    first, last = time > 0 and math.min(first, time / 1.3) or first, math.max(last, time)
  end
  return last > 0 and { first, 1.3 * last } or nil
end

---@param request tufa.PlotRequest
---@param names string[]
---@param columns table<string, number[]>
function curves.of_history(request, names, columns)
  request:refuse(OF_MAPS, "a column of the history")
  request:refuse({ "--time", "--along", "--shading", "--log-distance", "--length-unit" }, "a column of the history")
  local flags, field, all = request.flags, #names > 1 and common_field(names), {}
  for position, name in ipairs(names) do
    local x, y = table.move(columns.time, 1, #columns.time, 1, {}), columns[name]
    local series = { x = x, y = y, label = field and name:sub(1, -#field - 2) or name }
    all[position] = { name = name, unit = history.unit_of(name, request.units), series = series }
  end
  draw(request, {
    x_label = "time", x_unit = "s", x_display_unit = flags["--time-unit"], x_log = flags["--log-time"],
    x_range = request:range(flags["--window"], "--window", "time")
      or flags["--log-time"] and logarithmic_times(request, all) or nil,
    y_label = field or #names == 1 and names[1] or nil,
  }, all)
end

---@param request tufa.PlotRequest
---@param mesh tufa.Mesh
---@return number[][]
local function read_line(request, mesh)
  local text = request.flags["--along"]
  if not text and mesh.dimension == 1 then
    return { mesh.lower, mesh.upper }
  end
  local ends = request.split(text or "", ":")
  if #ends ~= 2 then
    native.fail "several curves, or points, need a line through the mesh, such as --along 0,0:10,5"
  end
  return { request:numbers(ends[1], "--along", "length"), request:numbers(ends[2], "--along", "length") }
end

---@param request tufa.PlotRequest
---@param names string[]
---@param times (number|false)[] false for the last
function curves.of_fields(request, names, times)
  request:refuse(OF_MAPS, "a profile")
  request:refuse({ "--log-time" }, "a profile")
  local flags, all, plot = request.flags, {}, nil
  for _, wanted in ipairs(times) do
    local mesh, time = snapshots.read(request.folder, wanted or nil)
    local model, when = tufa.model { mesh = mesh }, native.time_text(time, flags["--time-unit"])
    for _, name in ipairs(names) do
      local field, label, array = fields.scalar(mesh, name)
      local series
      series, plot = profiles.along(model, field, read_line(request, mesh), flags["--shading"])
      series.label = #times == 1 and label or #names == 1 and when or label .. ", " .. when
      plot.title, plot.y_label = #times == 1 and when or nil, #names == 1 and label or nil
      all[#all + 1] = { name = name, unit = request.units[array], series = series }
    end
  end
  plot.x_display_unit, plot.x_log = flags["--length-unit"], flags["--log-distance"]
  plot.x_range = request:range(flags["--window"] and flags["--window"]:gsub("^[xyz]=", ""), "--window", "length")
  draw(request, plot, all)
end

return curves
