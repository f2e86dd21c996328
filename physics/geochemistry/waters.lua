--- From a script's waters, in the units of a laboratory, to the plugin's rules.
local tufa = require "tufa"
local masters = require "physics.geochemistry.masters"

local waters = {}

local SETTINGS = {
  pH = true, pe = true, CO2 = true, O2 = true, alkalinity = true, unit = true, temperature = true, pressure = true,
  density = true, as = true,
}
local UNITS = tufa.strict({
  ["mol/L"] = { millimoles = 1e3 }, ["mmol/L"] = { millimoles = 1 }, ["mol/m3"] = { millimoles = 1 },
  ["mg/L"] = { is_mass = true }, ["mol/kg"] = { millimoles = 1e3, is_molal = true },
  ["mmol/kg"] = { millimoles = 1, is_molal = true },
}, "unit")
local EQUIVALENT_WEIGHTS = tufa.strict({ CaCO3 = 50.05, HCO3 = 61.0191 }, "formula of an alkalinity")

--- Whether the water speaks of electrons.
---@param water table
---@return boolean
function waters.has_redox(water) return (water.pe or water.O2 or water["O(0)"] or water["H(0)"]) ~= nil end

--- Whether it tells a litre from a kilogram.
---@param water table
---@return boolean
function waters.is_weighed(water)
  return (water.density or water.alkalinity or UNITS[water.unit or "mol/L"].is_molal) ~= nil
end

---@param water table
---@param key string
---@return number
local function number_in(water, key) return type(water[key]) == "number" and water[key] or 0 end

--- Whether it is hotter, or under more pressure, than a water near the surface.
---@param water table
---@return boolean
function waters.is_from_depth(water)
  return number_in(water, "temperature") > 90 or number_in(water, "CO2") > 0.5e6 or number_in(water, "pressure") > 5e6
end

--- Whether its total C is more than 0.5 MPa of CO₂ would give.
---@param water table
---@return boolean
function waters.is_rich_in_carbon(water)
  return number_in(water, "C") * (UNITS[water.unit or "mol/L"].millimoles or 1 / EQUIVALENT_WEIGHTS.HCO3) > 200
end

--- The component that holds an element or a valence. Those of oxygen and hydrogen are electrons alone.
---@param database physics.Database
---@param key string
---@param has_redox boolean
---@return string?
local function component_of(database, key, has_redox)
  local element = masters.element_of(key)
  if key == "Alkalinity" or key == "O" or key == "E" then
    tufa.fail(("a water has no '%s'; there are alkalinity, pe, O2 and \"O(0)\""):format(key))
  end
  local species = masters.species_of(database, key)
  if key:find "^[OH]%(" then
    return not has_redox and tufa.fail(("'%s' needs redox = true"):format(key)) or nil
  end
  return (has_redox or species == masters.species_of(database, element)) and element or masters.name_of(key)
end

--- The components of some waters, and the valences that they name besides.
---@param database physics.Database
---@param all table<string, table>
---@param has_redox boolean
---@return table<string, true>, table<string, true>
function waters.components(database, all, has_redox)
  local components, valences = {}, {}
  for _, water in pairs(all) do
    components.C = (components.C or water.CO2 or water.alkalinity) and true
    for key in pairs(water) do
      local component = not SETTINGS[key] and component_of(database, key, has_redox)
      if component then
        components[component] = true
        valences[masters.name_of(key)] = masters.name_of(key) ~= component or nil
      end
    end
  end
  return components, valences
end

--- One water, on its way to the plugin.
---@class physics.Analysis
---@field system physics.System
---@field name string
---@field given table
local Analysis = {}
Analysis.__index = Analysis

---@param format string
---@param ... any
function Analysis:fail(format, ...) tufa.fail(("the water '%s' " .. format):format(self.name, ...)) end

--- In g/mol, or g/eq.
---@param key string
---@return number
function Analysis:weight(key)
  local formula = (self.given.as or {})[key]
  if key ~= "alkalinity" then
    return masters.weight(self.system.database, key, formula)
  elseif not formula and self.given.unit == "mg/L" then
    self:fail "must say how its alkalinity is weighed: as = { alkalinity = \"CaCO3\" }, or \"HCO3\""
  end
  return EQUIVALENT_WEIGHTS[formula or "HCO3"]
end

