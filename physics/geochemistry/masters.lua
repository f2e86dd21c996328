--- The elements of a database and their valences, such as "Fe" and "Fe(3)".
local tufa = require "tufa"
local reaction = require "physics.geochemistry.reaction"

local masters = {}

--- The one name of a valence: "Fe(+3)" is "Fe(3)".
---@param name string
---@return string
function masters.name_of(name) return (name:gsub("%(%+", "(")) end

---@param name string
---@return string
function masters.element_of(name) return name:match "^[^(]*" end

---@param database physics.Database
---@param name string
---@return { species: string, alkalinity: number?, formula: string?, weight: number? }
local function entry_of(database, name)
  return rawget(database.masters, masters.name_of(name)) or tufa.strict(database.masters, "element")[name]
end

---@param database physics.Database
---@param name string
---@return string
function masters.species_of(database, name) return reaction.species_name(entry_of(database, name).species) end

--- Two for "N(0)", whose master species is N2.
---@param database physics.Database
---@param name string
---@return number
function masters.atoms_in_species(database, name)
  return reaction.atoms_of(masters.species_of(database, name))[masters.element_of(name)] or 1
end

--- By master species.
---@param database physics.Database
---@return table<string, number>
function masters.alkalinities(database)
  local alkalinities = { ["H+"] = -1 }
  for name, entry in pairs(database.masters) do
    local species = reaction.species_name(entry.species)
    if name ~= "Alkalinity" and (name:find "%(" or not alkalinities[species]) then
      alkalinities[species] = entry.alkalinity or alkalinities[species] or 0
    end
  end
  return alkalinities
end

--- Grams for each mole of an element, if it is weighed as that formula. By default, as the database says.
---@param database physics.Database
---@param name string
---@param formula string?
---@return number
function masters.weight(database, name, formula)
  local element = masters.element_of(name)
  formula = formula or entry_of(database, name).formula or element
  local atoms, weight = reaction.atoms_of(formula), tonumber(formula) or 0
  for symbol, count in pairs(atoms) do
    weight = weight + count * ((rawget(database.masters, symbol) or {}).weight or 0 / 0)
  end
  if not tonumber(formula) and not atoms[element] then
    tufa.fail(("%s cannot be weighed as '%s', which has none"):format(element, formula))
  end
  return weight > 0 and weight / (atoms[element] or 1) or tufa.fail(("the database has no weight for %s"):format(name))
end

return masters
