local native = require "tufa.native"
local curves = require "tufa.plot.curves"
local draw_map = require "tufa.plot.map"
local fields = require "tufa.plot.fields"
local history = require "tufa.commands.history"
local new_request = require "tufa.plot.request"
local snapshots = require "tufa.commands.snapshots"
local support = require "tufa.commands.support"

local FLAGS = {
  ["--out"] = "", ["--time"] = "", ["--title"] = "", ["--label"] = "", ["--width"] = "", ["--dpi"] = "",
  ["--unit"] = "", ["--length-unit"] = "", ["--time-unit"] = "", ["--log"] = false, ["--range"] = "",
  ["--window"] = "", ["--slice"] = "", ["--contours"] = "", ["--arrows"] = "", ["--palette"] = "", ["--shading"] = "",
  ["--exaggeration"] = "", ["--deformed"] = "", ["--magnification"] = "",
  ["--along"] = "", ["--points"] = "", ["--legend"] = "", ["--log-time"] = false, ["--log-distance"] = false,
}

---@param request tufa.PlotRequest
---@param text string
---@param mesh tufa.Mesh
local function draw_history(request, text, mesh)
  local columns, known = history.read(request.folder)
  local names = rawget(columns, text) and { text } or request.split(text, ",")
  for _, name in ipairs(names) do
    if fields.find(mesh, name) and not rawget(columns, name) then
      native.fail(("'%s' is a field, so it cannot share a picture with a column of the history"):format(name))
    elseif not rawget(columns, name) then
      native.fail_unknown("field", name, support.joined { mesh.arrays, known })
    end
  end
  curves.of_history(request, names, columns)
end

---@param request tufa.PlotRequest
---@param text string a name, or several with commas
local function draw(request, text)
  local flags = request.flags
  local times = flags["--time"] and request:numbers(flags["--time"], "--time", "time") or { false }
  local mesh, time = snapshots.read(request.folder, times[1] or nil)
  local names = fields.find(mesh, text) and { text } or request.split(text, ",")
  for _, name in ipairs(names) do
    if not fields.find(mesh, name) then
      return draw_history(request, text, mesh)
    end
  end
  if #names * #times > 1 or flags["--along"] or flags["--points"] or flags["--log-distance"] then
    return curves.of_fields(request, names, times)
  end
  draw_map(request, text, mesh, time)
end

---@param arguments string[]
return function(arguments)
  local words, flags = support.parse(arguments, FLAGS)
  if #words ~= 2 then
    native.fail "give a results folder and a field"
  end
  if not flags["--out"] then
    flags["--out"] = ("%s/%s.png"):format(words[1], native.safe_file_name(words[2]))
    if native.list_folder(words[1])[1] then
      native.keep_foreign_files(words[1], true)
    end
  end
  local units = native.read_json(words[1] .. "/units.json") or {}
  draw(new_request { folder = words[1], flags = flags, units = units }, words[2])
  print(flags["--out"])
end
