-- Cryer's sphere, drained and suddenly pressed on its surface, with incompressible constituents.
local tufa = require "tufa"
local schemes = require "physics.schemes"
local follow_centre = require "support.centre_pressure"
local special = require "support.special"
local verify = require "support.verify"

-- With a radius and a load of 1, p₀ = 1, and this mobility makes the time T.
local G, nu = 1000, 0.25
local eta = (1 - nu) / (1 - 2 * nu)
local mobility = 1 / (2 * G * eta)
local roots = special.roots(function(x) return (1 - eta * x * x / 2) * math.sin(x) - x * math.cos(x) end, 200)

---@param T number
---@return number
local function centre_pressure(T)
  local sum = 0
  for _, x in ipairs(roots) do
    sum = sum + (math.sin(x) - x) / (eta * x * math.cos(x) / 2 + (eta - 1) * math.sin(x)) * math.exp(-x * x * T)
  end
  return eta * sum
end

local model = tufa.model { mesh = tufa.mesh.read(tufa.share "meshes/octant.msh") }
model:define {
  youngs_modulus = 2 * G * (1 + nu), poisson_ratio = nu, biot_coefficient = 1,
  initial_porosity = 0.2, permeability = mobility, viscosity = 1,
}
local solid = model:add("poroelastic", {
  boundary = { symmetry = "roller", outside = { normal_traction = tufa.after(0, -1) } },
})
local flow = model:add("mixed-darcy", { initial = 0, boundary = { outside = { pressure = 0 } } })

follow_centre {
  model = model,
  step = schemes.fixed_stress { flow = flow, solid = solid },
  centre = { 0, 0, 0 }, exact = centre_pressure, peak = { 1.3075, 0.0494 }, limit = 0.02, title = "Cryer",
}
verify.finish()
