-- A front is carried half way along a column. With no dispersion, c (1 − c) would be 0 everywhere;
-- with it, and far from the ends, its integral is √(2 α x / π).
local tufa = require "tufa"

local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = tufa.parameter("cells", 20, "") } }
model:define { porosity = 0.25, flux = 1e-5, longitudinal_dispersivity = 0.002 }
local tracer = model:add("eg-transport", {
  initial = function(s) return s.x < 0.2 and 1 or 0 end, boundary = { left = { inflow = 1 } },
})
model:run {
  step = tracer, to = 1e4, cfl = tufa.parameter("cfl", 0.02, ""),
  output = { probes = { middle = 0.53 }, pictures = {} },
}
tufa.record("result", model:integrate(function(s) return s.concentration * (1 - s.concentration) end))
tufa.record("exact", math.sqrt(2 * 0.002 * 0.4 / math.pi))
