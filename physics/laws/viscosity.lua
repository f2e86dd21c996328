local tufa = require "tufa"

local exp, log, max, min = math.exp, math.log, math.max, math.min

local viscosity = {}

---@class physics.Mixture
---@field low number[] { concentration, viscosity }
---@field high number[] { concentration, viscosity }
---@field concentration? tufa.Field by default the concentration, extrapolated to the end of the step

--- ln μ is linear in the concentration between two points, and constant beyond them.
---@param constants physics.Mixture
---@return tufa.Field
function viscosity.log_linear(constants)
  local given = tufa.options(constants, { concentration = tufa.extrapolated "concentration" }, { "low", "high" })
  local c_low, mu_low = given.low[1], given.low[2]
  local width, decades = given.high[1] - c_low, log(given.high[2] / mu_low)
  return tufa.law(function(s)
    return mu_low * exp(decades * min(max((s.concentration - c_low) / width, 0), 1))
  end, { concentration = given.concentration })
end

return viscosity
