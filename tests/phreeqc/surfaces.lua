-- Set f: Zn and Pb on hydrous ferric oxide. The oxide is added bare to a water with PHREEQC's final Na.
local reference = require "reference"
local beaker, verify, database = reference.beaker, reference.verify, reference.database "phreeqc"

local rows, computed = reference.rows "f_surface", {}
for i, row in ipairs(rows) do
  local per_rock = beaker.per_rock(1) / row.water_kg
  local model = beaker.fill {
    database = database,
    water = { pH = "charge", Na = row.tot_Na, Cl = row.tot_Cl, [row.metal] = row.total_molal / row.water_kg },
    surfaces = {
      Hfo = {
        sites = { Hfo_s = 1.2e-5 * per_rock, Hfo_w = 4.5e-4 * per_rock }, area = 120 * per_rock,
        electrostatics = row.electrostatics, bare = true,
      },
    },
  }
  local function molality(species) return beaker.read(model, "m_" .. species) end
  computed[i] = {
    pH = model:mean "pH", dissolved = beaker.read(model, "tot_" .. row.metal),
    strong = molality("Hfo_sO" .. row.metal .. "+"), weak = molality("Hfo_wO" .. row.metal .. "+"),
    ["Hfo_wOH2+"] = molality "Hfo_wOH2+", ["Hfo_wO-"] = molality "Hfo_wO-",
  }
end
beaker.compare(computed, rows, { "pH", label = "pH", absolute = 0.02 })
beaker.compare(computed, rows, {
  "dissolved", "strong", "weak", "Hfo_wOH2+", "Hfo_wO-", label = "totals", relative = 0.02, above = 1e-9,
})
verify.finish()
