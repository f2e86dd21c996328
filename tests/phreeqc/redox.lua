-- Set e: a sweep of pH and pe, and pyrite that is oxidised in a closed batch.
local reference = require "reference"
local beaker, verify, database = reference.beaker, reference.verify, reference.database "phreeqc"

local function compare(name, computed, rows, totals)
  beaker.compare(computed, rows, { "pH", label = name .. ": pH", absolute = 0.02 })
  beaker.compare(computed, rows, { "pe", label = name .. ": pe", absolute = 0.05 })
  beaker.compare(computed, rows, { label = name .. ": totals", relative = 0.02, above = 1e-9, table.unpack(totals) })
end

local rows, computed = reference.rows "e_pe_sweep", {}
local totals = { "tot_Fe(2)", "tot_Fe(3)", "tot_S(6)", "tot_S(-2)", "tot_N(5)", "tot_N(3)", "tot_N(0)", "tot_N(-3)" }
for i, row in ipairs(rows) do
  local model = beaker.fill {
    database = database, water = {
      pH = row.pH, pe = row.pe, Na = 10, Cl = 9, Fe = 0.01, S = 0.4, N = 0.2, unit = "mmol/kg",
    },
  }
  computed[i] = reference.read(model, { "pH", "pe", table.unpack(totals) })
end
compare("sweep", computed, rows, totals)

-- The oxygen is a mineral so soluble that all of it dissolves at once.
database.phases.Oxygen = { reaction = "O2 = O2", log_k = 3, molar_volume = 0 }
local MINERALS = { Pyrite = 0.02, Calcite = 0.016, Goethite = 0, Gypsum = 0 }
rows, computed = reference.rows "e_pyrite", {}
totals = { "tot_Ca", "tot_C(4)", "tot_C(-4)", "tot_S(6)", "tot_S(-2)", "tot_Fe(2)", "tot_Fe(3)", "m_O2" }
for i, row in ipairs(rows) do
  local minerals = { Oxygen = { amount = beaker.per_rock(row.O2_added_mol) } }
  for name, amount in pairs(MINERALS) do
    minerals[name] = { amount = beaker.per_rock(amount) }
  end
  local model = beaker.fill {
    database = database, minerals = minerals,
    water = { pH = "charge", pe = 4, Na = 2e-3, Cl = 2e-3, Ca = 0, C = 0, Fe = 0, S = 0 },
  }
  computed[i] = reference.read(model, { "pH", "pe", table.unpack(totals) })
  for name in pairs(MINERALS) do
    computed[i][name] = model:mean(name) / beaker.per_rock(1)
  end
end
compare("pyrite", computed, rows, { "Pyrite", "Calcite", "Goethite", "Gypsum", table.unpack(totals) })
verify.finish()
