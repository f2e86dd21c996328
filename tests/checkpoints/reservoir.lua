-- An axisymmetric model with a little of each kind of state that wells, regions and plates add.
local tufa = require "tufa"
local laws = require "physics.laws"

local mesh = tufa.mesh.rectangle { size = { 100, 50 }, cells = { 8, 5 } }
mesh:add_region("sands", function(s) return s.x < 50 and (s.y < 10 or s.y > 20 and s.y < 30) end)
local model = tufa.model { mesh = mesh, axisymmetric = true }
model:define {
  youngs_modulus = tufa.time_table { { 0, 1e9 }, { 1e4, 2e9 } }, poisson_ratio = 0.25, biot_coefficient = 0.9,
  initial_porosity = 0.2, porosity = 0.2, viscosity = 1e-3, permeability = 1e-13, fluid_compressibility = 4e-10,
  gravity = { 0, -10 }, solid_density = 2600, thermal_conductivity = 2, solid_heat_capacity = 2e6,
  fluid_density = laws.density.water(), fluid_dilation = laws.expansion.water(),
}
local solid = model:add("poroelastic", {
  stiffening = "incremental", boundary = { bottom = "fixed", top = { normal_traction = -1e6, rigid = true } },
})
local flow = model:add("mixed-darcy", {
  regions = "sands", initial = function(s) return s.y < 10 and 3e6 or 1e6 end,
  wells = { well = {
    from = { 0, 30 }, to = { 0, 0 }, radius = 0.1, production_rate = 2e-3, min_pressure = 9e5,
    shut = tufa.after(6e3, 1),
  } },
})
local heat = model:add("heat", { initial = function(s) return 60 - 0.03 * s.y end })
model:run {
  step = tufa.iterate { flow, solid, heat }, to = 1e4, first_step = 100, max_step = 500, accuracy = false,
  output = { every = 5e3, pictures = {}, probes = { sand = { 20, 5 } } },
}
