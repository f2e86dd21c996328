local tufa = require "tufa"
local density = require "physics.laws.density"

local expansion = {}

--- 3 α_T (T − T₀), for the solid's field free_dilation. T₀ is the initial temperature by default.
---@param constants { linear: number, reference?: tufa.Field }
---@return tufa.Field
function expansion.thermal(constants)
  local given = tufa.options(constants, { reference = tufa.initial "temperature" }, { "linear" })
  local volumetric = 3 * given.linear
  return tufa.law(function(s)
    return volumetric * (s.temperature - s.reference)
  end, { reference = given.reference })
end

--- ln(ρ(T₀)/ρ(T)) of laws.density.water, for the flow's field fluid_dilation.
---@param constants? { reference?: tufa.Field }
---@return tufa.Field
function expansion.water(constants)
  local given = tufa.options(constants or {}, { reference = tufa.initial "temperature" })
  return tufa.law(function(s)
    return math.log(s.before / s.now)
  end, {
    before = density.water { temperature = given.reference }, now = density.water { temperature = "temperature" },
  })
end

return expansion
