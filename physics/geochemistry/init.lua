--- Sets up the geochemistry plugin, and the transport of its components, from a database, waters
--- and minerals. docs/geochemistry.md describes it.
local tufa = require "tufa"
local make_system = require "physics.geochemistry.system"

local geochemistry = { read_database = require "physics.geochemistry.phreeqc" }

local NOT_ELEMENTS = { pH = true, CO2 = true, unit = true, temperature = true }
local UNSUPPORTED = { exchange = "ion exchange", surface = "surface complexation", surfaces = "surface complexation" }
local IDEAL_GAS = 1e6 -- Pa, at which the fugacity of CO₂ is 5% under its pressure
local TO_MOLES = tufa.strict({ ["mol/L"] = 1e3, ["mmol/L"] = 1, ["mol/m3"] = 1, ["mg/L"] = 1 }, "unit")

---@param system physics.System
---@param element string
---@param given number|string|nil
---@param unit string
---@return table
local function rule_for(system, element, given, unit)
  if type(given) == "string" then
    return given == "charge" and { charge = true } or { phase = given }
  elseif type(given or 0) ~= "number" or (given or 0) < 0 then
    tufa.fail(("%s must be a total of 0 or more, \"charge\", or a mineral's name"):format(element))
  end
  return { total = (given or 0) * TO_MOLES[unit] / (unit == "mg/L" and system:weight(element) or 1) }
end

---@param system physics.System
---@param name string
---@param water table
---@return table the plugin's options for it
local function water_options(system, name, water)
  local rules = {}
  for _, element in ipairs(system.components) do
    rules[element] = element ~= "H" and rule_for(system, element, water[element], water.unit or "mol/L") or nil
  end
  if not water.pH or water.CO2 and water.C then
    tufa.fail(("the water '%s' needs a pH, which may be \"charge\", and only one of C and CO2"):format(name))
  end
  rules.H = type(water.pH) == "number" and { log_activity = -water.pH } or rule_for(system, "pH", water.pH, "mol/L")
  if (water.CO2 or 0) > IDEAL_GAS then
    tufa.warn(("the water '%s' has CO2 at %g MPa, which is taken as an ideal gas, so too much dissolves: 60%% too much "
      .. "at 10 MPa and 50 °C. Give its total C instead"):format(name, water.CO2 / 1e6))
  end
  if water.CO2 then
    rules.C = { phase = "CO2(g)", saturation_index = math.log(water.CO2 / 101325, 10) }
  end
  return { temperature = water.temperature, rules = rules }
end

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

---@param setup physics.Geochemistry
---@return physics.System
local function system_for(setup)
  local elements = {}
  for _, water in pairs(setup.waters) do
    for key in pairs(water) do
      elements[key == "CO2" and "C" or key] = (key == "CO2" or not NOT_ELEMENTS[key]) or nil
    end
  end
  return make_system(setup.database, elements, setup.log_k)
end

---@param all_species table<string, table>
local function warn_of_unused_sizes(all_species)
  for name, species in pairs(all_species) do
    if species.b_dot_size then
      return tufa.warn(("%s has llnl_gamma, which is ignored without LLNL_AQUEOUS_MODEL_PARAMETERS"):format(name))
    end
  end
end

--- By default, the model that the database is written for.
---@param setup physics.Geochemistry
---@param options table the plugin's
local function set_activity(setup, options)
  local b_dot = setup.database.b_dot
  options.activity = setup.activity or b_dot and "b-dot" or "debye-huckel"
  if b_dot then
    options.b_dot_temperatures, options.b_dot_a, options.b_dot_b = b_dot.temperatures, b_dot.dh_a, b_dot.dh_b
    options.b_dot, options.b_dot_co2 = b_dot.bdot, b_dot.co2_coefs
  elseif not setup.activity then
    warn_of_unused_sizes(options.species)
  end
end

---@param system physics.System
---@param setup physics.Geochemistry
---@return table
local function chemistry_options(system, setup)
  local options = {
    tolerance = setup.tolerance or nil, species = system.species, components = {}, phases = {}, waters = {},
  }
  set_activity(setup, options)
  for name, mineral in pairs(setup.minerals) do
    options.phases[name] = mineral_options(system, name, mineral)
  end
  local watched = table.move(setup.watch, 1, #setup.watch, 1, {})
  for name, water in pairs(setup.waters) do
    options.waters[name] = water_options(system, name, water)
    for _, rule in pairs(options.waters[name].rules) do
      watched[#watched + 1] = rule.phase
    end
  end
  for _, name in ipairs(watched) do
    options.phases[name] = options.phases[name] or system:phase(name)
  end
  return options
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
---@field database? string|physics.Database a path; by default Tufa's carbonate database
---@field log_k? table<string, number> constants at 25 °C, in place of the database's
---@field activity? "davies"|"debye-huckel"|"b-dot"|"ideal"
---@field tolerance? number
---@field transport? table|false options of eg-transport; false for closed cells

---@param model tufa.Model
---@param setup physics.Geochemistry
---@return tufa.Plugin chemistry, tufa.Plugin? transport
function geochemistry.add(model, setup)
  for key, what in pairs(UNSUPPORTED) do
    if setup[key] then
      tufa.fail(what .. " is not supported")
    end
  end
  if tostring(setup.activity):lower() == "pitzer" then
    tufa.fail "Pitzer's activity model is not supported; there are davies, debye-huckel and b-dot"
  end
  setup = tufa.options(setup, {
    database = tufa.share "databases/carbonate.dat", log_k = {}, activity = false, tolerance = false,
    minerals = {}, watch = {}, inflow = {}, wells = {}, transport = {},
  }, { "waters", "initial" })
  setup.database = type(setup.database) == "table" and setup.database or geochemistry.read_database(setup.database)
  local system = system_for(setup)
  local options, transport = chemistry_options(system, setup), { solutes = {} }
  for _, component in ipairs(system.components) do
    transport.solutes[component] = solute_options(setup, component)
    options.components[component] = {
      signed = component == "H", transported = setup.transport and component or transport.solutes[component].initial,
    }
  end
  for key, value in pairs(setup.transport or {}) do
    transport[key] = value
  end
  return model:add("geochemistry", options), setup.transport and model:add("eg-transport", transport) or nil
end

return tufa.strict(geochemistry, "function of geochemistry")
