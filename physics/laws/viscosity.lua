local tufa = require "tufa"

local exp, log, max, min = math.exp, math.log, math.max, math.min

local viscosity = {}

---@class physics.Mixture
---@field low number[] { concentration, viscosity }
---@field high number[] { concentration, viscosity }
---@field concentration? tufa.Field by default the concentration, extrapolated to the end of the step

--- A law of the share x of the thick fluid, which is held in [0, 1].
---@param constants physics.Mixture
---@param mix fun(mu_low: number, mu_high: number): fun(x: number): number
---@return tufa.Field
local function mixture(constants, mix)
  local given = tufa.options(constants, { concentration = tufa.extrapolated "concentration" }, { "low", "high" })
  local c_low, width, of_share = given.low[1], given.high[1] - given.low[1], mix(given.low[2], given.high[2])
  return tufa.law(function(s)
    return of_share(min(max((s.concentration - c_low) / width, 0.0), 1.0))
  end, { concentration = given.concentration })
end

--- ln μ is linear in the concentration between two points, and constant beyond them.
---@param constants physics.Mixture
---@return tufa.Field
function viscosity.log_linear(constants)
  return mixture(constants, function(mu_low, mu_high)
    local log_ratio = log(mu_high / mu_low)
    return function(x) return mu_low * exp(log_ratio * x) end
  end)
end

--- The same for μ to the power −1/4.
---@param constants physics.Mixture
---@return tufa.Field
function viscosity.quarter_power(constants)
  return mixture(constants, function(mu_low, mu_high)
    local a, b = mu_low ^ -0.25, mu_high ^ -0.25
    return function(x) return (a + (b - a) * x) ^ -4 end
  end)
end

--- Liquid water, by Vogel's equation: 2.414e-5 · 10^(247.8/(T − 140)) with T in kelvin.
---@param constants { temperature?: tufa.Field }?
---@return tufa.Field
function viscosity.water(constants)
  return tufa.law(function(s)
    return 2.414e-5 * 10 ^ (247.8 / (s.temperature + 273.15 - 140))
  end, tufa.options(constants, { temperature = "temperature" }))
end

return viscosity
