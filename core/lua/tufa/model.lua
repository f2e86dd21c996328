local native = require "tufa.native"
local check = require "tufa.check"
local csv = require "tufa.csv"
local journal = require "tufa.journal"
local paths = require "tufa.paths"
local profiles = require "tufa.profiles"
local tagged = require "tufa.tagged"

---@class tufa.Plugin one use of a plugin, as a stage

---@class tufa.Model
---@field mesh tufa.Mesh
---@field private handle userdata
---@field private stage tufa.Stage|false
---@field private stage_functions function[] those in its latest stage
local Model = {}
local meta = { __index = Model }

local DEEPEST = 32 -- the core refuses deeper tables

---@param stage any
---@param found function[]
---@param depth integer
---@return function[] found
local function functions_in(stage, found, depth)
  found[#found + 1] = type(stage) == "function" and stage or nil
  for position = 1, type(stage) == "table" and depth < DEEPEST and rawlen(stage) or 0 do
    functions_in(rawget(stage, position), found, depth + 1)
  end
  return found
end

--- All the functions that a run or a step may call, by their roles.
---@param model tufa.Model
---@param run table
---@return table<string, function>
local function callbacks_of(model, run)
  local callbacks = { on_step = run.on_step, on_output = run.on_output, stop_when = run.stop_when }
  for position, stage in ipairs(model.stage_functions) do
    callbacks["stage " .. position] = stage
  end
  return callbacks
end

--- Defines fields by name, or defines them again.
---@param fields table<string, tufa.Field>
---@return tufa.Model self
function Model:define(fields)
  journal.give("model:define", fields, true)
  native.model_define(self.handle, fields)
  return self
end

--- Loads a plugin, by name or by path.
---@param plugin string
---@param options table?
---@return tufa.Plugin
function Model:add(plugin, options)
  check.type(plugin, "string", "the plugin's name")
  local name = plugin:find "/" and paths.argument(plugin) or plugin
  journal.give("model:add", { plugin, options }, true)
  return tagged("plugin", {}, native.model_add(self.handle, options or {}, name))
end

---@class tufa.Output
---@field at? number[] times, besides the start and the end
---@field every? number
---@field fields? string[]
---@field formats? string[] of snapshots, besides VTU
---@field pictures? string[]
---@field probes? table<string, number[]>
---@field probe_fields? string[]
---@field checkpoint_minutes? number of wall time between checkpoints; 5
---@field checkpoint_steps? integer steps between checkpoints

---@class tufa.Run
---@field step? tufa.Stage
---@field to number
---@field first_step? number found from the problem's own time scale
---@field min_step? number
---@field max_step? number
---@field growth? number 1.3
---@field cfl? number
---@field accuracy? { tolerance?: number, watch?: tufa.Field, scale?: number }|boolean
---@field output? tufa.Output|false
---@field on_step? fun(model: tufa.Model)
---@field on_output? fun(model: tufa.Model)
---@field stop_when? fun(model: tufa.Model): boolean

--- Steps to a time. A later call goes on from there.
---@param run tufa.Run
---@return table summary
function Model:run(run)
  check.type(run, "table", "the argument of run")
  self.stage = false
  local formats = type(run.output) == "table" and run.output.formats
  for position, name in ipairs(type(formats) == "table" and formats or {}) do
    formats[position] = type(name) == "string" and name:find "/" and paths.argument(name) or name
  end
  self.stage_functions = run.step and functions_in(run.step, {}, 0) or self.stage_functions
  journal.advance(self, run, callbacks_of(self, run))
  return self:summary()
end

--- Solves for the state at time 0 and writes it: steady flow, or elasticity.
---@param output tufa.Output|false?
---@return table summary
function Model:solve(output)
  return self:run { to = 0, output = output }
end

--- Takes one step of exactly that length, and writes nothing.
---@param stage tufa.Stage
---@param dt number
function Model:step(stage, dt)
  check.type(dt, "number", "the length of the step")
  if stage ~= self.stage then
    native.model_set_step(self.handle, stage)
    self.stage, self.stage_functions = stage, functions_in(stage, {}, 0)
  end
  journal.advance(self, dt, callbacks_of(self, {}))
end

---@return number seconds
function Model:time()
  return journal.ask(self, "model_time")
end

--- The figures that summary.json has.
---@return table
function Model:summary()
  return journal.ask(self, "model_summary")
end

--- A field's value at a point.
---@param field tufa.Field
---@param point number|number[]
---@return tufa.Value
function Model:probe(field, point)
  return journal.ask(self, "probe", field, point)
end

---@param field tufa.Field
---@param region string? the whole mesh
---@return tufa.Value
function Model:integrate(field, region)
  return journal.ask(self, "integrate", field, region)
end

---@param field tufa.Field
---@param region string? the whole mesh
---@return tufa.Value
function Model:mean(field, region)
  return self:integrate(field, region) / self:integrate(1, region)
end

--- The integral of a vector's outward normal component over a boundary.
---@param field tufa.Field
---@param boundary string
---@return number
function Model:outflow(field, boundary)
  return journal.ask(self, "outflow", field, boundary)
end

--- The cell means, in the mesh file's order.
---@param field tufa.Field
---@return tufa.Value[]
function Model:values(field)
  return journal.ask(self, "values", field)
end

--- The least and the greatest cell mean; of a vector or tensor, their norms.
---@param field tufa.Field
---@return number least, number greatest
function Model:range(field)
  return journal.ask(self, "range", field)
end

--- Writes cell means to a CSV file in the results folder, a row for each cell.
---@param file string
---@param names string[] of scalar fields, which may include x, y and z
function Model:write_cells(file, names)
  local columns = {}
  for _, name in ipairs(names) do
    columns[name] = self:values(name)
  end
  csv.write(file, names, columns)
end

--- A field along a straight line, as a series for tufa.plot. Its x is the coordinate of a line that
--- runs along an axis, and else the distance from its start.
---@param field tufa.Field
---@param from number[]
---@param to number[]
---@return tufa.Series
function Model:profile(field, from, to)
  return (profiles.along(self, field, { from, to }))
end

---@class tufa.MapOptions
---@field title? string
---@field label? string of the values; the field's name
---@field unit? string that the values have; the field's own
---@field display_unit? string to convert them to; a readable one
---@field length_unit? string
---@field time_unit? string
---@field log? boolean
---@field range? number[] the least and the greatest value to show
---@field palette? "sequential"|"diverging"|"grey"
---@field shading? "smooth"|"flat"
---@field window? { x?: number[], y?: number[], z?: number[] }
---@field exaggeration? number of the vertical
---@field contours? integer|number[] about how many lines, or their levels
---@field arrows? tufa.Field a vector
---@field arrow_unit? string
---@field deformed? tufa.Field a displacement
---@field magnification? number of that
---@field x? number in 3D, one of x, y and z places the slice
---@field y? number
---@field z? number
---@field along? number[][] the two ends of a line, for a profile
---@field points? { x: number[], y: number[], label?: string } measurements, over a profile
---@field width? number of the page, mm
---@field dpi? number

--- Draws a field to a .png, .svg or .pdf file in the results folder.
---@param file string
---@param field tufa.Field
---@param options tufa.MapOptions?
function Model:plot(file, field, options)
  if type(options) == "table" and (options.along or options.points) then
    profiles.plot(self, field, paths.result(file), options)
  else
    journal.ask(self, "plot_field", field, paths.result(file), options or {})
  end
end

check.strict(Model, "method of a model")

--- A model on a mesh. With a name, its results go to a subfolder of that name. In an axisymmetric
--- one, x is the radius and y the axis.
---@param options { mesh: tufa.Mesh, name?: string, axisymmetric?: boolean }
---@return tufa.Model
return function(options)
  options = check.options(options, { name = false, axisymmetric = false }, { "mesh" })
  if type(options.mesh) ~= "table" or not rawget(options.mesh, "handle") then
    native.fail "mesh must come from tufa.mesh"
  end
  check.type(options.axisymmetric, "boolean", "axisymmetric")
  local model = setmetatable({ mesh = options.mesh, stage = false, stage_functions = {} }, meta)
  local number = journal.add_model(model)
  model.handle = native.model_create(options.mesh.handle, model, options.name or nil, options.axisymmetric, number)
  return model
end
