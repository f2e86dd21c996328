-- Set g: feldspars, quartz and calcite react for 70 years, in steps of at most `step` seconds.
local tufa = require "tufa"
local laws = require "physics.laws"
local reference = require "reference"
local beaker, verify = reference.beaker, reference.verify

local step = tufa.parameter("step", 0, "the longest step; 0 leaves it to Tufa")
local KINETIC = { -- mol, m², k_acid, k_neutral, J/mol
  ["K-feldspar"] = { 1.5, 12, 2e-10, 4e-13, 45000 }, Albite = { 1, 8, 7e-11, 3e-13, 65000 },
  Quartz = { 20, 60, 0, 1e-14, 88000 }, Calcite = { 0.4, 0.002, 0.5, 1.5e-6, 23000 },
}
local minerals, amounts = { Kaolinite = { amount = 0 } }, { "Kaolinite" }
for name, it in pairs(KINETIC) do
  minerals[name] = {
    amount = beaker.per_rock(it[1]),
    rate = laws.mineral.transition_state {
      area = beaker.per_rock(it[2]), acid = it[3], neutral = it[4], activation_energy = it[5],
    },
  }
end
local model, chemistry = beaker.fill {
  database = reference.database "phreeqc", minerals = minerals,
  water = {
    pH = "charge", Na = 5, K = 0.1, Ca = 0.5, Cl = 6.1, C = 20, Si = 0.05, Al = 1e-6, unit = "mmol/L", temperature = 60,
  },
}

local rows, computed = reference.rows "g_kinetics", {}
local totals = { "tot_Na", "tot_K", "tot_Ca", "tot_C", "tot_Si", "tot_Al" }
local worst_dissolved = 0
for i, row in ipairs(rows) do
  model:run {
    step = chemistry, to = row.time_s, output = false,
    max_step = step > 0 and step or nil, first_step = step > 0 and step or nil,
  }
  computed[i] = reference.read(model, { "pH", table.unpack(totals) })
  computed[i].Kaolinite = model:mean "Kaolinite" / beaker.per_rock(1)
  for name, it in pairs(KINETIC) do
    local largest = 0
    for earlier = 1, i do
      largest = math.max(largest, math.abs(rows[earlier]["dissolved_" .. name]))
    end
    local dissolved = it[1] - model:mean(name) / beaker.per_rock(1)
    worst_dissolved = math.max(worst_dissolved, math.abs(dissolved - row["dissolved_" .. name]) / largest)
  end
end
beaker.compare(computed, rows, { "pH", label = "pH", absolute = 0.002 })
beaker.compare(computed, rows, { label = "totals", relative = 0.005, table.unpack(totals) })
beaker.compare(computed, rows, { label = "kaolinite", relative = 0.005, table.unpack(amounts) })
verify.small("amounts dissolved, over their largest so far", worst_dissolved, 0.005)
verify.finish()
