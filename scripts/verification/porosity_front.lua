-- Benchmark B1 of Xie et al. (2015): acid water dissolves the calcite of a column over 120 years, and
-- speeds up as the permeability grows. The expected fronts are MIN3P's, within 5% or one of its cells.
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"
local laws = require "physics.laws"
local unit = require "physics.units"
local follow_elements = require "support.elements"
local verify = require "support.verify"

local step_days = tufa.parameter("step", 4, "longest step, days")
local model = tufa.model { mesh = tufa.mesh.interval { size = 2, cells = 80 } }
-- With a viscosity of 1, the pressure is the head and the permeability the conductivity.
model:define {
  temperature = 25, viscosity = 1, initial_porosity = 0.35, initial_permeability = 10 / unit.day,
  porosity = laws.porosity.rigid(), permeability = laws.permeability.kozeny_carman(),
}
local flow = model:add("mixed-darcy", {
  initial = 0, boundary = { left = { pressure = 0.007 }, right = { pressure = 0 } },
})
local chemistry, transport = geochemistry.add(model, {
  log_k = { Calcite = -8.475 },
  waters = {
    resident = { pH = "charge", Ca = 1.57e-4, C = 2.57e-4 },
    acid = { pH = "charge", Ca = 1e-4, C = 1e-2, S = 6.46e-4 },
  },
  minerals = { Calcite = { volume_fraction = 0.3, rate = laws.mineral.two_thirds { k = 5e-8 * unit.mol_per_litre } } },
  initial = "resident", inflow = { left = "acid" }, transport = { order = 1 },
})
local on_step, check_elements = follow_elements(model, { Ca = { Calcite = 1 }, C = { Calcite = 1 }, S = {} })

local plot, x = { title = "Benchmark B1", x_label = "x (m)", y_label = "porosity" }, model:values "x"
for _, expected in ipairs { { 10, 0.082 }, { 100, 1.159 }, { 120, 1.802 } } do
  model:run {
    step = { chemistry, flow, transport }, to = expected[1] * unit.year, first_step = 100,
    max_step = step_days * unit.day,
    on_step = on_step, output = false,
  }
  local phi, cell = model:values "porosity", 1
  while phi[cell + 2] and phi[cell + 1] > 0.5 do
    cell = cell + 1
  end
  local front = x[cell] + (x[cell + 1] - x[cell]) * (phi[cell] - 0.5) / (phi[cell] - phi[cell + 1])
  verify.near(("front at %d years, m"):format(expected[1]), front, expected[2], math.max(0.05, 0.025 / expected[2]))
  table.insert(plot, { x = x, y = phi, label = expected[1] .. " years" })
end
check_elements()
tufa.plot("plot.png", plot)
verify.finish()
