--- The module that scripts require. docs/scripts.md describes it.
local native = require "tufa.native"
local check = require "tufa.check"
local fields = require "tufa.fields"
local materials = require "tufa.materials"
local paths = require "tufa.paths"
local tagged = require "tufa.tagged"

---@class tufa
local tufa = {
  ---@type string
  version = native.version,
  mesh = require "tufa.mesh",
  model = require "tufa.model",
  options = check.options,
  strict = check.strict,
  parameter = require "tufa.parameter",
  path = paths.argument,
  read_csv = require "tufa.csv".read,
  write_csv = require "tufa.csv".write,
  share = paths.share,
  result_path = paths.result,
  read_eclipse = require "tufa.eclipse".read,
  read_numbers = require "tufa.eclipse".read_numbers,
  read_grid = require "tufa.grids",
  read_lines = require "tufa.text".lines,
  fail = check.fail,
  warn = require "tufa.warn",
  write_text = paths.write_text,
  law = fields.law,
  c_law = fields.c_law,
  material = materials.in_lua,
  c_material = materials.in_c,
  tensor = require "tufa.tensor",
  product = fields.product,
  by_region = fields.by_region,
  by_cell = fields.by_cell,
  by_grid = require "tufa.by_grid",
  by_points = require "tufa.by_points",
  time_table = fields.time_table,
  after = fields.after,
  optional = fields.optional,
  with_unit = fields.with_unit,
  random_field = fields.random_field,
  initial = fields.initial,
  previous = fields.previous,
  extrapolated = fields.extrapolated,
  rate = fields.rate,
  derivative = fields.derivative,
  named_law = require "tufa.named_law",
}

---@alias tufa.Stage tufa.Plugin|tufa.Stage[]|fun(model: tufa.Model): boolean?

--- Runs stages one after another.
---@param stages tufa.Stage[]
---@return tufa.Stage
function tufa.sequence(stages)
  return tagged("sequence", stages)
end

---@class tufa.Iteration
---@field [integer] tufa.Stage
---@field watch? tufa.Field the one field to judge by; all that a sweep hands to the next
---@field tolerance? number of the error left, over the field's change in the step; 1e-5
---@field relative_to? "change"|"value" with "value", of a sweep's change over each cell's value; 1e-6
---@field scale? number the change or value of `watch` counts as at least this large; 0
---@field max_sweeps? integer before the step is cut; 200
---@field anderson? integer how many sweeps Anderson acceleration mixes; 10, once sweeps prove slow

--- Repeats stages until they agree.
---@param iteration tufa.Iteration
---@return tufa.Stage
function tufa.iterate(iteration)
  return tagged("iterate", iteration)
end

--- Runs stages in `count` equal substeps.
---@param cycle { [integer]: tufa.Stage, count: integer }
---@return tufa.Stage
function tufa.subcycle(cycle)
  return tagged("subcycle", cycle)
end

---@class tufa.LinePlot
---@field [integer] tufa.Series
---@field title? string
---@field x_label? string
---@field y_label? string
---@field x_log? boolean
---@field y_log? boolean
---@field x_unit? string the SI unit of the numbers, which are then shown in a readable one
---@field y_unit? string
---@field x_display_unit? string the one to show them in
---@field y_display_unit? string
---@field x_range? number[]
---@field y_range? number[]
---@field width? number of the page, mm
---@field dpi? number

--- Draws lines to a .png, .svg or .pdf file in the results folder.
---@param file string
---@param plot tufa.LinePlot
function tufa.plot(file, plot)
  native.plot_lines(paths.result(file), plot)
end

--- Reports a result of the run, for run.json, the report and `tufa sweep`.
---@param name string
---@param value number|string|boolean
function tufa.record(name, value)
  check.type(name, "string", "a result's name")
  if type(value) ~= "string" and type(value) ~= "boolean" then
    check.type(value, "number", "the result " .. name)
  end
  native.record(name, value)
end

return check.strict(tufa, "function of tufa")
