-- Release 0.1.0 ran this to its third step, and left format-1-wells/.
local tufa = require "tufa"

local model = tufa.model { mesh = tufa.mesh.box { size = { 30, 10, 10 }, cells = { 3, 1, 1 } } }
model:define {
  youngs_modulus = 1e9, poisson_ratio = 0.25, biot_coefficient = 1, initial_porosity = 0.2, viscosity = 1e-3,
  permeability = 1e-13, fluid_compressibility = 4e-10, thermal_conductivity = 2, solid_heat_capacity = 2e6,
}
local solid = model:add("poroelastic", { boundary = { bottom = "fixed" } })
local flow = model:add("mixed-darcy", { initial = 0, boundary = { right = { pressure = 0 } }, wells = {
  cold = { at = { 4, 5, 6 }, injection_rate = 2e-4 }, warm = { at = { 24, 5, 6 }, production_rate = 1e-4 },
} })
local heat = model:add("heat", { initial = 60, wells = { cold = { temperature = 20 } } })
model:run {
  step = { tufa.iterate { flow, solid, watch = "pressure" }, heat }, to = 1e5, first_step = 1e3, max_step = 4e3,
  output = { fields = { "pressure" }, pictures = {}, probes = { middle = { 14, 5, 6 } } },
}
