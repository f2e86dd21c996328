-- Rock salt that creeps by a power law: a core under a constant stress, a core that is held and relaxes, and a
-- cavern that closes. For the last, Norton's steady flow of a thick cylinder has the speed C/r.
local tufa = require "tufa"
local laws = require "physics.laws"
local unit = require "physics.units"
local verify = require "support.verify"

local E, rate, reference, n = 3e10, 1e-10, 1e7, 5
local salt = laws.material.power_law_creep { creep_rate = rate, reference_stress = reference, creep_exponent = n }

---@param mesh tufa.Mesh
---@param boundary table
---@return tufa.Model, tufa.Plugin
local function model_of(mesh, boundary)
  local model = tufa.model { mesh = mesh, axisymmetric = mesh.dimension < 3 }
  model:define { youngs_modulus = E, poisson_ratio = 0.25 }
  return model, model:add("poroelastic", { material = salt, boundary = boundary })
end

local core, stress = tufa.mesh.box { size = { 0.05, 0.05, 0.1 }, cells = { 1, 1, 2 } }, 1.5e7

local model, solid = model_of(core, {
  left = "roller", front = "roller", bottom = "roller", top = { normal_traction = tufa.after(0, -stress) },
})
model:run { step = solid, to = unit.year }
verify.near("constant stress: strain after a year", -model:mean "strain_zz",
  stress / E + rate * (stress / reference) ^ n * unit.year, 0.005)

model, solid = model_of(core, {
  left = "roller", front = "roller", bottom = "roller", top = { displacement_z = -0.1 * stress / E },
})
local times, computed, expected, worst = {}, {}, {}, 0
for i = 1, 16 do
  times[i] = 1e4 * 2 ^ i
  model:run { step = solid, to = times[i] }
  computed[i] = -model:mean "stress_zz"
  expected[i] = reference * ((stress / reference) ^ (1 - n) + (n - 1) * E * rate * times[i] / reference) ^ (1 / (1 - n))
  worst = math.max(worst, math.abs(computed[i] - expected[i]))
end
verify.small("relaxation over 20 years, of the first stress", worst / stress, 0.005)
tufa.plot("plot.png", {
  { x = times, y = computed, points = true, label = "Tufa" }, { x = times, y = expected, label = "exact" },
  x_label = "time", x_unit = "s", x_log = true, y_label = "stress in a core that is held", y_unit = "Pa",
})

local a, b, load = 30, 300, 1e7
model, solid = model_of(tufa.mesh.interval { size = 1, cells = 40 }:transform(function(s)
  return { a * (b / a) ^ s.x }
end), { right = { normal_traction = -load } })
model:run { step = solid, to = 1000 * unit.year }
local before = model:probe("displacement_x", { a })
model:run { step = solid, to = 2000 * unit.year }
local wall_stress = math.sqrt(3) * load / n / (1 - (a / b) ^ (2 / n))
verify.near("cavern: steady closure in 1,000 years (m)", before - model:probe("displacement_x", { a }),
  math.sqrt(3) / 2 * a * rate * (wall_stress / reference) ^ n * 1000 * unit.year, 0.005)
verify.finish()