--- All that is given as a number, in mmol a litre or a kilogram, and the keys in order.
---@return table<string, number>, string[]
function Analysis:amounts()
  local unit, amounts, keys = UNITS[self.given.unit or "mol/L"], {}, {}
  for key, value in pairs(self.given) do
    if (not SETTINGS[key] and type(value) ~= "string") or key == "alkalinity" then
      if type(value) ~= "number" or (value < 0 and key ~= "alkalinity") then
        tufa.fail(("%s must be a total of 0 or more, \"charge\", or a mineral's name"):format(key))
      end
      amounts[key] = unit.is_mass and value / self:weight(key) or value * unit.millimoles
      keys[#keys + 1] = key
    end
  end
  for key in pairs(self.given.as or {}) do
    if not amounts[key] then
      self:fail("says how '%s' is weighed, but has no such amount", key)
    end
  end
  table.sort(keys)
  return amounts, keys
end

--- The kg of water in a litre of the sample: its density, less all that is dissolved in it.
---@param amounts table<string, number>
---@param keys string[]
---@return number
function Analysis:water_mass(amounts, keys)
  local density = self.given.density
  if UNITS[self.given.unit or "mol/L"].is_molal then
    self:fail "is given per kg of water, so its density has no use"
  elseif type(density) ~= "number" or density < 600 or density > 2500 then
    self:fail("has the density %s; give it in kg/m³, such as 1025 for sea water", density)
  end
  local mass = density / 1e3
  for _, key in ipairs(keys) do
    mass = mass - 1e-6 * amounts[key] * self:weight(key)
  end
  return mass > 0.3 and mass or self:fail("has only %.2g kg of H₂O in a litre; check its unit", mass)
end

---@param text string "charge", or a phase
---@return table
local function named_rule(text) return text == "charge" and { charge = true } or { phase = text } end

---@param gas string
---@return table?
function Analysis:gas_rule(gas)
  local pressure = self.given[gas]
  if pressure ~= nil and not (type(pressure) == "number" and pressure > 0) then
    self:fail("needs a partial pressure above 0 for %s, in Pa", gas)
  end
  return pressure and { phase = gas .. "(g)", partial_pressure = pressure }
end

--- Sums the valences of each element, and counts their electrons.
---@param amounts table<string, number>
---@param keys string[]
---@return table<string, table> by component, for those that the water names
function Analysis:total_rules(amounts, keys)
  local system, rules = self.system, {}
  local function add(component, amount)
    rules[component] = { total = amount + (rules[component] or { total = 0 }).total }
  end
  for _, key in ipairs(keys) do
    local component = key ~= "alkalinity" and component_of(system.database, key, system.has_redox)
    if component then
      add(component, amounts[key])
    end
    if system.has_redox and key:find "%(" then
      local master = masters.species_of(system.database, key)
      local made = system.formed[master] or self:fail("has %s, but the database cannot make %s", key, master)
      add("electrons", amounts[key] * (made.of.electrons or 0) / masters.atoms_in_species(system.database, key))
    end
  end
  return rules
end

---@param rules table<string, table>
---@param component string
---@param rule table?
---@param conflict string
function Analysis:settle(rules, component, rule, conflict)
  if rule and rules[component] then
    self:fail("may have only one of %s", conflict)
  end
  rules[component] = rule or rules[component]
end

--- Alkalinity sets the carbon, or else the pH.
---@param rules table<string, table>
---@param alkalinity number?
function Analysis:settle_acidity(rules, alkalinity)
  local pH = self.given.pH
  self:settle(rules, "C", self:gas_rule "CO2", "C and CO2")
  rules.H = type(pH) == "number" and { log_activity = -pH } or type(pH) == "string" and named_rule(pH) or nil
  if alkalinity and pH == "charge" then
    self:fail "has an alkalinity, which fixes its charge whatever the pH; give the pH, or C or CO2 in its place"
  elseif alkalinity and rules.C and rules.H then
    self:fail "may have only two of pH, alkalinity, and C or CO2"
  elseif alkalinity then
    rules[rules.C and "H" or "C"] = { alkalinity = alkalinity }
  end
  if not rules.H then
    self:fail "needs a pH, which may be \"charge\", or else an alkalinity with C or CO2"
  end
end

---@param rules table<string, table>
function Analysis:settle_electrons(rules)
  local pe, conflict = self.given.pe, "pe, O2, and totals by valence"
  if not self.system.has_redox then
    return (pe or self.given.O2) and self:fail "has a pe or O2, which needs redox = true"
  elseif pe ~= nil and (pe == "charge" or type(pe) ~= "number" and type(pe) ~= "string") then
    self:fail "needs a number or a mineral's name for its pe"
  end
  self:settle(rules, "electrons", pe and (type(pe) == "number" and { log_activity = -pe } or { phase = pe }), conflict)
  self:settle(rules, "electrons", self:gas_rule "O2", conflict)
end

---@param rules table<string, table>
function Analysis:settle_named(rules)
  local system = self.system
  for key, value in pairs(self.given) do
    if not SETTINGS[key] and type(value) == "string" then
      if system.has_redox and key:find "%(" then
        self:fail("needs a number for %s; with redox, only a whole element may be \"%s\"", key, value)
      end
      self:settle(rules, component_of(system.database, key, system.has_redox), named_rule(value), key .. "'s totals")
    end
  end
end

---@param system physics.System
---@param name string
---@param water table
---@return table the plugin's options for it
function waters.options(system, name, water)
  local analysis = setmetatable({ system = system, name = name, given = water }, Analysis)
  local amounts, keys = analysis:amounts()
  local mass = water.density and analysis:water_mass(amounts, keys) or 1
  for _, key in ipairs(keys) do
    amounts[key] = amounts[key] / mass
  end
  local rules = analysis:total_rules(amounts, keys)
  analysis:settle_named(rules)
  analysis:settle_acidity(rules, amounts.alkalinity)
  analysis:settle_electrons(rules)
  for _, component in ipairs(system.components) do
    rules[component] = rules[component] or { total = 0 }
  end
  local is_molal = water.density ~= nil or UNITS[water.unit or "mol/L"].is_molal
  return { temperature = water.temperature, pressure = water.pressure, molal = is_molal, rules = rules }
end

return waters
