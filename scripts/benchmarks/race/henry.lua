-- Henry's salt-water problem, with the sea's salt entering only with its water. The result is the mean
-- concentration after half a day, as a share of the sea's.
local tufa = require "tufa"

local n = tufa.parameter("n", 20, "the grid has 2 n × n squares")
local steps = tufa.parameter("steps", 100, "equal steps")
local space = tufa.parameter("flux_space", "", "of mixed-darcy, if not its default")

local LIMIT = 0.166268 -- of fine grids
local DAY, GRAVITY, POROSITY = 86400, 10, 0.35
local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 2, 1 }, cells = { 2 * n, n } } }
model:define {
  permeability = 1e-9, viscosity = 1e-3, initial_porosity = POROSITY, gravity = { 0, -GRAVITY },
  effective_diffusion = POROSITY * 0.57024 / DAY,
  fluid_density = function(s) return 1000 + 24.5 * s.concentration end,
}
local flow = model:add("mixed-darcy", {
  flux_space = space ~= "" and space or nil,
  initial = 0,
  boundary = {
    left = { inflow = 5.7024 / DAY }, right = { pressure = function(s) return 1024.5 * GRAVITY * (1 - s.y) end },
  },
})
local transport = model:add("eg-transport", {
  stabilisation = 0, -- the problem has diffusion alone
  initial = 1, boundary = { left = { inflow = 0 }, right = { inflow = 1 } },
})
local dt = DAY / 2 / steps
model:run { step = { flow, transport }, to = DAY / 2, first_step = dt, max_step = dt, output = false }
tufa.record("salt", model:mean "concentration")
tufa.record("error", model:mean "concentration" / LIMIT - 1)
