-- Brine saturated with CO₂ is injected from a well into a limestone at 15 MPa and 60 °C, under 35 MPa of
-- overburden. The acid opens the more permeable beds, which then take more of it, soften and compact.
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local unit = require "physics.units"

local days = tufa.parameter("days", 15, "of injection")
local n = tufa.parameter("divisions", 16, "across the limestone")
local pressure, temperature, salt = 15 * unit.MPa, 60, tufa.parameter("salt", 1, "NaCl, mol/kg")

local model = tufa.model {
  axisymmetric = true, mesh = tufa.mesh.rectangle {
    origin = { 0.1, 0 }, size = { 0.6, 0.4 }, cells = { 3 * n // 2, n },
  },
}
model:define {
  temperature = temperature, viscosity = 5.3e-4, fluid_compressibility = 4e-10,
  poisson_ratio = 0.25, biot_coefficient = 0.8, initial_porosity = 0.15,
  bulk_modulus = function(s) return 12 * unit.GPa * math.exp(-5 * s.chemical_porosity) end,
  initial_permeability = laws.permeability.log_normal {
    mean = 0.05 * unit.darcy, variance = 1, lengths = { 0.5, 0.05 }, seed = tufa.parameter("seed", 1, "of the rock"),
  },
  porosity = laws.porosity.biot(),
  permeability = laws.permeability.power { exponent = 5 },
  effective_diffusion = laws.diffusion.effective { molecular = 4e-9 },
}

local solid = model:add("poroelastic", {
  boundary = {
    left = { normal_traction = -pressure }, right = "roller", bottom = "roller", top = {
      normal_traction = -35 * unit.MPa,
    },
  },
})
local flow = model:add("mixed-darcy", {
  initial = pressure, boundary = { left = { pressure = pressure + 3e4 }, right = { pressure = pressure } },
})
local chemistry, transport = geochemistry.add(model, {
  waters = {
    formation = {
      pH = "charge", Na = salt, Cl = salt, C = 5e-3, Ca = "Calcite", unit = "mol/kg", temperature = temperature,
    },
    injected = { pH = "charge", Na = salt, Cl = salt, CO2 = pressure, unit = "mol/kg", temperature = temperature },
  },
  minerals = { Calcite = { volume_fraction = 0.3, rate = laws.mineral.two_thirds { k = 4e-3 } } },
  initial = "formation", inflow = { left = "injected" },
})

model:run {
  step = schemes.hmc { chemistry = chemistry, flow = flow, solid = solid, transport = transport },
  to = days * unit.day, max_step = 2 * unit.hour,
  output = { every = days * unit.day / 4, pictures = { "porosity", "pH" } },
}
tufa.record("calcite_dissolved_m3", model:integrate "chemical_porosity")
tufa.record("injected_carbon_mol_per_m3", model:mean "injected.C")
tufa.record("least_pH", (model:range "pH"))
