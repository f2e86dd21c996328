local tufa = require "tufa"

local log = math.log

local surface_area = {}

--- A₀ (φ/φ₀) ln φ / ln φ₀. It vanishes as the pores close, and as the rock runs out.
---@param constants { initial: number }
---@return tufa.Field
function surface_area.logarithmic(constants)
  local initial = tufa.options(constants, {}, { "initial" }).initial
  return tufa.law(function(s)
    return s.scale * s.porosity * log(s.porosity)
  end, {
    scale = function(s)
      return initial / (s.initial_porosity * log(s.initial_porosity))
    end,
  })
end

--- A₀ ((1 − φ)/(1 − φ₀))^(2/3), as for grains that shrink.
---@param constants { initial: number }
---@return tufa.Field
function surface_area.two_thirds(constants)
  local initial = tufa.options(constants, {}, { "initial" }).initial
  return function(s)
    return initial * ((1 - s.porosity) / (1 - s.initial_porosity)) ^ (2 / 3)
  end
end

return surface_area
