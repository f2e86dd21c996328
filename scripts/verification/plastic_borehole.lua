-- A borehole is drilled at once into Drucker-Prager rock under an isotropic stress, in plane strain.
--
-- The plastic ring is self-similar: the state at r/c is the same for any plastic radius c. So the way inwards from c
-- is also each point's loading path, and equilibrium, compatibility and the flow rule are equations in ln(r/c).
-- They are integrated here, with the cone written as √J₂ + α I₁ = k.
local tufa = require "tufa"
local laws = require "physics.laws"
local verify = require "support.verify"

local RADIUS, REACH = 0.1, 10
local K, G, in_situ, mud, cohesion, degrees = 8e9, 5e9, 30e6, 2e6, 3e6, 30
local phi = math.rad(degrees)

--- Drucker and Prager's own fit to Mohr-Coulomb, and the one for rock that does not dilate.
local root = math.sqrt(9 + 12 * math.tan(phi) ^ 2)
local cones = {
  [degrees] = { alpha = math.tan(phi) / root, k = 3 * cohesion / root, flow = math.tan(phi) / root },
  [0] = { alpha = math.sin(phi) / 3, k = cohesion * math.cos(phi), flow = 0 },
}

--- Of y = { σ_r, σ_θ, σ_z, ε_r, ε_θ }, by ln(r/c).
---@param cone table
---@param y number[]
---@return table
local function slopes(cone, y)
  local mean = (y[1] + y[2] + y[3]) / 3
  local root_j2 = math.sqrt(((y[1] - mean) ^ 2 + (y[2] - mean) ^ 2 + (y[3] - mean) ^ 2) / 2)
  local function stiffness(i, j)
    local of_flow = G * (y[i] - mean) / root_j2 + 3 * K * cone.flow
    local of_yield = G * (y[j] - mean) / root_j2 + 3 * K * cone.alpha
    return K - 2 * G / 3 + (i == j and 2 * G or 0) - of_flow * of_yield / (G + 9 * K * cone.alpha * cone.flow)
  end
  local hoop = y[4] - y[5]
  local radial = (y[2] - y[1] - stiffness(1, 2) * hoop) / stiffness(1, 1)
  local function stress(i) return stiffness(i, 1) * radial + stiffness(i, 2) * hoop end
  return tufa.tensor.new { stress(1), stress(2), stress(3), radial, hoop }
end

---@param cone table
---@return number plastic_radius, number wall_displacement, table hoop_stress as a series
local function exact(cone)
  local shear, x, h = cone.k + 3 * cone.alpha * in_situ, 0, -1e-4
  local y = tufa.tensor.new { shear - in_situ, -shear - in_situ, -in_situ, shear / (2 * G), -shear / (2 * G) }
  local logs, series = {}, { x = {}, y = {} }
  while y[1] < -mud do
    logs[#logs + 1], series.y[#logs + 1] = x, -y[2]
    x, y = x + h, verify.runge_kutta(function(_, at) return slopes(cone, at) end, x, y, h)
  end
  for i, log in ipairs(logs) do
    series.x[i] = RADIUS * math.exp(log - x)
  end
  return RADIUS * math.exp(-x), RADIUS * y[5], series
end

---@param x number
---@return number
local function radius(x) return RADIUS * (REACH / RADIUS) ^ (0.25 * x + 0.75 * x ^ 6) end

local line = tufa.mesh.interval { size = 1, cells = 200 }:transform(function(s) return { radius(s.x) } end)
local curves = { x_label = "radius", x_unit = "m", y_label = "hoop compression", y_unit = "Pa" }
for _, case in ipairs { { line, 0 }, { line, degrees }, { verify.quarter_ring(radius, 80, 16), degrees } } do
  local mesh, dilation_angle = case[1], case[2]
  local is_line = mesh == line
  local model = tufa.model { mesh = mesh, axisymmetric = is_line }
  model:define { bulk_modulus = K, poisson_ratio = (3 * K - 2 * G) / (6 * K + 2 * G), initial_stress = -in_situ }
  model:add("poroelastic", {
    material = laws.material.drucker_prager {
      cohesion = cohesion, friction_angle = degrees, dilation_angle = dilation_angle,
    },
    boundary = {
      left = { normal_traction = -mud }, right = { normal_traction = -in_situ },
      bottom = not is_line and "roller" or nil, top = not is_line and "roller" or nil,
    },
  })
  model:solve()

  local plastic_radius, displacement, series = exact(cones[dilation_angle])
  local yielded = model:integrate(function(s) return s.plastic_strain > 0 and 1 or 0 end) * (is_line and 1 or 4)
  local label = ("%dD, dilation at %d°: "):format(mesh.dimension, dilation_angle)
  verify.near(label .. "plastic radius (m)", math.sqrt(RADIUS ^ 2 + yielded / math.pi), plastic_radius, 0.02)
  verify.near(label .. "displacement of the wall (m)",
    model:probe("displacement_x", { RADIUS, not is_line and 0 or nil }), displacement, 0.02)
  if is_line then
    local points = { x = {}, y = {}, points = true, label = ("dilation at %d°"):format(dilation_angle) }
    for i = 1, 30 do
      points.x[i], points.y[i] = RADIUS * (1 + i / 15), -model:probe("stress_zz", { RADIUS * (1 + i / 15) })
    end
    series.label = points.label
    table.move({ series, points }, 1, 2, #curves + 1, curves)
  end
end
tufa.plot("plot.png", curves)
verify.finish()
