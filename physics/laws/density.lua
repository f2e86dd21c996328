local tufa = require "tufa"

local density = {}

--- ρ₀ + slope c, for buoyant flow.
---@param constants { fresh: number, slope: number, concentration?: tufa.Field }
---@return tufa.Field
function density.linear(constants)
  local given = tufa.options(constants, { concentration = tufa.extrapolated "concentration" }, { "fresh", "slope" })
  local fresh, slope = given.fresh, given.slope
  return tufa.law(function(s)
    return fresh + slope * s.concentration
  end, { concentration = given.concentration })
end

--- ρ₀ (1 − β (T − T₀))
---@param constants { reference: number, at: number, expansivity: number, temperature?: tufa.Field }
---@return tufa.Field
function density.thermal(constants)
  local given = tufa.options(constants, { temperature = tufa.extrapolated "temperature" },
    { "reference", "at", "expansivity" })
  return tufa.law(function(s)
    return given.reference * (1 - given.expansivity * (s.temperature - given.at))
  end, { temperature = given.temperature })
end

return density
