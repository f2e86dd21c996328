-- Clay over a creeping bed, with a well, heat, a reaction and an equation. format-2-ground is this, cut short.
local tufa = require "tufa"
local laws = require "physics.laws"
local schemes = require "physics.schemes"

local mesh = tufa.mesh.rectangle { size = { 4, 4 }, cells = { 2, 2 } }
mesh:add_region("bed", function(s) return s.y < 2 end)
local model = tufa.model { mesh = mesh, axisymmetric = true }
model:define {
  youngs_modulus = 1e7, poisson_ratio = 0.3, biot_coefficient = 1, initial_stress = -1e5, initial_porosity = 0.5,
  permeability = 1e-14, viscosity = 1e-3, thermal_conductivity = 2, solid_heat_capacity = 2e6,
}
local solid = model:add("poroelastic", {
  material = tufa.by_region {
    laws.material.cam_clay { critical_slope = 1, lambda = 0.2, kappa = 0.04, void_ratio = 1, overconsolidation = 1 },
    bed = laws.material.power_law_creep { creep_rate = 1e-9, reference_stress = 1e4, creep_exponent = 3 },
  },
  boundary = { right = "roller", bottom = "fixed", top = { normal_traction = -1e5 } },
})
local flow = model:add("mixed-darcy", {
  initial = 0, wells = { pump = { from = { 0, 0 }, to = { 0, 2 }, radius = 0.1, production_rate = 1e-6 } },
})
local heat = model:add("heat", { initial = 10, heat_source = tufa.product { 1e7, tufa.rate "creep_strain" } })
local decay = model:add("reactions", {
  immobile = { peat = 1 },
  reactions = {
    decay = { stoichiometry = { peat = -1 }, rate = function(s) return 1e-7 * s.temperature * s.peat end },
  },
})
local damage = model:add("equations", {
  unknowns = { damage = { initial = 0, conductivity = 1e-6, source = tufa.rate "plastic_strain" } },
})
model:run {
  step = { schemes.fixed_stress { flow = flow, solid = solid }, heat, decay, damage },
  to = 2e5, first_step = 1e4, max_step = 1e4, accuracy = false, output = { pictures = {} },
}
for _, name in ipairs { "pressure", "plastic_dilation", "creep_strain", "temperature", "peat", "damage" } do
  tufa.record(name, model:mean(name))
end
