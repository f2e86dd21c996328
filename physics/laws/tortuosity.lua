--- The factor τ ≤ 1 by which winding pores slow diffusion.
local tufa = require "tufa"

local tortuosity = {}

--- φ^(m − 1). The cementation exponent m is 1.5 in Bruggeman's law, and 4/3 in Millington's.
---@param constants { cementation?: number }?
---@return tufa.Field
function tortuosity.archie(constants)
  local exponent = tufa.options(constants, { cementation = 1.5 }).cementation - 1
  return function(s)
    return exponent == 0.5 and math.sqrt(s.porosity) or s.porosity ^ exponent
  end
end

--- 1/(1 − ln φ²), for fine sediments.
---@param constants {}?
---@return tufa.Field
function tortuosity.boudreau(constants)
  tufa.options(constants, {})
  return function(s)
    return 1 / (1 - 2 * math.log(s.porosity))
  end
end

return tortuosity
