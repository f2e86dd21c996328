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

return surface_area
