local tufa = require "tufa"

local expansion = {}

--- 3 α_T (T − T₀), for the solid's field free_dilation. T₀ is the initial temperature by default.
---@param constants { linear: number, reference?: tufa.Field }
---@return tufa.Field
function expansion.thermal(constants)
  local given = tufa.options(constants, { reference = tufa.initial "temperature" }, { "linear" })
  local volumetric = 3 * given.linear
  return tufa.law(function(s)
    return volumetric * (s.temperature - s.reference)
  end, { reference = given.reference })
end

return expansion
