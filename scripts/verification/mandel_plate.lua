-- Mandel's slab under a rigid plate that carries a given force, with compressible water and grains (Cheng and
-- Detournay, 1988). The mesh is a quarter of it.
local tufa = require "tufa"
local schemes = require "physics.schemes"
local special = require "support.special"
local verify = require "support.verify"

local width, height, traction = 100, 10, 6e6
local K, nu, alpha, phi, c_f, mobility = 3.3e9, 0.2, 0.8, 0.2, 4e-10, 1e-10
local G, M = 1.5 * K * (1 - 2 * nu) / (1 + nu), 1 / (phi * c_f + (alpha - phi) * (1 - alpha) / K)
local K_u = K + alpha * alpha * M
local nu_u = (3 * K_u - 2 * G) / (6 * K_u + 2 * G)
local p0 = traction * alpha * M / K_u * (1 + nu_u) / 3
local time_scale = width ^ 2 * (K_u + 4 * G / 3) / (mobility * M * (K + 4 * G / 3))
local roots = special.roots(function(a) return math.sin(a) - (1 - nu) / (nu_u - nu) * a * math.cos(a) end, 100)

---@param shape fun(a: number): number
---@param t number
---@return number
local function series(shape, t)
  local sum = 0
  for _, a in ipairs(roots) do
    sum = sum + math.sin(a) * shape(a) / (a - math.sin(a) * math.cos(a)) * math.exp(-a * a * t / time_scale)
  end
  return sum
end

---@type tufa.Law
local function pressure(s)
  return 2 * p0 * series(function(a) return math.cos(a * s.x / width) - math.cos(a) end, s.t)
end

---@param t number
---@return number
local function settlement(t)
  return traction * height / G * ((1 - nu) / 2 - (1 - nu_u) * series(math.cos, t))
end

local model = tufa.model { mesh = tufa.mesh.rectangle { size = { width, height }, cells = { 40, 3 } } }
model:define {
  bulk_modulus = K, poisson_ratio = nu, biot_coefficient = alpha, initial_porosity = phi, fluid_compressibility = c_f,
  permeability = mobility, viscosity = 1,
}
local solid = model:add("poroelastic", { boundary = {
  left = "roller", bottom = "roller", top = { normal_traction = tufa.after(0, -traction), rigid = true },
} })
local flow = model:add("mixed-darcy", { initial = 0, boundary = { right = { pressure = 0 } } })

local plot = { title = "Mandel, with a rigid plate", x_label = "x (m)", y_label = "pressure (Pa)" }
for _, T in ipairs { 0.01, 0.1, 0.5 } do
  model:run { step = schemes.fixed_stress { flow = flow, solid = solid }, to = T * time_scale, output = false }
  local label = ("T = %g"):format(T)
  verify.small(label .. ": pressure in every cell, over p₀", verify.worst_error(model, "pressure", pressure) / p0, 0.01)
  verify.near(label .. ": settlement of the plate (m)", -model:probe("displacement", { 70, height })[2],
    settlement(T * time_scale), 0.01)
  local points, curve = verify.profiles(model, "pressure", pressure, label)
  curve.x, curve.y = {}, {}
  for x = 0, width do
    curve.x[x + 1], curve.y[x + 1] = x, pressure { x = x, t = T * time_scale }
  end
  table.move({ points, curve }, 1, 2, #plot + 1, plot)
end
verify.near("mean traction of the plate (Pa)", -model:mean "stress_yy", traction, 1e-6)
tufa.plot("plot.png", plot)
verify.finish()
