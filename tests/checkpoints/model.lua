-- A small run with every kind of state: all the plugins of the channel, a well, a limiter, a law
-- that remembers, and factors that are reused. format-1/ holds its first ten steps at size=2.
local tufa = require "tufa"
local laws = require "physics.laws"
local schemes = require "physics.schemes"

local n = tufa.parameter("size", 12, "divisions")
local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 2, 1 }, cells = { 2 * n, n } } }
model:define {
  bulk_modulus = 1e9, poisson_ratio = 0.2, biot_coefficient = 0.8, initial_porosity = 0.2, temperature = 20,
  porosity = laws.porosity.biot(),
  initial_permeability = laws.permeability.log_normal {
    mean = tufa.parameter("k", 1e-11, "m²"), variance = 1, lengths = 0.3, seed = 1,
  },
  permeability = laws.permeability.exponential(),
  viscosity = laws.viscosity.log_linear { low = { 0, 1e-3 }, high = { 1.5, 1e-2 } },
  surface_area = laws.surface_area.logarithmic { initial = 100 },
  peak = tufa.law(function(s) return math.max(s.pressure, s.before) end, { before = tufa.previous("peak", 0) }),
}
local solid = model:add("poroelastic", { boundary = { left = "roller", right = "roller", bottom = "roller" } })
local flow = model:add("mixed-darcy", {
  initial = 1e5, boundary = { left = { inflow = tufa.after(30, 1e-4) }, right = { pressure = 1e5 } },
  wells = { pump = { at = { 1.3, 0.4 }, production_rate = 1e-5 } },
})
local transport = model:add("eg-transport", { initial = 1, order = 3, boundary = { left = { inflow = 0.1 } } })
local chemistry = model:add("calcite-chemistry", { rate = laws.calcite.empirical() })
model:run {
  step = schemes.hmc { chemistry = chemistry, flow = flow, solid = solid, transport = transport },
  to = tufa.parameter("to", 1000, "s"), first_step = 5, max_step = 20,
  output = { every = 200, probes = { middle = { 1.02, 0.53 } }, pictures = {}, checkpoint_steps = 7 },
}
