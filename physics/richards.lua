--- Flow in unsaturated soil, by Richards' equation for the pressure head h, in metres:
---
---   ∂(θ(h) + S_s max(h, 0))/∂t − ∇·(K(h) (∇h + up)) = source
---
--- The last axis points up. docs/equations.md has the formulas of the soils.
local tufa = require "tufa"

local exp, max, min = math.exp, math.max, math.min

local richards = {}

---@class physics.Soil laws of the field `head`
---@field water_content tufa.Field
---@field conductivity tufa.Field in m/s

---@class physics.SoilConstants each may be any field, such as one by region
---@field residual tufa.Field water content
---@field saturated tufa.Field water content
---@field conductivity tufa.Field when saturated, in m/s

---@param given physics.SoilConstants|table<string, tufa.Field>
---@param saturation tufa.Field the share of the water that can drain
---@param relative tufa.Field conductivity
---@return physics.Soil
local function soil_of(given, saturation, relative)
  return {
    water_content = tufa.law(function(s) return s.residual + (s.saturated - s.residual) * s.saturation end,
      { residual = given.residual, saturated = given.saturated, saturation = saturation }),
    conductivity = tufa.product { given.conductivity, relative },
  }
end

---@param given table<string, tufa.Field>
---@param least table<string, number> that each constant must exceed, if it is a number
local function check_constants(given, least)
  least.conductivity, least.saturated = 0, type(given.residual) == "number" and given.residual or 0
  for name, bound in pairs(least) do
    if type(given[name]) == "number" and given[name] <= bound then
      tufa.fail(("the soil's '%s' must be over %g, but is %g"):format(name, bound, given[name]))
    end
  end
end

--- Van Genuchten's saturation at a scaled suction αh, and Mualem's integral there.
---@param suction number
---@param n number
---@return number saturation, number integral
local function curves(suction, n)
  local power, m = suction ^ n, 1 - 1 / n
  local saturation = (1 + power) ^ -m
  if power > 1e5 then -- by its series, since the difference below has lost its digits
    return saturation, m / power * (1 - (m + 1) / (2 * power))
  end
  return saturation, suction > 0 and 1 - saturation * power / suction or 1.0
end

--- For n < 2, Mualem's conductivity rises to saturation with an infinite slope, which no solver can follow. Within this
--- scaled suction, about a millimetre of head, it is a straight line instead.
local NEARLY_SATURATED = 0.003

--- With Mualem's conductivity. For clays it falls implausibly fast, unless there is an `air_entry` of a few
--- centimetres (Ippisch, Vogel and Bastian).
---@param constants physics.SoilConstants|table<"alpha"|"n"|"connectivity"|"air_entry", tufa.Field>
---@return physics.Soil
function richards.van_genuchten(constants)
  local given = tufa.options(constants, { connectivity = 0.5, air_entry = 0 },
    { "residual", "saturated", "conductivity", "alpha", "n" })
  check_constants(given, { alpha = 0, n = 1 })
  local has_entry = given.air_entry ~= 0
  local function saturation_at(s, suction)
    local part = curves(s.alpha * max(suction, s.entry), s.n)
    return has_entry and part / curves(s.alpha * s.entry, s.n) or part
  end
  local function conductivity_at(s, suction)
    local saturation, integral = curves(s.alpha * suction, s.n)
    return saturation ^ s.connectivity * integral * integral
  end
  local function relative(s)
    if has_entry then
      return conductivity_at(s, max(-s.head, s.entry)) / conductivity_at(s, s.entry)
    end
    local suction, band = max(-s.head, 0.0), s.n < 2 and NEARLY_SATURATED / s.alpha or 0.0
    local beyond = conductivity_at(s, max(suction, band))
    return suction < band and 1 - (1 - beyond) * suction / band or beyond
  end
  local inputs = { alpha = given.alpha, n = given.n, entry = given.air_entry, connectivity = given.connectivity }
  return soil_of(given, tufa.law(function(s) return saturation_at(s, -s.head) end, inputs), tufa.law(relative, inputs))
end

--- With Burdine's conductivity. `air_entry` is the suction at which the soil begins to drain, in metres.
---@param constants physics.SoilConstants|{ air_entry: tufa.Field, lambda: tufa.Field }
---@return physics.Soil
function richards.brooks_corey(constants)
  local given = tufa.options(constants, {}, { "residual", "saturated", "conductivity", "air_entry", "lambda" })
  check_constants(given, { air_entry = 0, lambda = 0 })
  local inputs = { entry = given.air_entry, lambda = given.lambda }
  return soil_of(given,
    tufa.law(function(s) return (s.entry / max(-s.head, s.entry)) ^ s.lambda end, inputs),
    tufa.law(function(s) return (s.entry / max(-s.head, s.entry)) ^ (2 + 3 * s.lambda) end, inputs))
end

