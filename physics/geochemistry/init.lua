--- Sets up the geochemistry plugin, and the transport of its components, from a database, waters
--- and minerals. docs/geochemistry.md describes it.
local tufa = require "tufa"
local activity = require "physics.geochemistry.activity"
local add_sorbents = require "physics.geochemistry.sorbents"
local make_system = require "physics.geochemistry.system"
local masters = require "physics.geochemistry.masters"
local waters = require "physics.geochemistry.waters"

local geochemistry = { read_database = require "physics.geochemistry.phreeqc" }

local SHALLOW = { path = "databases/carbonate.dat", hottest = 90 }
local DEEP = { path = "databases/reservoir.dat", hottest = 200 }

---@param system physics.System
---@param name string
---@param mineral table
---@return table the plugin's options for it
local function mineral_options(system, name, mineral)
  local options = system:phase(name)
  local given = tufa.options(mineral, {
    amount = false, volume_fraction = false, rate = false, molar_volume = options.molar_volume or false,
  })
  options.molar_volume = given.molar_volume
    or tufa.fail(("the database has no volume for %s; give molar_volume"):format(name))
  if (given.amount == false) == (given.volume_fraction == false) then
    tufa.fail(("%s needs one of amount and volume_fraction"):format(name))
  end
  options.initial = given.amount or tufa.product { given.volume_fraction, 1 / options.molar_volume }
  local inputs = { saturation_ratio = ("SR(%s)"):format(name), amount = name, initial_amount = options.initial }
  options.rate = type(given.rate) == "function" and tufa.law(given.rate, inputs) or given.rate or nil
  return options
end

---@param all table<string, table>
---@param test fun(water: table): boolean
---@return boolean
local function any_water(all, test)
  for _, water in pairs(all) do
    if test(water) then
      return true
    end
  end
  return false
end

--- The one that the script names, if that is bundled, or else the one that its waters need.
---@param setup physics.Geochemistry
---@return { path: string, hottest: number }?
local function bundled_database_for(setup)
  if not setup.database then
    return any_water(setup.waters, waters.is_from_depth) and DEEP or SHALLOW
  end
  return ({ [tufa.share(DEEP.path)] = DEEP, [tufa.share(SHALLOW.path)] = SHALLOW })[setup.database]
end

--- The valences whose totals are outputs: with redox all of the system's, and else those that waters name.
---@param system physics.System
---@param named table<string, true>
---@return table
local function valence_options(system, named)
  local options = {}
  for name in pairs(system.database.masters) do
    local master = name:find "%(" and masters.species_of(system.database, name)
    if named[name] or (system.has_redox and system.species[master] and name ~= "H(1)") then
      options[name] = system:valence(name)
    end
  end
  return options
end

