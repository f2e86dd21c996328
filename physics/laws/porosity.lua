local tufa = require "tufa"

local porosity = {}

--- The change of porosity by deformation: (α − φ₀)(ε + (1 − α)(p − p₀)/K).
---@return tufa.Field
function porosity.mechanical_change()
  return function(s)
    local alpha = s.biot_coefficient
    local grains = (1 - alpha) * s.drained_compressibility * (s.pressure - s.initial_pressure)
    return (alpha - s.initial_porosity) * (s.dilation + grains)
  end
end

--- φ₀, plus the mechanical change, plus the chemical porosity if the model has one. As in the flow, the
--- grains' free dilation opens no pores in a model with a fluid_dilation.
---@return tufa.Field
function porosity.biot()
  local no_water = -1 -- a dilation that no water can have
  return tufa.law(function(s)
    local free = s.of_water > no_water and (s.biot_coefficient - s.initial_porosity) * s.of_grains or 0
    return s.initial_porosity + s.mechanical - free + s.chemical
  end, {
    mechanical = porosity.mechanical_change(), chemical = tufa.optional("chemical_porosity", 0),
    of_water = tufa.optional("fluid_dilation", no_water),
    of_grains = tufa.optional("free_dilation", tufa.optional("solid_free_dilation", 0)),
  })
end

--- φ₀ plus the chemical porosity, for a model with no solid.
---@return tufa.Field
function porosity.rigid()
  return function(s)
    return s.initial_porosity + s.chemical_porosity
  end
end

return porosity
