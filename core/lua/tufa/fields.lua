--- The ways to give a field, besides a number, a list, a name and a plain function.
local native = require "tufa.native"
local check = require "tufa.check"
local from_library = require "tufa.from_library"
local tagged = require "tufa.tagged"

---@alias tufa.Value number|number[]|number[][]
---@alias tufa.Law fun(s: table<string, any>): tufa.Value
---@alias tufa.Field tufa.Value|string|tufa.Law|table

local fields = {}

--- A law with inputs of its own: `s.name` is `inputs.name` rather than the model's field.
---@param law tufa.Law
---@param inputs table<string, tufa.Field>
---@return tufa.Field
function fields.law(law, inputs)
  check.type(law, "function", "the first argument of tufa.law")
  local bound = tagged("law", inputs or {})
  table.insert(bound, 1, law)
  return bound
end

--- A law from a shared object.
---@param library string a name, or a path with a slash
---@param name string
---@param options table? its constants, and fields to bind its inputs to
---@return tufa.Field
function fields.c_law(library, name, options)
  return from_library("law", library, name, options)
end

--- The product of numbers and at most one vector or tensor.
---@param factors tufa.Field[]
---@return tufa.Field
function fields.product(factors)
  return tagged("product", factors)
end

--- One field in each named region. An entry with no name covers all other cells.
---@param parts table<string|integer, tufa.Field>
---@return tufa.Field
function fields.by_region(parts)
  return tagged("by_region", parts)
end

--- One number for each cell, in the mesh file's order.
---@param values number[]
---@return tufa.Field
function fields.by_cell(values)
  return tagged("by_cell", values)
end

--- Linear between the rows { time, value }. Two rows with one time make a jump.
---@param rows { [1]: number, [2]: tufa.Value }[]
---@return tufa.Field
---@overload fun(times: number[], values: number[]): tufa.Field
function fields.time_table(rows, values)
  if values == nil then
    return tagged("time_table", rows)
  elseif #values ~= #rows then
    native.fail(("there are %d times, but %d values"):format(#rows, #values))
  end
  local paired = {}
  for position, time in ipairs(rows) do
    paired[position] = { time, values[position] }
  end
  return tagged("time_table", paired)
end

---@param value tufa.Value
---@return tufa.Value
local function zero_like(value)
  if type(value) ~= "table" then
    return 0
  end
  local zero = {}
  for position, entry in ipairs(value) do
    zero[position] = zero_like(entry)
  end
  return zero
end

--- Zero up to and at a time, and `value` just after it. `tufa.after(0, load)` is a sudden load.
---@param time number
---@param value tufa.Value
---@return tufa.Field
function fields.after(time, value)
  return fields.time_table { { time, zero_like(value) }, { time, value } }
end

--- The model's field of that name if it has one, and else the fallback.
---@param name string
---@param fallback tufa.Field
---@return tufa.Field
function fields.optional(name, fallback)
  return tagged("optional", { name, fallback })
end

--- A field with the name of its SI unit, for results and figures. Nothing is converted.
---@param field tufa.Field
---@param unit string
---@return tufa.Field
function fields.with_unit(field, unit)
  return tagged("with_unit", { field, unit })
end

--- A Gaussian random field of mean 0 and variance 1, which does not depend on the mesh.
---@param options { seed: integer, lengths: number|number[], covariance?: "gaussian"|"exponential" }
---@return tufa.Field
function fields.random_field(options)
  options = check.options(options, { covariance = "gaussian" }, { "seed", "lengths" })
  return tagged("random_field", { options.seed, options.lengths, options.covariance })
end

---@param tag string
---@param of tufa.Field
---@param start tufa.Field?
---@return tufa.Field
local function memory(tag, of, start)
  if of == nil then
    native.fail(("tufa.%s needs a field"):format(tag))
  end
  return tagged(tag, { of, start })
end

--- A field's cell means at time 0.
---@param of tufa.Field
---@return tufa.Field
function fields.initial(of)
  return memory("initial", of)
end

--- A field's cell means at the start of the step. A law that reads its own previous value keeps
--- state, and needs `start`: the previous value at time 0.
---@param of tufa.Field
---@param start tufa.Field?
---@return tufa.Field
function fields.previous(of, start)
  return memory("previous", of, start)
end

--- The line through a field's last two values, at the end of the step.
---@param of tufa.Field
---@return tufa.Field
function fields.extrapolated(of)
  return memory("extrapolated", of)
end

--- A field's change over the step, per second.
---@param of tufa.Field
---@return tufa.Field
function fields.rate(of)
  return memory("rate", of)
end

--- The derivative of a field with respect to a number that it reads, at first hand or through laws.
---@param of tufa.Field
---@param by string a field's name, or a component's
---@return tufa.Field
function fields.derivative(of, by)
  if of == nil then
    native.fail "tufa.derivative needs a field"
  end
  check.type(by, "string", "what tufa.derivative is taken by")
  return tagged("derivative", { of, by })
end

return fields
