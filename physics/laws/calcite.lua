--- The solubility of calcite and its rate of dissolution. They read the fields pressure (Pa),
--- temperature (°C) and concentration (mol/m³). The fits are those of Kadeethum, Lee, Ballarin, Choo
--- and Nick.
local tufa = require "tufa"

local abs, exp, log = math.abs, math.exp, math.log
local LN_10 = log(10)

local calcite = {}

--- The concentration in equilibrium with calcite, in mol/m³.
---@return tufa.Field
function calcite.solubility()
  return function(s)
    local P, T = s.pressure / 1e6, s.temperature
    return 1000 * (1.417e-3 + 3.823e-6 * P - 4.313e-7 * T
      - 2.148e-8 * P * P + 4.304e-8 * P * T - 7.117e-8 * T * T)
  end
end

---@param saturation number 1 − c/c_eq
---@param T number
---@return number log10 of the rate's size
local function fitted_exponent(saturation, T)
  local L = log(abs(saturation)) / LN_10
  if saturation > 0.01 then
    return -5.73 + 1.25e-2 * T + 1.38 * L + 2.61e-5 * T * T - 4.01e-3 * T * L + 3.26e-1 * L * L
  elseif saturation < -0.01 then
    return -6.45 + 2.09e-2 * T - 4.65e-2 * L + 3.06e-5 * T * T + 9.25e-3 * T * L - 4.59e-1 * L * L
  end
  return -5.80 + 1.35e-2 * T + 9.97e-1 * L + 3.80e-5 * T * T + 1.51e-5 * T * L - 4.87e-4 * L * L
end

--- The rate of dissolution, in mol/m²/s. It jumps where the water is 1% from equilibrium.
---@param constants { solubility?: tufa.Field }?
---@return tufa.Field
function calcite.empirical(constants)
  local given = tufa.options(constants, { solubility = calcite.solubility() })
  return tufa.law(function(s)
    local saturation = 1 - s.concentration / s.solubility
    if saturation == 0 then
      return 0
    end
    local size = exp(LN_10 * fitted_exponent(saturation, s.temperature))
    return saturation > 0 and size or -size
  end, { solubility = given.solubility })
end

--- k (1 − c/c_eq)
---@param constants { k?: number, solubility?: tufa.Field }?
---@return tufa.Field
function calcite.first_order(constants)
  local given = tufa.options(constants, { k = 1.55e-6, solubility = calcite.solubility() })
  local k = given.k
  return tufa.law(function(s)
    return k * (1 - s.concentration / s.solubility)
  end, { solubility = given.solubility })
end

--- k exp(−(E/R)(1/T − 1/298.15)) (1 − Ω), with the saturation ratio Ω = (c/c_eq)^ions.
---@param constants { k?: number, activation_energy?: number, ions?: number, solubility?: tufa.Field }?
---@return tufa.Field
function calcite.transition_state(constants)
  local given = tufa.options(constants, {
    k = 1.55e-6, activation_energy = 23.5e3, ions = 2, solubility = calcite.solubility(),
  })
  local k, activation, ions = given.k, given.activation_energy / 8.314462618, given.ions
  return tufa.law(function(s)
    local ratio = math.max(s.concentration / s.solubility, 0.0) ^ ions
    return k * exp(-activation * (1 / (s.temperature + 273.15) - 1 / 298.15)) * (1 - ratio)
  end, { solubility = given.solubility })
end

return calcite
