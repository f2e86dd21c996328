-- Heat is drawn from a limestone at 70 °C, and the water goes back in at 30 °C. Calcite is more
-- soluble in the cold, so it dissolves at the injector, and comes out again where the water warms.
-- The temperature drives the solubility, the rate, the viscosity, the density, the pore pressure and the
-- stress. The column producer_temperature of the history has what comes up.
local tufa = require "tufa"
local laws = require "physics.laws"
local unit = require "physics.units"

local years = tufa.parameter("years", 10, "length of the run")
local cold = tufa.parameter("cold", 30, "temperature of the injected water, °C")
local rate = 0.2 * unit.litre -- for each metre across this vertical section

local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 800, 200 }, cells = { 64, 16 } } }
model:define {
  gravity = { 0, -9.81 }, solid_density = 2700, youngs_modulus = 20 * unit.GPa, poisson_ratio = 0.25,
  biot_coefficient = 0.7, initial_porosity = 0.15, fluid_compressibility = 4e-10,
  thermal_conductivity = 2.5, solid_heat_capacity = 2.3e6, longitudinal_dispersivity = 5, transverse_dispersivity = 1,
  initial_permeability = 300 * unit.mD,
  porosity = laws.porosity.biot(),
  permeability = laws.permeability.kozeny_carman(),
  surface_area = laws.surface_area.two_thirds { initial = 100 },
  solubility = laws.calcite.solubility(),
  viscosity = laws.viscosity.water(),
  fluid_density = laws.density.water(),
  fluid_dilation = laws.expansion.water(),
  free_dilation = laws.expansion.thermal { linear = 8e-6 },
}

local at_rest = laws.pressure.hydrostatic { density = 977.77, at = { 0, 200 }, pressure = 20 * unit.MPa }
local solid = model:add("poroelastic", {
  boundary = { left = "roller", right = "roller", bottom = "roller", top = { normal_traction = -45 * unit.MPa } },
})
local flow = model:add("mixed-darcy", {
  initial = at_rest, boundary = { left = { pressure = at_rest }, right = { pressure = at_rest } },
  wells = {
    injector = { from = { 155, 150 }, to = { 155, 50 }, injection_rate = rate },
    producer = { from = { 645, 150 }, to = { 645, 50 }, production_rate = rate },
  },
})
local warm, saturated = { inflow = 70 }, { inflow = tufa.initial "solubility" }
local heat = model:add("heat", {
  initial = 70, boundary = { left = warm, right = warm }, wells = { injector = { temperature = cold } },
})
local transport = model:add("eg-transport", {
  initial = "solubility", boundary = { left = saturated, right = saturated },
  wells = { injector = { concentration = tufa.initial "solubility" } },
})
local chemistry = model:add("calcite-chemistry", { rate = laws.calcite.transition_state { solubility = "solubility" } })

model:run {
  step = { chemistry, tufa.iterate { flow, solid, heat }, transport },
  to = years * unit.year, first_step = unit.hour, max_step = 10 * unit.day,
  output = { every = 2 * unit.year, pictures = { "temperature", "chemical_porosity" } },
}
