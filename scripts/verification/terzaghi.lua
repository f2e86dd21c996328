-- Terzaghi's consolidation: a column, drained and suddenly loaded at x = 0, in 1D, 2D and 3D.
local tufa = require "tufa"
local schemes = require "physics.schemes"
local verify = require "support.verify"

local K, nu, alpha, phi, c_f, k, mu, load, length = 8.4e9, 0.18, 0.74, 0.2, 4e-10, 1e-15, 1e-3, 1e7, 10
local confined = 3 * K * (1 - nu) / (1 + nu)
local storage = phi * c_f + (alpha - phi) * (1 - alpha) / K + alpha ^ 2 / confined
local p0 = alpha * load / confined / storage
local time_scale = length ^ 2 * storage * mu / k

---@param shape fun(m: number): number
---@param T number
---@return number
local function series(shape, T)
  local sum = 0
  for n = 0, 100 do
    local m = (2 * n + 1) * math.pi / 2
    sum = sum + 2 / m * shape(m) * math.exp(-m * m * T)
  end
  return sum
end

local published = { { 0.1, 0.356823 }, { 0.197, 0.500338 }, { 0.848, 0.899979 } }
for _, row in ipairs(published) do
  verify.near(("the series at T = %g"):format(row[1]), 1 - series(function(m) return 1 / m end, row[1]), row[2], 2e-6)
end

local plot = { title = "Terzaghi, in 3D", x_label = "x (m)", y_label = "p (Pa)" }
for dimension = 1, 3 do
  local mesh = verify.column(dimension, length, 40)
  local model = tufa.model { mesh = mesh }
  model:define {
    bulk_modulus = K, poisson_ratio = nu, biot_coefficient = alpha,
    initial_porosity = phi, fluid_compressibility = c_f, permeability = k, viscosity = mu,
  }
  local solid = model:add("poroelastic", {
    boundary = verify.everywhere(mesh, "roller", { left = { normal_traction = tufa.after(0, -load) } }),
  })
  local flow = model:add("mixed-darcy", { initial = 0, boundary = { left = { pressure = 0 } } })
  local step = schemes.fixed_stress { flow = flow, solid = solid }

  for _, row in ipairs(published) do
    local T = row[1]
    model:run { step = step, to = T * time_scale, output = false }
    local function exact(s)
      return p0 * series(function(m) return math.sin(m * s.x / length) end, T)
    end
    -- The degree of consolidation is the settlement's share of the way from undrained to drained.
    local degree = 1 - (confined * model:mean "dilation" + load) / (alpha * p0)
    verify.near(("%dD, T = %g: degree of consolidation"):format(dimension, T), degree, row[2], 0.005)
    verify.small(("%dD, T = %g: pressure, over p₀"):format(dimension, T),
      verify.worst_error(model, "pressure", exact) / p0, 0.005)
    if dimension == 3 then
      plot[#plot + 1], plot[#plot + 2] = verify.profiles(model, "pressure", exact, "T = " .. T)
    end
  end
end
tufa.plot("plot.png", plot)
verify.finish()
