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

--- Liquid water at its vapour pressure or 1 atm, by Kell's formula (1975). It is good to 0.002% from 0 to
--- 150 °C, and to 1% up to 300 °C.
---@param constants? { temperature?: tufa.Field }
---@return tufa.Field
function density.water(constants)
  local given = tufa.options(constants or {}, { temperature = tufa.extrapolated "temperature" })
  return tufa.law(function(s)
    local T = s.temperature
    local above = 999.83952 + T * (16.945176 + T * (-7.9870401e-3
      + T * (-46.170461e-6 + T * (105.56302e-9 - T * 280.54253e-12))))
    return above / (1 + 16.879850e-3 * T)
  end, { temperature = given.temperature })
end

return density
