--- Exchangers and surfaces: their sites, and the species that a system can form on them.
local tufa = require "tufa"
local reaction = require "physics.geochemistry.reaction"

---@class physics.Surface
---@field sites table<string, tufa.Field> mol/m³ of rock, by the database's names
---@field area? tufa.Field m² a m³ of rock
---@field electrostatics? "diffuse"|"none"
---@field bare? boolean it starts as its master species, and not at equilibrium with the water

---@param system physics.System
---@param kind "exchange"|"surface"
---@return physics.Sorbents
local function part_of(system, kind)
  local part = system.database[kind] or tufa.fail(("the database has no %s_MASTER_SPECIES"):format(kind:upper()))
  return part.fault and tufa.fail(part.fault) or part
end

--- The ion that an exchanged species holds: the one of its reaction with the greatest charge.
---@param system physics.System
---@param equation physics.Equation
---@return string?
local function ion_in(system, equation)
  local ion, most = nil, 0
  for name, coefficient in pairs(equation.terms) do
    local species = system.species[name]
    local charge = coefficient < 0 and species and not species.site and math.abs(species.charge) or 0
    if charge > most or (charge == most and ion and name < ion) then
      ion, most = name, charge
    end
  end
  return ion
end

---@param system physics.System
---@param name string
---@param sites table<string, table>
local function place_on_site(system, name, sites)
  local species = system.species[name]
  for site in pairs(sites) do
    local count = system.formed[name].of[site] or 0
    if count ~= 0 and species.site then
      tufa.fail(("%s takes two kinds of site, which is not supported"):format(name))
    elseif count ~= 0 then
      species.site, species.occupancy, species.volume = site, count, nil
    end
  end
end

--- An exchanger is always full, so its master species is only a unit of account.
---@param system physics.System
---@param kind "exchange"|"surface"
---@param sites table<string, table> the plugin's options, which get their charges
local function add_species(system, kind, sites)
  local part, site_masters = part_of(system, kind), {}
  for name, site in pairs(sites) do
    site_masters[name] = reaction.species_name(tufa.strict(part.masters, "site")[name])
    site.charge = reaction.charge_of(site_masters[name])
    system:add_master(site_masters[name], name)
  end
  local added = system:add_species(part.species)
  for name in pairs(added) do
    place_on_site(system, name, sites)
  end
  if kind == "exchange" then
    for name, equation in pairs(added) do
      system.species[name].ion = ion_in(system, equation)
    end
    for _, master in pairs(site_masters) do
      system.species[master] = nil
    end
  end
end

---@param name string
---@param given physics.Surface
---@param sites table<string, table>
---@return table? the plugin's options for its diffuse layer
local function add_surface(name, given, sites)
  local surface = tufa.options(given, { area = false, electrostatics = "diffuse", bare = false }, { "sites" })
  local is_charged = tufa.strict({ diffuse = 1, none = 0 }, "kind of electrostatics")[surface.electrostatics] == 1
  if is_charged and not surface.area then
    tufa.fail(("the surface '%s' needs an area for its diffuse layer, or electrostatics = \"none\""):format(name))
  end
  for site, amount in pairs(surface.sites) do
    if sites[site] then
      tufa.fail(("the sites '%s' are on two surfaces"):format(site))
    end
    sites[site] = { amount = amount, bare = surface.bare, surface = is_charged and name or nil }
  end
  return is_charged and { area = surface.area } or nil
end

--- Adds the sorbed species to the system, and returns the plugin's `sites` and `surfaces`.
---@param system physics.System
---@param exchange table<string, tufa.Field>
---@param surfaces table<string, physics.Surface>
---@return table, table
return function(system, exchange, surfaces)
  local exchangers, sites, layers = {}, {}, {}
  for name, surface in pairs(surfaces) do
    layers[name] = add_surface(name, surface, sites)
  end
  if next(sites) then
    add_species(system, "surface", sites)
  end
  for name, capacity in pairs(exchange) do
    exchangers[name] = { amount = capacity }
    sites[name] = exchangers[name]
  end
  if next(exchangers) then
    add_species(system, "exchange", exchangers)
  end
  return sites, layers
end
