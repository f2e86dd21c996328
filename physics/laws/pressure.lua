local tufa = require "tufa"

local pressure = {}

--- The pressure of a fluid of uniform density at rest, for `initial` and for boundaries. It reads
--- the field gravity.
---@param constants { density: number, at: number|number[], pressure?: number }
---@return tufa.Field
function pressure.hydrostatic(constants)
  local given = tufa.options(constants, { pressure = 0 }, { "density", "at" })
  local at = type(given.at) == "table" and given.at or { given.at }
  return function(s)
    local gravity = type(s.gravity) == "table" and s.gravity or { s.gravity }
    local position, p = { s.x, s.y, s.z }, given.pressure
    for axis, g in ipairs(gravity) do
      p = p + given.density * g * (position[axis] - at[axis])
    end
    return p
  end
end

return pressure
