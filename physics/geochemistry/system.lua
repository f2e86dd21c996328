--- The part of a database that some elements span, with every reaction in terms of components.
local tufa = require "tufa"
local reaction = require "physics.geochemistry.reaction"

local GAS_CONSTANT, T0, LN_10 = 8.314462618, 298.15, math.log(10)

--- Made from components: `of` has their coefficients, and `log_k` six analytic coefficients.
---@alias physics.Formation { of: table<string, number>, log_k: number[] }

---@class physics.System
---@field components string[] sorted; "H" is the excess of H⁺
---@field species table<string, table> as the plugin takes them
---@field private database physics.Database
---@field private overrides table<string, number>
---@field private formed table<string, physics.Formation>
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

--- Solves Σ terms·ln a = ln K for one of the terms.
---@param terms table<string, number>
---@param target string
---@param entry physics.Reaction
---@param made_name string
---@return physics.Formation? formation, string? the term that is missing
function System:solve_for(terms, target, entry, made_name)
  local made, log_k = { of = {}, log_k = {} }, coefficients_of(entry, self.overrides[made_name])
  for i = 1, 6 do
    made.log_k[i] = log_k[i] / terms[target]
  end
  for name, coefficient in pairs(terms) do
    if name ~= target then
      local part, share = self.formed[name], -coefficient / terms[target]
      if not part then
        return nil, name
      end
      for component, count in pairs(part.of) do
        made.of[component] = (made.of[component] or 0) + share * count
      end
      for i = 1, 6 do
        made.log_k[i] = made.log_k[i] + share * part.log_k[i]
      end
    end
  end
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
    stoichiometry[j] = made.of[component] or 0
  end
  return { stoichiometry = stoichiometry, log_k = made.log_k }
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
  options.charge = reaction.charge_of(name)
  options.ion_size, options.salting = table.unpack(entry.gamma or {}, 1, 2)
  options.b_dot_size, options.like_co2 = entry.llnl_gamma, entry.co2_llnl_gamma
  self.species[name] = options
  return true
end

--- The last definition of each species, which replaces any earlier one.
---@param database physics.Database
---@return { entry: physics.Reaction, equation: physics.Equation }[]
local function definitions_in(database)
  local definitions, is_defined = {}, { H2O = true }
  for i = #database.species, 1, -1 do
    local equation = reaction.parse(database.species[i])
    local terms, first = equation.terms, equation.first
    terms[first], terms.first = (terms[first] or 0) + terms.first, nil
    if not is_defined[equation.product] then
      is_defined[equation.product] = true
      definitions[#definitions + 1] = { entry = database.species[i], equation = equation }
    end
  end
  return definitions
end

---@param name string
---@return table the plugin's options for it
function System:phase(name)
  local entry = tufa.strict(self.database.phases, "phase")[name]
  local equation = reaction.parse(entry)
  local made, missing = self:solve_for(equation.terms, "first", entry, name)
  if not made then
    local advice = equation.terms["e-"] and "redox reactions are not supported"
      or "name its elements in a water, if only with a total of 0. Redox reactions are not supported"
    tufa.fail(("%s needs %s; %s"):format(name, missing, advice))
  end
  check_entry(name, entry, equation)
  local options = self:options_for(made)
  options.molar_volume = entry.molar_volume
  return options
end

--- Grams a mole, of the formula in which the database says that the element is weighed.
---@param element string
---@return number
function System:weight(element)
  local masters = self.database.masters
  local formula = masters[element].formula or element
  local weight = tonumber(formula) or 0
  for symbol, count in formula:gmatch "(%u%l*)([%d.]*)" do
    weight = weight + (tonumber(count) or 1) * ((rawget(masters, symbol) or {}).weight or 0 / 0)
  end
  return weight > 0 and weight or tufa.fail(("the database has no weight for %s"):format(element))
end

---@param database physics.Database
---@param element string
---@return string master species
local function master_of(database, element)
  local block = (database.others or {})[element] or ""
  if element == "pe" or element == "E" or element == "O" or element:find "%(" then
    tufa.fail(("'%s': redox is not supported; each element has the state of its master species"):format(element))
  elseif block:find "^EXCHANGE" or block:find "^SURFACE" then
    local what = block:find "^EX" and "ion exchange" or "surface complexation"
    tufa.fail(("'%s': %s is not supported"):format(element, what))
  elseif element == "Alkalinity" then
    tufa.fail "alkalinity is not supported as an input; give the total C, or the pressure of CO2"
  end
  return reaction.species_name(tufa.strict(database.masters, "element")[element].species)
end

---@param database physics.Database
---@param elements table<string, true>
---@param overrides table<string, number> log K at 25 °C, by species or phase
---@return physics.System
return function(database, elements, overrides)
  local none = { 0, 0, 0, 0, 0, 0 }
  local proton = (rawget(database.masters, "H") or {}).species == "H3O+" and "H3O+" or "H+"
  local self = setmetatable({
    database = database, overrides = overrides, components = { "H" }, species = {},
    formed = { H2O = { of = {}, log_k = none }, [proton] = { of = { H = 1 }, log_k = none } },
  }, System)
  for element in pairs(elements) do
    self.formed[master_of(database, element)] = { of = { [element] = 1 }, log_k = none }
    table.insert(self.components, element)
  end
  table.sort(self.components)
  local definitions = definitions_in(database)
  repeat
    local grew = false
    for _, definition in ipairs(definitions) do
      grew = self:try_species(definition.entry, definition.equation) or grew
    end
  until not grew
  for name in pairs(overrides) do
    if not self.species[name] and not rawget(database.phases, name) then
      tufa.fail(("log_k: there is no species or phase '%s'"):format(name))
    end
  end
  return self
end
