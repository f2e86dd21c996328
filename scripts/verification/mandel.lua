-- Mandel's slab, squeezed between rigid plates and drained at its sides, with incompressible
-- constituents. The mesh is a quarter of it, and the plate moves as the exact solution says.
local tufa = require "tufa"
local schemes = require "physics.schemes"
local follow_centre = require "support.centre_pressure"
local special = require "support.special"
local verify = require "support.verify"

-- With a half-width of 1, this force makes p₀ = 1, and this mobility makes the time T.
local G, nu, force = 1000, 0.2, 2
local mobility = (1 - 2 * nu) / (2 * G * (1 - nu))
local roots = special.roots(function(a) return math.sin(a) - (1 - nu) / (0.5 - nu) * a * math.cos(a) end, 400)

---@param shape fun(a: number): number
---@param T number
---@return number
local function series(shape, T)
  local sum = 0
  for _, a in ipairs(roots) do
    sum = sum + math.sin(a) * shape(a) / (a - math.sin(a) * math.cos(a)) * math.exp(-a * a * T)
  end
  return sum
end

---@param x number
---@param T number
---@return number
local function pressure(x, T)
  return 2 * series(function(a) return math.cos(a * x) - math.cos(a) end, T)
end

local plate = { T = 0, strain = 0 }
---@type tufa.Law
local function plate_displacement(s)
  if s.t ~= plate.T then
    plate = { T = s.t, strain = force / G * (0.5 * series(math.cos, s.t) - (1 - nu) / 2) }
  end
  return plate.strain * s.y
end

local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1, 0.2 }, cells = { 40, 4 } } }
model:define {
  youngs_modulus = 2 * G * (1 + nu), poisson_ratio = nu, biot_coefficient = 1,
  initial_porosity = 0.2, permeability = mobility, viscosity = 1,
}
local solid = model:add("poroelastic", {
  boundary = { left = "roller", bottom = "roller", top = { displacement_y = plate_displacement } },
})
local flow = model:add("mixed-darcy", { initial = 0, boundary = { right = { pressure = 0 } } })

follow_centre {
  model = model,
  step = schemes.fixed_stress { flow = flow, solid = solid },
  centre = { 0, 0 }, exact = function(T) return pressure(0, T) end,
  peak = { 1.1069, 0.0716 }, limit = 0.01, title = "Mandel",
}
verify.small("pressure everywhere at T = 0.5, over p₀",
  verify.worst_error(model, "pressure", function(s) return pressure(s.x, s.t) end), 0.01)
verify.near("force on the plate", -model:mean("stress")[2][2], force, 0.01)
verify.finish()
