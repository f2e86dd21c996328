local tufa = require "tufa"

local exp, log, sqrt = math.exp, math.log, math.sqrt

local permeability = {}

--- k₀ exp(b (φ/φ₀ − 1)), where k₀ is the field initial_permeability.
---@param constants { b?: number }?
---@return tufa.Field
function permeability.exponential(constants)
  local b = tufa.options(constants, { b = 22.2 }).b
  return tufa.product {
    "initial_permeability",
    function(s)
      return exp(b * (s.porosity / s.initial_porosity - 1))
    end,
  }
end

---@class physics.LogNormal
---@field mean number arithmetic mean of k
---@field variance number of ln k
---@field lengths number|number[] correlation lengths
---@field seed integer
---@field covariance? "gaussian"|"exponential"

--- A correlated log-normal field, which does not depend on the mesh.
---@param constants physics.LogNormal
---@return tufa.Field
function permeability.log_normal(constants)
  local given = tufa.options(constants, { covariance = false }, { "mean", "variance", "lengths", "seed" })
  local centre, spread = log(given.mean) - given.variance / 2, sqrt(given.variance)
  local normal = tufa.random_field {
    seed = given.seed, lengths = given.lengths, covariance = given.covariance or nil,
  }
  return tufa.law(function(s)
    return exp(centre + spread * s.normal)
  end, { normal = normal })
end

return permeability
