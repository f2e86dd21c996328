local native = require "tufa.native"
local paths = require "tufa.paths"
local snapshots = require "tufa.commands.snapshots"
local support = require "tufa.commands.support"
local tufa = require "tufa"

local FLAGS = {
  ["--out"] = "", ["--time"] = "", ["--log"] = false, ["--range"] = "", ["--contours"] = 0, ["--arrows"] = "",
  ["--slice"] = "", ["--title"] = "",
}

---@param list string[]
---@param wanted string?
---@return boolean
local function has(list, wanted)
  for _, entry in ipairs(list) do
    if entry == wanted then
      return true
    end
  end
  return false
end

--- One component of a vector or tensor, such as "x" or "xy"; with "", the norm.
---@param rows number[]|number[][]
---@param axes string
---@return number[]
local function component(rows, axes)
  local position = 0
  for axis in axes:gmatch "." do
    position = 3 * position + ("xyz"):find(axis) - 1
  end
  local width, values = type(rows[1]) == "table" and #rows[1] or 1, {}
  if axes ~= "" and width ~= 3 ^ #axes then
    native.fail("that field has no component " .. axes)
  end
  for cell, row in ipairs(width > 1 and rows or {}) do
    local square = 0
    for _, entry in ipairs(row) do
      square = square + entry ^ 2
    end
    values[cell] = axes == "" and math.sqrt(square) or row[position + 1]
  end
  return width > 1 and values or rows
end

---@param text string?
---@param flag string
---@param form string
---@return number
local function number_in(text, flag, form)
  return tonumber(text) or native.fail(("%s takes %s"):format(flag, form))
end

---@param mesh tufa.Mesh
---@param flags table<string, any>
---@param units table<string, string>
---@return tufa.MapOptions
local function map_options(mesh, flags, units)
  local options = { log = flags["--log"], contours = flags["--contours"], title = flags["--title"] }
  if flags["--range"] then
    local from, to = flags["--range"]:match "^(.+):(.+)$"
    options.range = { number_in(from, "--range", "FROM:TO"), number_in(to, "--range", "FROM:TO") }
  end
  if flags["--slice"] then
    local axis, at = flags["--slice"]:match "^([xyz])=(.+)$"
    options[axis or "x"] = number_in(at, "--slice", "x=AT, y=AT or z=AT")
  end
  if flags["--arrows"] then
    options.arrows, options.arrow_unit = {}, units[flags["--arrows"]]
    for axis = 1, mesh.dimension do
      options.arrows[axis] = tufa.by_cell(component(mesh:array(flags["--arrows"]), ("xyz"):sub(axis, axis)))
    end
  end
  return options
end

---@param name string
---@param history table<string, number[]>
---@param flags table<string, any>
---@param units table<string, string>
local function draw_history(name, history, flags, units)
  for _, flag in ipairs { "--time", "--range", "--arrows", "--slice", "--contours" } do
    if flags[flag] and flags[flag] ~= FLAGS[flag] then
      native.fail(("%s is for a field, and %s is a column of the history"):format(flag, name))
    end
  end
  local field = name:gsub("^.*%.", "")
  local unit = name == "dt" and "s" or units[name] or units[field] or units[field:gsub("_[xyz]+$", "")] or "1"
  -- The row of time 0 has no step and no error yet, which a logarithmic axis cannot show.
  local first, last = flags["--log"] and history[name][1] == 0 and 2 or 1, #history.time
  native.plot_lines(flags["--out"], {
    { x = table.move(history.time, first, last, 1, {}), y = table.move(history[name], first, last, 1, {}) },
    title = flags["--title"], y_log = flags["--log"],
    x_label = "time (s)", y_label = unit == "1" and name or ("%s (%s)"):format(name, unit),
  })
end

---@param folder string
---@param name string
---@param flags table<string, any>
local function draw(folder, name, flags)
  local units = native.read_json(folder .. "/units.json") or {}
  local mesh, time = snapshots.read(folder, flags["--time"] and number_in(flags["--time"], "--time", "seconds"))
  local array, axes = name, ""
  if not has(mesh.arrays, name) then
    array, axes = name:match "^(.+)_([xyz][xyz]?)$"
  end
  if not has(mesh.arrays, array) then
    local history, columns = tufa.read_csv(paths.settle(folder .. "/history.csv"))
    if not has(columns, name) then
      native.fail_unknown("field", name, support.joined { mesh.arrays, columns })
    end
    return draw_history(name, history, flags, units)
  end
  local options, rows = map_options(mesh, flags, units), mesh:array(array)
  local shown = axes == "" and type(rows[1]) == "table" and "|" .. name .. "|" or name
  options.title, options.unit = options.title or ("%s at t = %.8g s"):format(shown, time), units[array]
  native.plot_field(tufa.model { mesh = mesh }.handle, tufa.by_cell(component(rows, axes)), flags["--out"], options)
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
  draw(words[1], words[2], flags)
  print(flags["--out"])
end
