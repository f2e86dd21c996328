local tufa = require "tufa"

local diffusion = {}

--- φ^exponent D, for a molecular diffusion D that is a number or a tensor.
---@param constants { molecular: tufa.Field, exponent?: number }
---@return tufa.Field
function diffusion.archie(constants)
  local given = tufa.options(constants, { exponent = 1.5 }, { "molecular" })
  local exponent = given.exponent
  return tufa.product {
    given.molecular,
    function(s)
      return s.porosity ^ exponent
    end,
  }
end

return diffusion
