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

return density
