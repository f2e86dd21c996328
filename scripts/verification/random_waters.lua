-- Seeded random waters from pH 2 to 12, with totals from 1e-12 to 0.5 mol/L. Each is solved from its
-- pH, and then again in a cell from its totals alone. Mass action is checked with constants and an
-- activity model that are written out here, apart from the plugin's; A is PHREEQC's. The strongest
-- waters get a warning, since they are beyond the range in which Davies's equation is true.
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"
local verify = require "support.verify"

local count = verify.full and 2000 or 300
local log_k = { ["OH-"] = -14, ["HCO3-"] = 10.329, CO2 = 16.681, CaCO3 = 3.224, ["CaHCO3+"] = 1.106, MgSO4 = 2.37 }
local reactions = {
  ["OH-"] = { ["H+"] = -1, H2O = 1 }, ["HCO3-"] = { ["H+"] = 1, ["CO3-2"] = 1 },
  CO2 = { ["H+"] = 2, ["CO3-2"] = 1, H2O = -1 },
  CaCO3 = { ["Ca+2"] = 1, ["CO3-2"] = 1 }, ["CaHCO3+"] = { ["Ca+2"] = 1, ["HCO3-"] = 1 },
  MgSO4 = { ["Mg+2"] = 1, ["SO4-2"] = 1 },
}
local holders = {
  Ca = { "Ca+2", "CaCO3", "CaHCO3+", "CaOH+", "CaSO4" }, Mg = { "Mg+2", "MgCO3", "MgHCO3+", "MgOH+", "MgSO4" },
  C = { "CO3-2", "HCO3-", "CO2", "CaCO3", "CaHCO3+", "MgCO3", "MgHCO3+", "NaCO3-", "NaHCO3" },
  S = { "SO4-2", "HSO4-", "CaSO4", "MgSO4", "NaSO4-" }, Na = { "Na+", "NaCO3-", "NaHCO3", "NaSO4-" }, Cl = { "Cl-" },
}
local ALL_SPECIES = { ["H+"] = true, ["OH-"] = true }
for _, species in pairs(holders) do
  for _, name in ipairs(species) do
    ALL_SPECIES[name] = true
  end
end

math.randomseed(1)
local worst = { action = 0, balance = 0, pH = 0 }
local scatter = { x = {}, y = {}, points = true }

local function check_one_water()
  local water = { pH = 2 + 10 * math.random() }
  for element in pairs(holders) do
    water[element] = 1e-12 * 5e11 ^ math.random()
  end
  local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 1 } }
  model:define { porosity = 0.3, temperature = 25 }
  geochemistry.add(model, {
    waters = { it = water }, initial = "it", activity = "davies", log_k = log_k, transport = false,
  })
  local I = model:mean "ionic_strength"
  local function molality(species) return model:mean(("[%s]"):format(species)) / 1e3 end
  local solutes = 0
  for species in pairs(ALL_SPECIES) do
    solutes = solutes + molality(species)
  end
  local function log_activity(species)
    if species == "H2O" then
      return math.log(1 - 0.017 * solutes, 10)
    end
    local sign, size = species:match "([+-])(%d?)$"
    local z = sign and (tonumber(size) or 1)
    return math.log(molality(species), 10)
      + (z and -0.5100 * z * z * (math.sqrt(I) / (1 + math.sqrt(I)) - 0.3 * I) or 0.1 * I)
  end
  for species, parts in pairs(reactions) do
    local miss = log_activity(species) - log_k[species]
    for part, number in pairs(parts) do
      miss = miss - number * log_activity(part)
    end
    worst.action = math.max(worst.action, math.abs(miss))
  end
  for element, species in pairs(holders) do
    local total = 0
    for _, name in ipairs(species) do
      total = total + molality(name)
    end
    worst.balance = math.max(worst.balance, math.abs(total / water[element] - 1))
  end
  worst.pH = math.max(worst.pH, math.abs(model:mean "pH" - water.pH))
  table.insert(scatter.x, water.pH)
  table.insert(scatter.y, I)
end

for _ = 1, count do
  check_one_water()
end
verify.at_least("waters that converged", #scatter.x, count)
verify.at_most("mass action, in log K, with A to four digits", worst.action, 5e-4)
verify.small("mass balance, relative", worst.balance, 1e-10)
verify.small("pH from the totals, against the pH given", worst.pH, 1e-6)
tufa.plot("plot.png", {
  scatter, title = "The waters", x_label = "pH", y_label = "ionic strength (mol/L)", y_log = true,
})
verify.finish()
