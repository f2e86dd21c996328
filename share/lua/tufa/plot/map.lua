--- `tufa plot` of one field over the mesh.
local native = require "tufa.native"
local fields = require "tufa.plot.fields"
local tufa = require "tufa"

--- A whole number alone is a count.
---@param request tufa.PlotRequest
---@param si string?
---@return integer|number[]|nil
local function read_contours(request, si)
  local text = request.flags["--contours"]
  return text and (text:find "^%d+$" and tonumber(text) or request:numbers(text, "--contours", "value", si))
end

--- Ranges with no axis are those of the picture's own axes, in turn.
---@param request tufa.PlotRequest
---@param normal string
---@return table<string, number[]>?
local function read_window(request, normal)
  if not request.flags["--window"] then
    return nil
  end
  local window, axes = {}, ("xyz"):gsub(normal, "")
  for position, part in ipairs(request.split(request.flags["--window"], ",")) do
    local axis, range = part:match "^([xyz])=(.*)$"
    window[axis or axes:sub(position, position)] = request:range(range or part, "--window", "length")
  end
  return window
end

---@param request tufa.PlotRequest
---@param options tufa.MapOptions
---@return string normal
local function read_slice(request, options)
  if not request.flags["--slice"] then
    return "z"
  end
  local axis, at = request.flags["--slice"]:match "^([xyz])=(.+)$"
  options[axis or native.fail "--slice takes x=AT, y=AT or z=AT"] = request:number(at, "--slice", "length")
  return axis
end

---@param request tufa.PlotRequest
---@param name string
---@param mesh tufa.Mesh
---@param time number
return function(request, name, mesh, time)
  request:refuse({ "--log-time", "--legend" }, "one field over the mesh")
  local flags, field, label, array = request.flags, fields.scalar(mesh, name)
  local unit = request.units[array]
  local options = {
    title = flags["--title"] or native.time_text(time, flags["--time-unit"]), label = flags["--label"] or label,
    unit = unit, display_unit = flags["--unit"], length_unit = flags["--length-unit"],
    log = flags["--log"], range = request:range(flags["--range"], "--range", "value", unit),
    contours = read_contours(request, unit), palette = flags["--palette"], shading = flags["--shading"],
    exaggeration = request:plain_number "--exaggeration", magnification = request:plain_number "--magnification",
    width = request:plain_number "--width", dpi = request:plain_number "--dpi",
  }
  options.window = read_window(request, read_slice(request, options))
  if flags["--arrows"] then
    options.arrows, options.arrow_unit = fields.vector(mesh, flags["--arrows"]), request.units[flags["--arrows"]]
  end
  options.deformed = flags["--deformed"] and fields.vector(mesh, flags["--deformed"]) or nil
  native.plot_field(tufa.model { mesh = mesh }.handle, field, flags["--out"], options)
end
