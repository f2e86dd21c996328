-- Seeded random waters for each model: at depth, in Pitzer's brines, with redox, on an exchanger and on
-- a surface. Half of them meet random minerals. Each cell is solved from its totals with no guess. Its
-- species must add up to what it was given, and it must be at equilibrium with every mineral. With no
-- minerals it must have the pH of its water. With `databases`, PHREEQC's serve in place of small ones.
local tufa = require "tufa"
local beaker = require "support.beaker"
local geochemistry = require "physics.geochemistry"
local reaction = require "physics.geochemistry.reaction"
local small = require "support.small_databases"
local verify = require "support.verify"

local folder = tufa.parameter("databases", "", "a folder with phreeqc.dat, pitzer.dat and core10.dat")
local count = tufa.parameter("count", verify.full and 400 or 40, "waters for each model")

local function between(least, greatest) return least + (greatest - least) * math.random() end
local function decades(least, greatest) return 10 ^ between(least, greatest) end
local function database_of(name, own)
  return folder == "" and own() or geochemistry.read_database(("%s/%s.dat"):format(folder, name))
end

local CONTENTS = {
  Calcite = { Ca = 1, C = 1 }, Dolomite = { Ca = 1, Mg = 1, C = 2 }, Gypsum = { Ca = 1, S = 1 },
  Halite = { Na = 1, Cl = 1 }, Goethite = { Fe = 1 }, Pyrite = { Fe = 1, S = 2 },
}

local function fresh_water()
  local water = { pH = between(3, 10), unit = "mol/kg" }
  for _, element in ipairs { "Na", "K", "Ca", "Mg", "Cl", "C", "S" } do
    water[element] = decades(-9, -1.5)
  end
  return water
end

local function deepen(water, hottest)
  water.temperature, water.pressure, water.C = between(0.1, hottest), decades(6.3, 7.7), decades(-4, 0)
  water.pH = between(3, 5)
  return water
end

local plain, iron = database_of("phreeqc", small.plain), database_of("phreeqc", small.iron)
local MODELS = {
  { "at depth", plain, { "Calcite", "Dolomite", "Gypsum" }, function(setup) deepen(setup.water, 200) end },
  { "Pitzer's", database_of("pitzer", small.pitzer), { "Calcite", "Gypsum", "Halite" }, function(setup)
    local water = deepen(setup.water, folder == "" and 40 or 200)
    water.Na, water.Mg = between(0, 6), decades(-3, 0)
    water.Cl = water.Na + 2 * water.Mg
  end },
  { "redox", iron, { "Calcite", "Goethite", "Pyrite" }, function(setup)
    setup.water.Fe, setup.water.pe = decades(-9, -3), between(1, 20) - setup.water.pH
  end },
  { "exchange", plain, { "Calcite", "Gypsum" }, function(setup) setup.exchange = { X = decades(-3, 2) } end },
  { "surface", iron, { "Calcite", "Gypsum" }, function(setup)
    local sites = decades(-5, 0)
    setup.surfaces = { Hfo = { sites = { Hfo_w = sites }, area = sites * decades(4.5, 6) } }
  end },
}
if folder ~= "" then
  table.insert(MODELS, { "B-dot", database_of "core10", { "Calcite", "Gypsum" }, MODELS[1][4] })
end

local function random_setup(database, minerals, vary)
  local setup = { database = database, water = fresh_water(), minerals = {} }
  vary(setup)
  for _, name in ipairs(math.random() < 0.5 and minerals or {}) do
    setup.minerals[name] = { amount = math.random() < 0.3 and 0 or beaker.per_rock(decades(-6, 1)) }
  end
  return setup
end

--- Those of the database's species, dissolved or sorbed, that a model has.
local function species_in(model, database)
  local found = {}
  for _, part in pairs { database, database.exchange, database.surface } do
    for _, entry in ipairs(part.species) do
      local name = reaction.parse(entry).product
      found[name] = pcall(model.mean, model, ("[%s]"):format(name)) or nil
    end
  end
  return found
end

--- Each element in the species and the minerals, and the net and gross charge, in mol/m³ of water.
local function contents_of(model, species, minerals)
  local held = {}
  local function add(atoms, amount)
    for element, number in pairs(atoms) do
      held[element] = (held[element] or 0) + number * amount
    end
  end
  for name in pairs(species) do
    local amount, z = model:mean(("[%s]"):format(name)), reaction.charge_of(name)
    add(reaction.atoms_of((name:gsub("Hfo_w", ""):gsub("[+-]%d*$", ""))), amount)
    add({ net = z, gross = math.abs(z) }, amount)
  end
  for name in pairs(minerals) do
    add(CONTENTS[name], model:mean(name) / beaker.POROSITY)
  end
  return held
end

--- The same water and sorbents with no minerals show what the cell started with.
local function check(setup, worst)
  local water, minerals, bare = setup.water, setup.minerals, {}
  for key, value in pairs(setup) do
    bare[key] = key ~= "minerals" and value or nil
  end
  local before, after = beaker.fill(bare), beaker.fill(setup)
  worst.pH = math.max(worst.pH, math.abs(before:mean "pH" - water.pH))
  worst.species = worst.species or species_in(before, setup.database)
  local given, held = contents_of(before, worst.species, {}), contents_of(after, worst.species, minerals)
  for name, mineral in pairs(minerals) do
    local index = after:mean(("SI(%s)"):format(name))
    worst.index = math.max(worst.index, after:mean(name) > 0 and math.abs(index) or index)
    for element, number in pairs(CONTENTS[name]) do
      given[element] = given[element] + number * mineral.amount / beaker.POROSITY
    end
  end
  for _, element in ipairs { "Na", "K", "Ca", "Mg", "Cl", "C", "S", water.Fe and "Fe" } do
    worst.balance = math.max(worst.balance, math.abs(held[element] / given[element] - 1))
  end
  worst.charge = math.max(worst.charge, math.abs(held.net - given.net) / math.max(held.gross, given.gross))
  return after
end

local plot = {
  title = "The waters, after their minerals", x_label = "pH", y_label = "ionic strength (mol/kg)", y_log = true,
}
for number, model in ipairs(MODELS) do
  local name, worst = model[1], { pH = 0, index = 0, balance = 0, charge = 0 }
  plot[number] = { x = {}, y = {}, points = true, label = name }
  for seed = 1, count do
    math.randomseed(seed, number)
    local cell = check(random_setup(table.unpack(model, 2)), worst)
    plot[number].x[seed], plot[number].y[seed] = cell:mean "pH", cell:mean "ionic_strength"
  end
  verify.small(name .. ": elements and charge, relative", math.max(worst.balance, worst.charge), 1e-8)
  verify.small(name .. ": the pH given, and the minerals' SI", math.max(worst.pH, worst.index), 1e-6)
end
tufa.plot("plot.png", plot)
verify.finish()
