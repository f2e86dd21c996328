-- Seeded mixtures of minerals, most of which can be made of one another. At equilibrium none is
-- supersaturated, those that remain are saturated, and the silicon is all still there.
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"

local database = geochemistry.read_database(tufa.parameter("database", "", "the path of phreeqc.dat"))
local MINERALS = { -- each with its silicon
  { "Kaolinite", 2 }, { "Gibbsite", 0 }, { "Quartz", 1 }, { "Chalcedony", 1 }, { "K-feldspar", 3 }, { "K-mica", 3 },
  { "Albite", 3 }, { "Calcite", 0 }, { "Aragonite", 0 }, { "Gypsum", 0 }, { "Anhydrite", 0 }, { "Anorthite", 2 },
}
local POROSITY, SILICA = 0.3, 1e-5

local function random_total() return 10 ^ (-6 + 4 * math.random()) end

for seed = 1, 100 do
  math.randomseed(seed)
  local minerals, silicon = {}, POROSITY * 1e3 * SILICA
  for _, mineral in ipairs(MINERALS) do
    if math.random() < 0.75 then
      local amount = math.random() < 0.3 and 0 or 10 ^ (5 * math.random() - 2.5)
      minerals[mineral[1]], silicon = { amount = amount, molar_volume = 1e-6 }, silicon + mineral[2] * amount
    end
  end
  local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 1 } }
  model:define { porosity = POROSITY, temperature = 5 + 90 * math.random() }
  local water = { pH = 3 + 7 * math.random(), Al = 1e-8, Si = SILICA }
  for _, element in ipairs { "Na", "K", "Ca", "C", "S", "Cl" } do
    water[element] = random_total()
  end
  geochemistry.add(model, {
    database = database, minerals = minerals, waters = { pore = water }, initial = "pore", transport = false,
  })
  local found = POROSITY * model:mean "total(Si)"
  for _, mineral in ipairs(MINERALS) do
    if minerals[mineral[1]] then
      local amount, index = model:mean(mineral[1]), model:mean(("SI(%s)"):format(mineral[1]))
      assert(amount >= 0 and index < 1e-7 and (amount == 0 or index > -1e-7), seed .. ": " .. mineral[1])
      found = found + mineral[2] * amount
    end
  end
  assert(math.abs(found / silicon - 1) < 1e-8, seed .. ": silicon")
end
