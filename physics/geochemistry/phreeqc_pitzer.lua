--- A line of the PITZER block, in a database in PHREEQC's format.
local reaction = require "physics.geochemistry.reaction"

---@class physics.Interaction
---@field [integer] number its coefficients
---@field kind string
---@field species string[] sorted
---@field place string

---@class physics.Pitzer
---@field interactions table<string, physics.Interaction> by kind and species, such as "b0 Cl- Na+"
---@field macinnes? boolean
---@field use_etheta? boolean

local SPECIES_COUNTS = {
  b0 = 2, b1 = 2, b2 = 2, c0 = 2, theta = 2, lambda = 2, alphas = 2, zeta = 3, psi = 3, mu = 3, eta = 3, aphi = 0,
}
local SYNONYMS = { lamda = "lambda", macinnis = "macinnes", mac = "macinnes", etheta = "use_etheta", pe = "redox" }
local SWITCHES = { macinnes = true, use_etheta = true, redox = true }

---@param line string
---@param kind string
---@param place string
---@return physics.Interaction?
local function interaction_in(line, kind, place)
  local it = { kind = kind, species = {}, place = place }
  for word in line:gmatch "%S+" do
    if #it.species < SPECIES_COUNTS[kind] and not tonumber(word) then
      table.insert(it.species, reaction.species_name(word))
    elseif #it.species == SPECIES_COUNTS[kind] and tonumber(word) and #it < 6 then
      table.insert(it, tonumber(word))
    else
      return nil
    end
  end
  table.sort(it.species)
  return it[1] and it
end

--- Returns whether it understood the line.
---@param database physics.Database
---@param line string
---@param state table
---@return boolean
return function(database, line, state)
  database.pitzer = database.pitzer or { interactions = {} }
  local word, rest = line:lower():match "^%-?([%w_]+)%s*(.*)$"
  word = SYNONYMS[word] or word
  if SWITCHES[word] then
    database.pitzer[word] = not rest:find "^f"
    return true
  elseif SPECIES_COUNTS[word] and rest == "" then
    state.kind = word
    return true
  end
  local it = state.kind and interaction_in(line, state.kind, state.place)
  if it then
    database.pitzer.interactions[it.kind .. " " .. table.concat(it.species, " ")] = it
  end
  return it ~= nil
end
