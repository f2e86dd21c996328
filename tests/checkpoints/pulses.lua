-- A closed column whose pressure rises by 5 Pa a second, and after 10 s by twice as much.
local tufa = require "tufa"
local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 4 } }
model:define {
  initial_porosity = 0.2, permeability = 1e-12, viscosity = 1e-3, fluid_compressibility = 1e-9, fluid_source = 1e-9,
}
local flow, steps = model:add("mixed-darcy", { initial = 0 }), 0
local function run(to)
  model:run { step = flow, to = to, first_step = 1, max_step = 1, output = { pictures = {} },
    on_step = function() steps = steps + 1 end }
end
run(10)
tufa.record("first", model:mean "pressure")
model:define { fluid_source = 2e-9 }
run(30)
tufa.record("steps", steps)
tufa.record("last", model:mean "pressure")
