--- The part of a database that some elements span, with every reaction in terms of components.
local tufa = require "tufa"
local masters = require "physics.geochemistry.masters"
local reaction = require "physics.geochemistry.reaction"

local GAS_CONSTANT, T0, LN_10, ATMOSPHERE = 8.314462618, 298.15, math.log(10), 101325
local NO_LOG_K = { 0, 0, 0, 0, 0, 0 }

---@class physics.Formation
---@field of table<string, number> the components and sites that it takes, and its H2O
---@field masters table<string, number> the same in master species, those of other valences too
---@field log_k number[] six analytic coefficients

---@class physics.System
---@field components string[] sorted; "H" is the excess of H⁺, and "electrons" that of e⁻
---@field species table<string, table> as the plugin takes them
---@field database physics.Database
---@field formed table<string, physics.Formation> by species
---@field has_redox boolean
---@field private overrides table<string, number>
---@field private alkalinities table<string, number> by master species
local System = {}
System.__index = System

--- Databases write an expression of zeros where they have none.
---@param entry physics.Reaction
---@return boolean
local function has_expression(entry)
  for _, coefficient in ipairs(entry.analytic or {}) do
    if coefficient ~= 0 then
      return true
    end
  end
  return false
end

--- An override shifts the whole curve, so that it has that value at 25 °C.
---@param entry physics.Reaction
---@param override number?
---@return number[]
local function coefficients_of(entry, override)
  local slope = (entry.delta_h or 0) / (GAS_CONSTANT * LN_10)
  local A = has_expression(entry) and table.move(entry.analytic, 1, math.min(#entry.analytic, 6), 1,
    { 0, 0, 0, 0, 0, 0 })
    or { (entry.log_k or 0) + slope / T0, 0, -slope, 0, 0, 0 }
  A[1] = A[1] + (entry.add_constant or 0)
  if override then
    A[1] = override - (A[2] * T0 + A[3] / T0 + A[4] * math.log(T0, 10) + A[5] / T0 ^ 2 + A[6] * T0 ^ 2)
  end
  return A
end

---@generic K
---@param sum table<K, number>
---@param part table<K, number>
---@param share number
local function add_to(sum, part, share)
  for key, count in pairs(part) do
    sum[key] = (sum[key] or 0) + share * count
  end
end

---@param map table<string, any>
---@return string[]
local function sorted_keys(map)
  local keys = {}
  for key in pairs(map) do
    keys[#keys + 1] = key
  end
  table.sort(keys)
  return keys
end

--- Solves Σ terms·ln a = ln K for one of the terms.
---@param terms table<string, number>
---@param target string
---@param entry physics.Reaction
---@param made_name string
---@return physics.Formation? formation, string? the term that is missing
function System:solve_for(terms, target, entry, made_name)
  for name in pairs(terms) do
    if name ~= target and not self.formed[name] then
      return nil, name
    end
  end
  local made = { of = {}, masters = {}, log_k = {} }
  add_to(made.log_k, coefficients_of(entry, self.overrides[made_name]), 1 / terms[target])
  for _, name in ipairs(sorted_keys(terms)) do
    if name ~= target then
      for key, sum in pairs(made) do
        add_to(sum, self.formed[name][key], -terms[name] / terms[target])
      end
    end
  end
  made.masters = self.alkalinities[target] and { [target] = 1 } or made.masters
  return made
end

--- Of an entry that the model uses. The others change no result.
---@param name string
---@param entry physics.Reaction
---@param equation physics.Equation
local function check_entry(name, entry, equation)
  local subject = entry.place and ("%s (%s)"):format(name, entry.place) or name
  if entry.unsupported then
    tufa.fail(("%s has the option %s, which is not supported"):format(subject, entry.unsupported))
  end
  if entry.unread then
    tufa.warn(("%s has '%s', which is not understood and may change the result"):format(subject, entry.unread))
  end
  if math.abs(equation.charge) > 1e-3 and not entry.no_check then
    tufa.warn(("the reaction of %s makes a charge of %+g; correct it, or mark it no_check"):format(subject,
      equation.charge))
  end
end

---@param made physics.Formation
---@return table the plugin's options for it
function System:options_for(made)
  local stoichiometry = {}
  for j, component in ipairs(self.components) do
    local count = made.of[component] or 0
    stoichiometry[j] = math.abs(count) < 1e-9 and 0 or count
  end
  return { stoichiometry = stoichiometry, log_k = made.log_k, water = made.of.H2O }
end

--- PHREEQC's Vm may leave out its last numbers.
---@param given number[]?
---@return number[]?
local function volume_of(given)
  return given and table.move(given, 1, math.min(#given, 10), 1, { 0, 0, 0, 0, 0, 0, 0, 0, 0, 1 })
end

--- Returns whether the species is new.
---@param entry physics.Reaction
---@param equation physics.Equation
---@return boolean
function System:try_species(entry, equation)
  local name, terms = equation.product, equation.terms
  if self.species[name] then
    return false
  end
  self.formed[name] = self.formed[name] or terms[name] ~= 0 and self:solve_for(terms, name, entry, name) or nil
  if not self.formed[name] then
    return false
  end
  check_entry(name, entry, equation)
  local options = self:options_for(self.formed[name])
  options.charge, options.volume, options.alkalinity = reaction.charge_of(name), volume_of(entry.volume), 0
  options.ion_size, options.salting = table.unpack(entry.gamma or {}, 1, 2)
  options.b_dot_size, options.like_co2 = entry.llnl_gamma, entry.co2_llnl_gamma
  for master, count in pairs(self.formed[name].masters) do
    options.alkalinity = options.alkalinity + count * (self.alkalinities[master] or 0)
  end
  self.species[name] = options
  return true
end

--- The last definition of each species, which replaces any earlier one.
---@param entries physics.Reaction[]
---@return { entry: physics.Reaction, equation: physics.Equation }[]
local function definitions_in(entries)
  local definitions, is_defined = {}, { H2O = true, ["e-"] = true }
  for i = #entries, 1, -1 do
    local equation = reaction.parse(entries[i])
    local terms, first = equation.terms, equation.first
    terms[first], terms.first = (terms[first] or 0) + terms.first, nil
    if not is_defined[equation.product] then
      is_defined[equation.product] = true
      definitions[#definitions + 1] = { entry = entries[i], equation = equation }
    end
  end
  return definitions
end

--- Adds all of these species that can be made, and returns their equations by name.
---@param entries physics.Reaction[]
---@return table<string, physics.Equation>
function System:add_species(entries)
  local definitions, added = definitions_in(entries), {}
  repeat
    local grew = false
    for _, definition in ipairs(definitions) do
      if self:try_species(definition.entry, definition.equation) then
        grew, added[definition.equation.product] = true, definition.equation
      end
    end
  until not grew
  return added
end

--- Makes a species the unit of a component or a site.
---@param species string
---@param name string
function System:add_master(species, name)
  self.formed[species] = { of = { [name] = 1 }, masters = { [species] = 1 }, log_k = NO_LOG_K }
end

---@param name string
---@return table the plugin's options for it
function System:phase(name)
  local entry = tufa.strict(self.database.phases, "phase")[name]
  local equation = reaction.parse(entry)
  local made, missing = self:solve_for(equation.terms, "first", entry, name)
  if not made then
    local advice = "name its elements in a water, if only with a total of 0"
    tufa.fail(("%s needs %s; %s%s"):format(name, missing, advice,
      self.has_redox and "" or ", and set redox = true if they change their valence"))
  end
  check_entry(name, entry, equation)
  local options = self:options_for(made)
  options.molar_volume, options.acentric_factor = entry.molar_volume, entry.omega
  options.critical_temperature, options.critical_pressure = entry.t_c, entry.p_c and entry.p_c * ATMOSPHERE
  return options
end

--- The atoms of one valence in each species.
---@param valence string such as "Fe(3)"
---@return table the plugin's options for it
function System:valence(valence)
  local master, atoms = masters.species_of(self.database, valence), {}
  local per_master = masters.atoms_in_species(self.database, valence)
  for i, name in ipairs(sorted_keys(self.species)) do
    atoms[i] = per_master * (self.formed[name].masters[master] or 0)
  end
  return { atoms = atoms }
end

---@return boolean
function System:has_electrons()
  for name in pairs(self.species) do
    if (self.formed[name].of.electrons or 0) ~= 0 then
      return true
    end
  end
  return false
end

function System:check_overrides()
  for name in pairs(self.overrides) do
    if not self.species[name] and not rawget(self.database.phases, name) then
      tufa.fail(("log_k: there is no species or phase '%s'"):format(name))
    end
  end
end

---@param database physics.Database
---@param elements table<string, true> or valences that do not react with their element
---@param overrides table<string, number> log K at 25 °C, by species or phase
---@param has_redox boolean
---@return physics.System
return function(database, elements, overrides, has_redox)
  local self = setmetatable({
    database = database, overrides = overrides, has_redox = has_redox, components = { "H" }, species = {}, formed = {},
    alkalinities = masters.alkalinities(database),
  }, System)
  self:add_master("H2O", "H2O")
  self:add_master((rawget(database.masters, "H") or {}).species == "H3O+" and "H3O+" or "H+", "H")
  for element in pairs(elements) do
    self:add_master(masters.species_of(database, element), element)
    table.insert(self.components, element)
  end
  if has_redox then
    self:add_master("e-", "electrons")
    table.insert(self.components, "electrons")
  end
  table.sort(self.components)
  self:add_species(database.species)
  if has_redox and not self:has_electrons() then
    tufa.fail "for redox, the database has no species that takes or gives electrons; use one such as phreeqc.dat"
  end
  return self
end
