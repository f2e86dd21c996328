--- Tufa's database for depth, with just enough added to try each model. The figures are those of
--- PHREEQC's phreeqc.dat and pitzer.dat, at 25 °C.
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"

local small = {}

---@return physics.Database
function small.plain() return geochemistry.read_database(tufa.share "databases/reservoir.dat") end

--- With iron, sulfide, oxygen, and a surface of hydrous ferric oxide.
---@return physics.Database
function small.iron()
  local database = small.plain()
  for name, species in pairs {
    Fe = "Fe+2", ["Fe(2)"] = "Fe+2", ["Fe(3)"] = "Fe+3", ["S(-2)"] = "HS-", ["O(0)"] = "O2",
  } do
    database.masters[name] = { species = species }
  end
  for equation, log_k in pairs {
    ["Fe+2 = Fe+2"] = 0, ["Fe+2 = Fe+3 + e-"] = -13.02, ["Fe+3 + 3 H2O = Fe(OH)3 + 3 H+"] = -12.56,
    ["2 H2O = O2 + 4 H+ + 4 e-"] = -86.06, ["2 H+ + 2 e- = H2"] = -3.15, ["HS- + H+ = H2S"] = 6.994,
    ["SO4-2 + 9 H+ + 8 e- = HS- + 4 H2O"] = 33.65,
  } do
    table.insert(database.species, { reaction = equation, log_k = log_k })
  end
  database.phases.Goethite = { reaction = "FeOOH + 3 H+ = Fe+3 + 2 H2O", log_k = -1, molar_volume = 20.84e-6 }
  database.phases.Pyrite = { reaction = "FeS2 + 2 H+ + 2 e- = Fe+2 + 2 HS-", log_k = -18.479, molar_volume = 23.48e-6 }
  database.phases["O2(g)"] = { reaction = "O2 = O2", log_k = -2.8983 }
  database.surface = {
    masters = { Hfo_w = "Hfo_wOH" },
    species = {
      { reaction = "Hfo_wOH = Hfo_wOH" }, { reaction = "Hfo_wOH + H+ = Hfo_wOH2+", log_k = 7.29 },
      { reaction = "Hfo_wOH = Hfo_wO- + H+", log_k = -8.93 },
      { reaction = "Hfo_wOH + Ca+2 = Hfo_wOCa+ + H+", log_k = -5.85 },
    },
  }
  return database
end

local SALTS = { -- β⁰, β¹, Cᶲ
  ["Cl- Na+"] = { 0.07534, 0.2769, 0.00148 }, ["Cl- K+"] = { 0.04808, 0.2168, -0.000788 },
  ["Cl- Mg+2"] = { 0.351, 1.65, 0.00651 }, ["Ca+2 Cl-"] = { 0.3159, 1.614, 0.00014 },
  ["Na+ SO4-2"] = { 0.0273, 0.956, 0.003418 },
}

--- With halite and Pitzer's parameters for five salts, in place of the ion pairs.
---@return physics.Database
function small.pitzer()
  local database, unpaired = small.plain(), {}
  for _, species in ipairs(database.species) do
    local is_pair = species.reaction:find "^[CMN][ag]%S* %+" or species.reaction:find "^2 CO2"
    unpaired[#unpaired + 1] = not is_pair and species or nil
  end
  database.species, database.pitzer = unpaired, { interactions = {} }
  for salt, values in pairs(SALTS) do
    for i, kind in ipairs { "b0", "b1", "c0" } do
      database.pitzer.interactions[kind .. " " .. salt] = {
        values[i], kind = kind, species = { salt:match "(%S+) (%S+)" },
      }
    end
  end
  database.phases.Halite = { reaction = "NaCl = Na+ + Cl-", molar_volume = 27.1e-6 }
  database.phases.Halite.analytic = { 159.605, 8.4294e-2, -3975.6, -66.857, 0, -4.9364e-5 }
  return database
end

return small
