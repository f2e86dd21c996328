--- Numbers as data files spell them.
local check = require "tufa.check"

local numbers = {}

--- It takes Fortran's 1.0D-3 and a typographic minus. Nil unless it is one finite decimal number.
---@param text string
---@param mark "."|"," the decimal mark
---@return number?
function numbers.parse(text, mark)
  if not text:find(mark == "," and "^[^.xX]*$" or "^[^,xX]*$") then
    return nil
  end
  local number = tonumber(text) or tonumber((text:gsub("\u{2212}", "-"):gsub(",", "."):gsub("[dD]", "e")))
  return number and math.abs(number) < math.huge and number + 0.0 or nil
end

--- Multiplies a list by its unit, in place.
---@param list number[]
---@param unit number
---@return number[] list
function numbers.scale(list, unit)
  check.type(unit, "number", "the unit, which is a factor to SI,")
  for position = 1, #list do
    list[position] = list[position] * unit
  end
  return list
end

return numbers
