-- Carbonic acid flows into a limestone core that carries its load with ease. It dissolves the cement between the
-- grains, until their pores collapse. The rock then compacts where the acid has reached, and the core shortens.
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local unit = require "physics.units"

local rate = tufa.parameter("rate", 1e-3, "injected flux, m/s")
local volumes = tufa.parameter("volumes", 100, "water injected, in volumes of the core")
local load = tufa.parameter("load", 25, "on the inlet, MPa") * unit.MPa
local n = tufa.parameter("divisions", 10, "across the core")
local length, height, phi0, pressure = 0.08, 0.02, 0.25, 5 * unit.MPa

local model = tufa.model { mesh = tufa.mesh.rectangle { size = { length, height }, cells = { 4 * n, n } } }
model:define {
  temperature = 25, viscosity = 1e-3, fluid_compressibility = 4e-10,
  youngs_modulus = 12 * unit.GPa, poisson_ratio = 0.3, biot_coefficient = 0.9,
  initial_porosity = phi0,
  initial_permeability = laws.permeability.log_normal {
    mean = 0.1 * unit.darcy, variance = 0.3, lengths = 6 * unit.mm, seed = 1,
  },
  porosity = laws.porosity.biot(),
  permeability = laws.permeability.kozeny_carman(),
  effective_diffusion = laws.diffusion.effective { molecular = 2e-9 },
  preconsolidation = function(s) return 40 * unit.MPa * math.exp(-s.chemical_porosity / 0.06) end,
}

local solid = model:add("poroelastic", {
  material = laws.material.cam_clay_rock { critical_slope = 1.4, lambda = 0.04, void_ratio = phi0 / (1 - phi0) },
  boundary = { left = { normal_traction = -load }, right = "roller", bottom = "roller", top = "roller" },
})
local flow = model:add("mixed-darcy", {
  initial = pressure, boundary = { left = { inflow = rate }, right = { pressure = pressure } },
})
local chemistry, transport = geochemistry.add(model, {
  waters = {
    resident = { pH = "charge", CO2 = 2 * unit.MPa, Ca = "Calcite" },
    acid = { pH = "charge", CO2 = 2 * unit.MPa, pressure = pressure },
  },
  minerals = { Calcite = { volume_fraction = 0.7, rate = laws.mineral.two_thirds { k = 0.4 } } },
  initial = "resident", inflow = { left = "acid" },
})

local duration = volumes * length / rate
model:run {
  step = schemes.hmc { chemistry = chemistry, flow = flow, solid = solid, transport = transport },
  to = duration, max_step = duration / 100,
  output = {
    every = duration / 5, pictures = { "plastic_dilation" },
    probes = { inlet = { 0, height / 2 } }, probe_fields = { "displacement_x" },
  },
}
tufa.record("greatest_compaction", -model:range "plastic_dilation")
tufa.record("shortening", model:probe("displacement_x", { 0, height / 2 }))