---@param constants physics.SoilConstants|{ alpha: tufa.Field }
---@return physics.Soil
function richards.gardner(constants)
  local given = tufa.options(constants, {}, { "residual", "saturated", "conductivity", "alpha" })
  check_constants(given, { alpha = 0 })
  local relative = tufa.law(function(s) return exp(s.alpha * min(s.head, 0.0)) end, { alpha = given.alpha })
  return soil_of(given, relative, relative)
end

--- Several soils, as `tufa.by_region` takes fields.
---@param soils table<string|integer, physics.Soil>
---@return physics.Soil
function richards.by_region(soils)
  local contents, conductivities = {}, {}
  for region, soil in pairs(soils) do
    contents[region], conductivities[region] = soil.water_content, soil.conductivity
  end
  return { water_content = tufa.by_region(contents), conductivity = tufa.by_region(conductivities) }
end

---@class physics.SoilBoundary
---@field head? tufa.Field
---@field rain? tufa.Field in m/s, falling straight down; what the soil cannot take runs off
---@field ponding? tufa.Field the depth at which it does; 0
---@field evaporation? tufa.Field in m/s, as long as the head is over `driest`
---@field driest? tufa.Field
---@field inflow? tufa.Field
---@field outflow? tufa.Field

local NAMED = { closed = "closed", free_drainage = "free", seepage = { outflow = 0, at_most = 0 } }

---@param name string
---@param given physics.SoilBoundary|"closed"|"free_drainage"|"seepage"
---@param up number[]
---@return table|string the condition for `equations`
local function condition_of(name, given, up)
  if type(given) ~= "table" then
    return NAMED[given] or
      tufa.fail(("the boundary '%s' must be a table, 'closed', 'free_drainage' or 'seepage'"):format(name))
  end
  local c = tufa.options(given, {
    head = false, rain = false, ponding = false, evaporation = false, driest = false, inflow = false, outflow = false,
  })
  local has_weather = c.rain or c.evaporation
  local kinds = (has_weather and 1 or 0) + (c.head and 1 or 0) + (c.inflow and 1 or 0) + (c.outflow and 1 or 0)
  if kinds ~= 1 or (c.ponding and not has_weather) then
    tufa.fail(("the boundary '%s' needs exactly one of head, inflow, outflow, and rain or evaporation"):format(name))
  elseif not c.evaporation ~= not c.driest then
    tufa.fail(("the boundary '%s' needs both evaporation and 'driest', the head at which that fails"):format(name))
  elseif not has_weather then
    return { value = c.head or nil, inflow = c.inflow or nil, outflow = c.outflow or nil }
  end
  local rising = tufa.law(function(s) return s.evaporation - s.rain end,
    { rain = c.rain or 0, evaporation = c.evaporation or 0 })
  return { flux = tufa.product { up, rising }, at_most = c.ponding or 0, at_least = c.driest or nil }
end

---@class physics.Richards
---@field soil physics.Soil
---@field initial tufa.Field the head
---@field boundary? table<string, physics.SoilBoundary|"closed"|"free_drainage"|"seepage">
---@field specific_storage? tufa.Field in 1/m, where the soil is saturated; 1e-6, about that of the water alone
---@field source? tufa.Field water per volume and second; negative for roots
---@field steady_start? boolean
---@field solver? table

--- Adds the flow. Its fields are `head`, `water_content`, `hydraulic_conductivity`, and those of `mixed-darcy` that
--- transport and heat read.
---@param model tufa.Model
---@param options physics.Richards
---@return tufa.Plugin
function richards.add(model, options)
  local given = tufa.options(options, {
    boundary = {}, specific_storage = 1e-6, source = false, steady_start = false, solver = false,
  }, { "soil", "initial" })
  local soil = tufa.options(given.soil, {}, { "water_content", "conductivity" })
  local up, down, boundary = {}, {}, {}
  for axis = 1, model.mesh.dimension do
    up[axis] = axis == model.mesh.dimension and 1 or 0
    down[axis] = -up[axis]
  end
  for name, condition in pairs(given.boundary) do
    boundary[name] = condition_of(name, condition, up)
  end
  model:define {
    water_content = soil.water_content, hydraulic_conductivity = soil.conductivity,
    flux = "head_mean_flux", fluid_content = "head_content",
  }
  if given.source then
    model:define {
      fluid_injection = function(s) return max(s.head_generation, 0.0) end,
      fluid_production = function(s) return max(-s.head_generation, 0.0) end,
    }
  end
  return model:add("equations", { steady_start = given.steady_start, solver = given.solver or nil, unknowns = { head = {
    initial = given.initial,
    storage = tufa.law(function(s) return s.water_content + s.elastic * max(s.head, 0.0) end,
      { elastic = given.specific_storage }),
    conductivity = "hydraulic_conductivity",
    flux = tufa.product { down, "hydraulic_conductivity" },
    source = given.source or nil,
    boundary = boundary,
    unit = "m", amount_unit = "m³", balance = "fluid",
  } } })
end

return tufa.strict(richards, "function of physics.richards")
