-- Fresh water flows through a patchy limestone, and dissolves it. Units are SI.
--
--   tufa run experiment.lua --help            lists the parameters
--   tufa check experiment.lua                 looks for mistakes without solving
--   tufa run experiment.lua rate=2e-5         runs it; open results/experiment/report.html
--   tufa sweep experiment.lua seed=1:4 -j 2   runs a study
local tufa = require "tufa"
local laws = require "physics.laws"
local unit = require "physics.units"

-- A parameter can be changed on the command line.
local rate = tufa.parameter("rate", 1e-5, "injected flux, m/s")
local seed = tufa.parameter("seed", 1, "seed of the random rock")

-- For a mesh of your own: tufa.mesh.read "site.msh"
local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 2, 1 }, cells = { 40, 20 } } }

-- A field is a number, a law from the library (see `tufa law`), or any function of other fields.
model:define {
  temperature = 20, viscosity = 1 * unit.cP, initial_porosity = 0.2,
  initial_permeability = laws.permeability.log_normal { mean = unit.darcy, variance = 1, lengths = 0.2, seed = seed },
  porosity = laws.porosity.rigid(),
  permeability = function(s) return s.initial_permeability * (s.porosity / s.initial_porosity) ^ 3 end,
  surface_area = laws.surface_area.two_thirds { initial = 5 },
  solubility = laws.calcite.solubility(),
}

-- `tufa plugins NAME` lists what each plugin reads, writes and takes. Unnamed boundaries are closed.
local flow = model:add("mixed-darcy", {
  initial = 1 * unit.MPa,
  boundary = { left = { inflow = rate }, right = { pressure = 1 * unit.MPa } },
})
local transport = model:add("eg-transport", { initial = "solubility", boundary = { left = { inflow = 0 } } })
local chemistry = model:add("calcite-chemistry", { rate = laws.calcite.empirical { solubility = "solubility" } })

-- A step runs the stages in this order.
model:run {
  step = { chemistry, flow, transport },
  to = 12 * unit.hour, first_step = 1, cfl = 0.5,
  output = { every = 2 * unit.hour, probes = { outlet = { 1.95, 0.5 } } },
}

-- Recorded results go into the report, and `tufa sweep` compares them.
tufa.record("outlet_concentration", model:probe("concentration", { 1.95, 0.5 }))
tufa.record("largest_porosity", select(2, model:range "porosity"))
