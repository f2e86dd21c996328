-- Fresh water is injected through a vertical well into a buried, heterogeneous limestone that holds
-- a dense, thick brine. It fingers, rises, and dissolves the rock, which weakens and settles.
local tufa = require "tufa"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local unit = require "physics.units"

local n = tufa.parameter("divisions", 12, "divisions along x and y; there are a third as many along z")
local steps = tufa.parameter("steps", math.huge, "stop after this many steps")
local duration = tufa.parameter("duration", 2 * unit.day, "s")

local solver = { method = tufa.parameter("solver", "automatic", "direct or iterative") }

local size = { 30, 30, 10 }
local model = tufa.model { mesh = tufa.mesh.box { size = size, cells = { n, n, n // 3 } } }

model:define {
  gravity = { 0, 0, -9.81 }, temperature = 20, solid_density = 2700,
  poisson_ratio = 0.2, biot_coefficient = 0.74, fluid_compressibility = 4e-10, initial_porosity = 0.2,
  porosity = laws.porosity.biot(),
  bulk_modulus = function(s) return 8.4 * unit.GPa * math.exp(-15 * s.chemical_porosity) end,
  initial_permeability = laws.permeability.log_normal {
    mean = 2 * unit.darcy, variance = 1, lengths = { 8, 8, 3 }, seed = tufa.parameter("seed", 1, "of the rock"),
  },
  permeability = laws.permeability.exponential(),
  viscosity = laws.viscosity.log_linear { low = { 0, 1e-3 }, high = { 1.5, 5e-3 } },
  fluid_density = laws.density.linear { fresh = 1000, slope = 50 },
  surface_area = laws.surface_area.logarithmic { initial = 5 },
  longitudinal_dispersivity = 0.2, transverse_dispersivity = 0.02,
}

-- The mesh is a quarter of the pattern, with the well in one corner.
local saturated = 1.44
local brine = laws.pressure.hydrostatic { density = 1000 + 50 * saturated, at = { 0, 0, 10 }, pressure = 5 * unit.MPa }
local solid = model:add("poroelastic", {
  solver = solver,
  boundary = {
    left = "roller", right = "roller", front = "roller", back = "roller", bottom = "roller",
    top = { normal_traction = -12 * unit.MPa },
  },
})
local flow = model:add("mixed-darcy", {
  solver = solver,
  initial = brine,
  boundary = { right = { pressure = brine }, back = { pressure = brine } },
  wells = { injector = { from = { 0, 0, 10 }, to = { 0, 0, 0 }, radius = 0.1, injection_rate = 2 * unit.litre } },
})
local transport = model:add("eg-transport", {
  solver = solver,
  initial = saturated, wells = { injector = { concentration = 0.1 } },
  boundary = { right = { inflow = saturated }, back = { inflow = saturated } },
})
local chemistry = model:add("calcite-chemistry", { rate = laws.calcite.empirical(), solute_yield = 0.05 })

model:run {
  step = schemes.hmc { chemistry = chemistry, flow = flow, solid = solid, transport = transport },
  to = duration, first_step = 10, max_step = 2 * unit.hour, cfl = 0.3,
  output = { every = 12 * unit.hour, probes = { near = { 5, 5, 5 } } },
  stop_when = function() return model:summary().steps >= steps end,
}
model:plot("concentration-section.png", "concentration", { y = 1 })
