--- Reactions as PHREEQC writes them, in which blanks mean nothing: "Ca+2-2H+" is Ca²⁺ − 2 H⁺.
local tufa = require "tufa"

local reaction = {}

---@param name string such as "Al+3"
---@return number
function reaction.charge_of(name)
  local sign, size = name:match "([+-])([%d.]*)$"
  return sign and tonumber(sign .. (size == "" and "1" or size)) or 0
end

--- The one name of a species: "Al+++" is "Al+3", and "Na+1" is "Na+".
---@param name string
---@return string
function reaction.species_name(name)
  local formula, charge = name:match "^(.-)([+-]*[+-][%d.]*)$"
  if not formula then
    return name
  end
  local size = tonumber(charge:match "[%d.]*$") or #charge
  return size == 0 and formula or formula .. charge:sub(1, 1) .. (size == 1 and "" or ("%g"):format(size))
end

--- The atoms of a formula such as "Ca0.5(CO3)0.5", by element.
---@param formula string
---@return table<string, number>
function reaction.atoms_of(formula)
  local atoms = {}
  local rest = formula:gsub("(%b())([%d.]*)", function(group, times)
    for element, count in pairs(reaction.atoms_of(group:sub(2, -2))) do
      atoms[element] = (atoms[element] or 0) + count * (tonumber(times) or 1)
    end
    return " "
  end)
  for element, count in rest:gmatch "(%u%l*)([%d.]*)" do
    atoms[element] = (atoms[element] or 0) + (tonumber(count) or 1)
  end
  return atoms
end

--- Between two formulas, all before the last sign is the first one's charge.
---@param text string what follows a formula
---@return string charge, string rest
local function split_charge(text)
  local between, rest = text:match "^([%d.+-]*)(.*)$"
  if rest == "" then
    return between, ""
  end
  local charge, coefficient = between:match "^(.*)([+-][%d.]*)$"
  return charge, coefficient .. rest
end

---@param charge string
---@return boolean
local function is_charge(charge)
  return charge:find "^%+*$" ~= nil or charge:find "^%-+$" ~= nil or tonumber(charge) ~= nil
end

---@alias physics.Term { name: string, coefficient: number }

--- A hyphen that joins two letters, as in "Ca-smectite", is part of a name. A tab stands in for it.
---@param side string
---@return physics.Term[]?
local function terms_of(side)
  local terms, rest = {}, side:gsub("%s", " "):gsub("(%a)%-%f[%a]", "%1\t"):gsub(" ", "")
  repeat
    local sign, number, formula, after = rest:match "^([+-]?)([%d.]*)([^%d.+-][^+-]*)(.*)$"
    local coefficient = formula and tonumber(sign .. (number == "" and "1" or number))
    local charge
    charge, rest = split_charge(after or "")
    if not coefficient or not is_charge(charge) then
      return nil
    end
    terms[#terms + 1] = { name = reaction.species_name(formula:gsub("\t", "-") .. charge), coefficient = coefficient }
  until rest == ""
  return terms
end

---@class physics.Equation
---@field terms table<string, number> negative on the left, where the first is named "first"
---@field first string on the left: a phase's formula, which may also be that of a species
---@field product string first on the right: the species that the reaction defines
---@field charge number what the right has beyond the left

---@param text string
---@return physics.Equation?
local function equation_of(text)
  local left, right = text:match "^([^=]*)=([^=]*)$"
  left, right = terms_of(left or ""), terms_of(right or "")
  if not left or not right or left[1].coefficient == 0 then
    return nil
  end
  local equation = { terms = {}, first = left[1].name, product = right[1].name, charge = 0 }
  for position, side in ipairs { left, right } do
    for _, term in ipairs(side) do
      local key, coefficient = term == left[1] and "first" or term.name, term.coefficient * (2 * position - 3)
      equation.terms[key] = (equation.terms[key] or 0) + coefficient
      equation.charge = equation.charge + coefficient * reaction.charge_of(term.name)
    end
  end
  return equation
end

---@param entry physics.Reaction
---@return physics.Equation
function reaction.parse(entry)
  local place = entry.place and entry.place .. ": " or ""
  return equation_of(entry.reaction or tufa.fail(place .. "a phase of the database has no reaction"))
    or tufa.fail(("%scannot read the reaction '%s'"):format(place, entry.reaction))
end

return reaction
