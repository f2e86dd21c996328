-- Set c: Pitzer's activities of single salts, and solubilities in them.
local reference = require "reference"
local beaker, verify, database = reference.beaker, reference.verify, reference.database "pitzer"

local SALTS = { -- the cation and the anion, each with its element and its number
  NaCl = { "Na+", "Na", 1, "Cl-", "Cl", 1 }, KCl = { "K+", "K", 1, "Cl-", "Cl", 1 },
  CaCl2 = { "Ca+2", "Ca", 1, "Cl-", "Cl", 2 }, MgCl2 = { "Mg+2", "Mg", 1, "Cl-", "Cl", 2 },
  Na2SO4 = { "Na+", "Na", 2, "SO4-2", "S", 1 }, MgSO4 = { "Mg+2", "Mg", 1, "SO4-2", "S", 1 },
}
local MINERALS = { Halite = { "Na", "Cl" }, Gypsum = { "Ca", "S" }, Anhydrite = { "Ca", "S" }, Barite = { "Ba", "S" } }

local function brine(row)
  local salt = SALTS[row.salt]
  return {
    pH = "charge", unit = "mol/kg", temperature = row.T_C, pressure = (row.P_atm or 1) * 101325,
    [salt[2]] = salt[3] * row.salt_molal, [salt[5]] = salt[6] * row.salt_molal,
  }
end

local rows, computed = reference.rows "c_activity_pitzer", {}
for i, row in ipairs(rows) do
  local salt, model = SALTS[row.salt], beaker.fill { database = database, water = brine(row) }
  local cation, anion = beaker.read(model, "gamma_" .. salt[1]), beaker.read(model, "gamma_" .. salt[4])
  computed[i] = {
    gamma_cation = cation, gamma_anion = anion, a_water = beaker.read(model, "a_water"),
    gamma_mean = (cation ^ salt[3] * anion ^ salt[6]) ^ (1 / (salt[3] + salt[6])),
  }
end
beaker.compare(computed, rows, { "gamma_mean", label = "mean activity coefficients", relative = 0.01 })
beaker.compare(computed, rows, { "gamma_cation", "gamma_anion", label = "those of single ions", relative = 0.01 })
beaker.compare(computed, rows, { "a_water", label = "activity of water", relative = 0.001 })

-- PHREEQC's batch keeps its kilogram of water, and so does a cell with nominal volumes.
rows, computed = reference.rows "c_solubility_pitzer", {}
for i, row in ipairs(rows) do
  local water = brine(row)
  for _, element in ipairs(MINERALS[row.mineral]) do
    water[element] = water[element] or 0
  end
  local model = beaker.fill {
    database = database, water = water, volumes = "nominal",
    minerals = { [row.mineral] = { amount = beaker.per_rock(10) } },
  }
  computed[i] = { dissolved_mol = 10 - model:mean(row.mineral) / beaker.per_rock(1) }
end
beaker.compare(computed, rows, { "dissolved_mol", label = "solubilities", relative = 0.02 })
verify.finish()
