--- The model of activity, and what the plugin needs of the database for it.
local tufa = require "tufa"

local activity = {}

local KINDS = {
  b0 = "beta0", b1 = "beta1", b2 = "beta2", c0 = "c", theta = "theta", lambda = "lambda", zeta = "triple",
  psi = "triple", eta = "triple",
}

--- By default, the model that the database is written for.
---@param database physics.Database
---@param given string|false
---@return string
function activity.model_for(database, given)
  if given == "pitzer" and not database.pitzer then
    tufa.fail "Pitzer's model needs a database with a PITZER block, such as PHREEQC's pitzer.dat"
  elseif given and given ~= "pitzer" and database.pitzer then
    tufa.warn(("the database is written for Pitzer's model, and lacks the ion pairs that \"%s\" needs"):format(given))
  end
  return given or database.pitzer and "pitzer" or database.b_dot and "b-dot" or "debye-huckel"
end

---@param pitzer physics.Pitzer
---@param kind string
---@param species string[]
---@return physics.Interaction?
local function find(pitzer, kind, species)
  return pitzer.interactions[kind .. " " .. table.concat(species, " ")]
end

---@param numbers number[]
---@return number[]
local function six_of(numbers) return table.move(numbers, 1, math.min(#numbers, 6), 1, { 0, 0, 0, 0, 0, 0 }) end

--- Pitzer's α₁ and α₂, by the charges of a salt's ions.
---@param first number
---@param second number
---@return number[]
local function usual_alphas(first, second)
  if math.min(math.abs(first), math.abs(second)) == 1 then
    return { 2, 12 }
  end
  return math.abs(first * second) == 4 and { 1.4, 12 } or { 2, 50 }
end

---@param pitzer physics.Pitzer
---@param it physics.Interaction
---@param species table<string, table>
---@return table? the plugin's options for it
local function interaction_options(pitzer, it, species)
  for _, name in ipairs(it.species) do
    if not species[name] then
      return nil
    end
  end
  if not KINDS[it.kind] then
    return it.kind ~= "alphas" and tufa.fail(("%s: Pitzer's -%s is not supported"):format(it.place, it.kind)) or nil
  end
  local first, second, third = table.unpack(it.species)
  local options = { kind = KINDS[it.kind], first = first, second = second, third = third, coefficients = six_of(it) }
  if it.kind == "b1" or it.kind == "b2" then
    local which, usual = tonumber(it.kind:sub(2)), usual_alphas(species[first].charge, species[second].charge)
    local given = (find(pitzer, "alphas", it.species) or {})[which] or 0
    options.alpha = given > 0 and given or usual[which]
  end
  return options
end

--- Whether single ions are put on MacInnes's scale. That takes the γ of Cl⁻, even in a water with none.
---@param database physics.Database
---@return boolean
function activity.needs_chloride(database)
  local pitzer = database.pitzer
  return pitzer ~= nil and pitzer.macinnes ~= false and find(pitzer, "b0", { "Cl-", "K+" }) ~= nil
end

---@param database physics.Database
---@param options table
local function set_pitzer(database, options)
  local pitzer = database.pitzer
  options.interactions, options.symmetric_mixing = {}, pitzer.use_etheta == false
  options.hottest = 200
  for name, it in pairs(pitzer.interactions) do
    options.interactions[name] = interaction_options(pitzer, it, options.species)
  end
  if activity.needs_chloride(database) then
    options.macinnes = {}
    for _, kind in ipairs { "b0", "b1", "c0" } do
      table.move(six_of(find(pitzer, kind, { "Cl-", "K+" }) or {}), 1, 6, #options.macinnes + 1, options.macinnes)
    end
  end
end

---@param all_species table<string, table>
local function warn_of_unused_sizes(all_species)
  for name, species in pairs(all_species) do
    if species.b_dot_size then
      return tufa.warn(("%s has llnl_gamma, which is ignored without LLNL_AQUEOUS_MODEL_PARAMETERS"):format(name))
    end
  end
end

---@param database physics.Database
---@param options table the plugin's, with its `activity` and `species`
---@param is_default boolean the script chose no model
function activity.set_options(database, options, is_default)
  local b_dot = database.b_dot
  if options.activity == "pitzer" then
    set_pitzer(database, options)
  elseif b_dot and options.activity == "b-dot" then
    options.activity = is_default and "debye-huckel" or "b-dot" -- the first is what older checkpoints name
    options.b_dot_temperatures, options.b_dot_a, options.b_dot_b = b_dot.temperatures, b_dot.dh_a, b_dot.dh_b
    options.b_dot, options.b_dot_co2 = b_dot.bdot, b_dot.co2_coefs
  elseif is_default and not b_dot then
    warn_of_unused_sizes(options.species)
  end
end

return activity
