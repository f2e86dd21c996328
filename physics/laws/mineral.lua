--- Rates of kinetic minerals, in mol per m³ of rock and second, for physics.geochemistry. It gives
--- them the inputs saturation_ratio (Ω), amount (m) and initial_amount (m₀) of their mineral.
local tufa = require "tufa"

local mineral = {}

--- k (m/m₀)^(2/3) (1 − Ω)
---@param constants { k: number }
---@return tufa.Law
function mineral.two_thirds(constants)
  local k = tufa.options(constants, {}, { "k" }).k
  return function(s)
    return s.initial_amount > 0 and k * (s.amount / s.initial_amount) ^ (2 / 3) * (1 - s.saturation_ratio) or 0
  end
end

--- A (k_acid a(H⁺) + k_neutral) exp(−(E/R)(1/T − 1/298.15)) (1 − Ω), where A is in m² a m³ of rock.
---@param constants { area: number, neutral: number, acid?: number, activation_energy?: number }
---@return tufa.Law
function mineral.transition_state(constants)
  local given = tufa.options(constants, { acid = 0, activation_energy = 0 }, { "area", "neutral" })
  return function(s)
    local warmth = math.exp(-given.activation_energy / 8.314462618 * (1 / (s.temperature + 273.15) - 1 / 298.15))
    return given.area * (given.acid * s["a(H+)"] + given.neutral) * warmth * (1 - s.saturation_ratio)
  end
end

return mineral
