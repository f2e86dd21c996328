local tufa = require "tufa"

local exp, log, sqrt = math.exp, math.log, math.sqrt

local permeability = {}

--- k₀ is the field initial_permeability, which may be a tensor.
---@param factor tufa.Law
---@return tufa.Field
local function scaled(factor)
  return tufa.product { "initial_permeability", factor }
end

--- k₀ exp(b (φ/φ₀ − 1))
---@param constants { b?: number }?
---@return tufa.Field
function permeability.exponential(constants)
  local b = tufa.options(constants, { b = 22.2 }).b
  return scaled(function(s)
    return exp(b * (s.porosity / s.initial_porosity - 1))
  end)
end

--- k₀ (φ/φ₀)³ ((1 − φ₀)/(1 − φ))²
---@param constants {}?
---@return tufa.Field
function permeability.kozeny_carman(constants)
  tufa.options(constants, {})
  return scaled(function(s)
    local pores, grains = s.porosity / s.initial_porosity, (1 - s.initial_porosity) / (1 - s.porosity)
    return pores * pores * pores * grains * grains
  end)
end

--- k₀ (φ/φ₀)ⁿ
---@param constants { exponent?: number }?
---@return tufa.Field
function permeability.power(constants)
  local n = tufa.options(constants, { exponent = 3 }).exponent
  return scaled(function(s)
    return (s.porosity / s.initial_porosity) ^ n
  end)
end

--- k₀ ((φ − φ_c)/(φ₀ − φ_c))ⁿ. The throats close at the critical porosity φ_c, and k then keeps the
--- share `residual` of k₀, since a flow problem needs some.
---@param constants { critical_porosity: number, exponent?: number, residual?: number }
---@return tufa.Field
function permeability.verma_pruess(constants)
  local given = tufa.options(constants, { exponent = 2, residual = 1e-12 }, { "critical_porosity" })
  local critical, n, residual = given.critical_porosity, given.exponent, given.residual
  return scaled(function(s)
    local open = math.max(s.porosity - critical, 0.0) / (s.initial_porosity - critical)
    return math.max(open ^ n, residual)
  end)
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
