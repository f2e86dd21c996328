-- A soft block with incompressible constituents and almost no permeability is suddenly bent. Before
-- any fluid has moved, the pressure is half the bending stress: a plane, against which a
-- checkerboard would show.
local tufa = require "tufa"
local schemes = require "physics.schemes"
local verify = require "support.verify"

local stress = 1e3

---@type tufa.Law
local function exact(s)
  return -stress * (s.y - 0.5) / 2
end

---@param dimension 2|3
---@param nu number
---@param is_plain boolean with no acceleration
---@return tufa.Model, integer sweeps
local function bend(dimension, nu, is_plain)
  local mesh = verify.unstructured(dimension, dimension == 2 and 2 or verify.full and 2 or 1)
  local E = 1e5
  local curvature = stress * (1 + nu) / (2 * E)
  local model = tufa.model { mesh = mesh }
  model:define {
    youngs_modulus = E, poisson_ratio = nu, biot_coefficient = 1,
    initial_porosity = 0.4, permeability = 1e-18, viscosity = 1e-3, switch = tufa.after(0, 1),
  }
  local boundary = {
    left = { displacement_x = 0, displacement_y = function(s) return -s.switch * curvature * (s.y - 0.5) ^ 2 / 2 end },
    right = { normal_traction = function(s) return s.switch * stress * (s.y - 0.5) end },
  }
  if dimension == 3 then
    -- Plane strain. Here the mesh's y runs from front to back, and its z from bottom to top.
    boundary.bottom, boundary.top = "roller", "roller"
  end
  local solid = model:add("poroelastic", { boundary = boundary })
  local flow = model:add("mixed-darcy", { initial = 0 })
  model:step(schemes.fixed_stress(is_plain and { flow = flow, solid = solid, anderson = 0, max_sweeps = 20000 }
    or { flow = flow, solid = solid }), 1)
  return model, model:summary().sweeps
end

for dimension = 2, 3 do
  for _, nu in ipairs { 0.25, 0.49 } do
    local label = ("%dD, ν = %g: "):format(dimension, nu)
    for _, is_plain in ipairs { true, false } do
      local model, sweeps = bend(dimension, nu, is_plain)
      local method = is_plain and "plain" or "by default"
      verify.note(label .. "sweeps, " .. method, sweeps)
      verify.small(label .. "pressure off the plane, " .. method,
        verify.worst_error(model, "pressure", exact) / (stress / 4), 0.05)
      if dimension == 2 then
        model:plot("plot.png", "pressure")
      end
    end
  end
end
verify.finish()
