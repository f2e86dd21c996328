local tufa = require "tufa"
local tortuosity = require "physics.laws.tortuosity"

local diffusion = {}

--- φ τ D, for a molecular diffusion D that is a number or a tensor. By default τ = √φ.
---@param constants { molecular: tufa.Field, tortuosity?: tufa.Field }
---@return tufa.Field
function diffusion.effective(constants)
  local given = tufa.options(constants, { tortuosity = tortuosity.archie() }, { "molecular" })
  return tufa.product { given.molecular, "porosity", given.tortuosity }
end

return diffusion