---@param system physics.System
---@param setup physics.Geochemistry
---@param options table the plugin's
local function set_phases_and_waters(system, setup, options)
  for name, mineral in pairs(setup.minerals) do
    options.phases[name] = mineral_options(system, name, mineral)
  end
  local watched = table.move(setup.watch, 1, #setup.watch, 1, {})
  for name, water in pairs(setup.waters) do
    options.waters[name] = waters.options(system, name, water)
    for _, rule in pairs(options.waters[name].rules) do
      watched[#watched + 1] = rule.phase
    end
  end
  for _, name in ipairs(watched) do
    options.phases[name] = options.phases[name] or system:phase(name)
  end
end

--- A litre holds a kilogram of water, unless the script speaks of brines or tells the two apart.
---@param setup physics.Geochemistry
---@param options table the plugin's
local function set_volumes(setup, options)
  if setup.volumes then
    local flags = tufa.strict({ real = "real_volumes", nominal = "nominal_volumes" }, "kind of volumes")
    options[flags[setup.volumes]] = true
  else
    options.real_volumes = options.activity == "pitzer" or any_water(setup.waters, waters.is_weighed) or nil
  end
end

---@param setup physics.Geochemistry
---@return table the plugin's options, physics.System
local function chemistry_options(setup)
  local database, has_redox = setup.database, setup.redox
  local options = {
    activity = activity.model_for(database, setup.activity), tolerance = setup.tolerance or nil,
    pressure = setup.pressure or nil, components = {}, phases = {}, waters = {},
  }
  local elements, valences = waters.components(database, setup.waters, has_redox)
  elements.Cl = elements.Cl or (options.activity == "pitzer" and activity.needs_chloride(database)) or nil
  local system = make_system(database, elements, setup.log_k, has_redox)
  options.sites, options.surfaces = add_sorbents(system, setup.exchange, setup.surfaces)
  options.species, options.valences = system.species, valence_options(system, valences)
  system:check_overrides()
  activity.set_options(database, options, not setup.activity)
  set_volumes(setup, options)
  set_phases_and_waters(system, setup, options)
  return options, system
end

--- One component's total in a water, or in a water for each region.
---@param setup physics.Geochemistry
---@param water string|table<string|integer, string>
---@param component string
---@return tufa.Field
local function total_of(setup, water, component)
  if type(water) == "string" then
    return tufa.strict(setup.waters, "water")[water] and water .. "." .. component
  end
  local parts = {}
  for region, name in pairs(water) do
    parts[region] = total_of(setup, name, component)
  end
  return tufa.by_region(parts)
end

---@param setup physics.Geochemistry
---@param component string
---@return table
local function solute_options(setup, component)
  local solute = {
    initial = total_of(setup, setup.initial, component), solute_release = component .. "_release", boundary = {},
    wells = {},
  }
  for name, water in pairs(setup.inflow) do
    solute.boundary[name] = { inflow = total_of(setup, water, component) }
  end
  for name, water in pairs(setup.wells) do
    solute.wells[name] = { concentration = total_of(setup, water, component) }
  end
  return solute
end

---@class physics.Mineral
---@field amount? tufa.Field mol/m³ of rock
---@field volume_fraction? tufa.Field in place of that
---@field rate? tufa.Field without it, the mineral is at equilibrium
---@field molar_volume? number

---@class physics.Geochemistry
---@field waters table<string, table>
---@field initial string|table<string|integer, string> a water, or one for each region
---@field inflow? table<string, string> the water that enters at each boundary
---@field wells? table<string, string> the water that each well injects
---@field minerals? table<string, physics.Mineral>
---@field watch? string[] more phases whose saturation index is wanted
---@field database? string|physics.Database a path; by default one of Tufa's own
---@field log_k? table<string, number> constants at 25 °C, in place of the database's
---@field exchange? table<string, tufa.Field> the capacity of each exchanger, eq/m³ of rock
---@field surfaces? table<string, physics.Surface>
---@field redox? boolean by default, whether a water has a pe or oxygen
---@field activity? "davies"|"debye-huckel"|"b-dot"|"pitzer"|"ideal"
---@field volumes? "real"|"nominal" whether a litre holds what its solutes leave room for, or 1 kg of water
---@field pressure? tufa.Field absolute; by default the model's
---@field tolerance? number
---@field transport? table|false options of eg-transport; false for closed cells

---@param model tufa.Model
---@param setup physics.Geochemistry
---@return tufa.Plugin chemistry, tufa.Plugin? transport
function geochemistry.add(model, setup)
  local redox = setup.redox
  setup = tufa.options(setup, {
    database = false, log_k = {}, activity = false, volumes = false, pressure = false,
    redox = false, tolerance = false, minerals = {}, exchange = {}, surfaces = {}, watch = {}, inflow = {},
    wells = {}, transport = {},
  }, { "waters", "initial" })
  local bundled = bundled_database_for(setup)
  local is_shallow_by_default = not setup.database and bundled == SHALLOW
  if is_shallow_by_default and next(setup.minerals) and any_water(setup.waters, waters.is_rich_in_carbon) then
    tufa.warn("a water has over 0.2 mol/L of C, at which the default constants dissolve up to 30% too much carbonate; "
      .. ("set database = tufa.share \"%s\""):format(DEEP.path))
  end
  if type(setup.database) ~= "table" then
    setup.database = geochemistry.read_database(setup.database or tufa.share(bundled.path))
  end
  if redox == nil then
    setup.redox = any_water(setup.waters, waters.has_redox)
  elseif type(redox) ~= "boolean" then
    tufa.fail "redox must be true or false"
  end
  local options, system = chemistry_options(setup)
  local transport = { solutes = {} }
  options.hottest = bundled and next(options.phases) and bundled.hottest or options.hottest
  for _, component in ipairs(system.components) do
    transport.solutes[component] = solute_options(setup, component)
    options.components[component] = {
      signed = component == "H", electron = component == "electrons",
      transported = setup.transport and component or transport.solutes[component].initial,
    }
  end
  for key, value in pairs(setup.transport or {}) do
    transport[key] = value
  end
  return model:add("geochemistry", options), setup.transport and model:add("eg-transport", transport) or nil
end

return tufa.strict(geochemistry, "function of geochemistry")
