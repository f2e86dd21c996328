-- Terzaghi's degree of consolidation at T = 0.197.
local tufa = require "tufa"
local schemes = require "physics.schemes"

local steps = tufa.parameter("steps", 0, "equal steps; 0 leaves them to Tufa")
local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = tufa.parameter("cells", 10, "") } }
model:define {
  youngs_modulus = 1e9, poisson_ratio = 0, biot_coefficient = 1, initial_porosity = 0.2, permeability = 1e-12,
  viscosity = 1e-3,
}
local solid = model:add("poroelastic", {
  boundary = { left = { normal_traction = tufa.after(0, -1e5) }, right = "fixed" },
})
local flow = model:add("mixed-darcy", { initial = 0, boundary = { left = { pressure = 0 } } })
local dt = steps > 0 and 0.197 / steps or nil
model:run {
  step = schemes.fixed_stress { flow = flow, solid = solid }, to = 0.197, first_step = dt, max_step = dt,
  output = false,
}
tufa.record("result", -model:mean "dilation" / 1e-4)
tufa.record("exact", 0.500338)
