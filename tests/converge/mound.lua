-- The mean of a steady mound of water under a source that is a product of sines, on a square.
local tufa = require "tufa"

local model, edge = tufa.model { mesh = tufa.mesh.read(tufa.share "meshes/square.msh") }, { pressure = 0 }
model:define {
  permeability = 1, viscosity = 1, initial_porosity = 0.2,
  fluid_source = function(s) return 2 * math.pi ^ 2 * math.sin(math.pi * s.x) * math.sin(math.pi * s.y) end,
}
model:add("mixed-darcy", {
  initial = 0, steady_start = true, boundary = { left = edge, right = edge, bottom = edge, top = edge },
})
tufa.record("result", model:mean "pressure")
tufa.record("exact", 4 / math.pi ^ 2)
