-- One core flood under three reaction laws, the last of them in C. Any can be swapped:
--   tufa run three_laws.lua 'second=first_order{k=1e-5}' third=./my_laws.so:my_rate
local tufa = require "tufa"
local laws = require "physics.laws"
local unit = require "physics.units"

local names = {
  tufa.parameter("first", "empirical", "a rate law"),
  tufa.parameter("second", "transition_state", "a rate law"),
  tufa.parameter("third", "channel-laws:power_rate", "a rate law"),
}
local days = tufa.parameter("days", 3, "of flooding")

local plot = { title = ("Porosity after %g days"):format(days), x_label = "x (m)", y_label = "porosity" }
for number, name in ipairs(names) do
  local model = tufa.model { mesh = tufa.mesh.interval { size = 0.3, cells = 60 }, name = "law-" .. number }
  model:define {
    temperature = 20, viscosity = 1e-3, initial_porosity = 0.2, initial_permeability = 0.5 * unit.darcy,
    porosity = laws.porosity.rigid(),
    permeability = laws.permeability.kozeny_carman(),
    surface_area = laws.surface_area.two_thirds { initial = 500 },
    solubility = laws.calcite.solubility(),
  }
  local flow = model:add("mixed-darcy", {
    initial = 1e6, boundary = { left = { inflow = 5e-5 }, right = { pressure = 1e6 } },
  })
  local transport = model:add("eg-transport", { initial = "solubility", boundary = { left = { inflow = 0 } } })
  local chemistry = model:add("calcite-chemistry", { rate = tufa.named_law(name, laws.calcite) })
  -- A step must stay short beside the time that the reaction takes, or the front is too sharp.
  model:run { step = { chemistry, flow, transport }, to = days * unit.day, max_step = 30 }
  plot[number] = { x = model:values "x", y = model:values "porosity", label = name }
end
tufa.plot("comparison.png", plot)
