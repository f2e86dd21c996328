-- Heat: a front carried through a column, the stress in a block that cannot expand, and the onset of
-- convection in a layer that is heated from below.
local tufa = require "tufa"
local laws = require "physics.laws"
local special = require "support.special"
local verify = require "support.verify"

local phi, water, grains, conductivity = 0.2, 4.18e6, 2.2e6, 2.5
local capacity = phi * water + (1 - phi) * grains
local rock = { thermal_conductivity = conductivity, solid_heat_capacity = grains }

local function front()
  local flux, duration = 1e-6, 6e6
  local v, D = flux * water / capacity, conductivity / capacity
  local model = tufa.model { mesh = verify.column(1, 30, 100) }:define(rock):define { porosity = phi, flux = flux }
  local heat = model:add("heat", { initial = 80, boundary = { left = { temperature = 30 } } })
  local summary = model:run { step = heat, to = duration, first_step = 100, max_step = 5e4, output = false }
  local function exact(s)
    local spread = 2 * math.sqrt(D * s.t)
    local ahead, behind = (s.x - v * s.t) / spread, (s.x + v * s.t) / spread
    return 80 - 25 * (special.exp_erfc(0, ahead) + special.exp_erfc(v * s.x / D, behind))
  end
  verify.small("front: temperature, over its drop", verify.worst_error(model, "temperature", exact) / 50, 0.01)
  verify.small("front: heat balance", summary.heat_balance_error, 1e-8)
  local plot = { title = "A cold front", x_label = "x (m)", y_label = "T (°C)" }
  plot[1], plot[2] = verify.profiles(model, "temperature", exact, "T")
  tufa.plot("plot.png", plot)
end

local function constrained_stress()
  local K, expansion, power, duration = 1e10, 1e-5, 100, 1e6
  local model = tufa.model { mesh = verify.unstructured(3, 0) }:define(rock)
  model:define {
    porosity = phi, heat_source = power, bulk_modulus = K, poisson_ratio = 0.25,
    free_dilation = laws.expansion.thermal { linear = expansion },
  }
  local solid = model:add("poroelastic", { boundary = verify.everywhere(model.mesh, "roller") })
  model:step({ model:add("heat", { initial = 20 }), solid }, duration)
  local exact = -3 * K * expansion * power * duration / capacity
  verify.small("constrained block: stress, relative",
    select(2, model:range(function(s) return math.abs(s.stress[1][1] / exact - 1) end)), 1e-10)
end

--- The rate at which the first roll grows, in a unit square with unit properties.
---@param rayleigh number
---@return number
local function growth_rate(rayleigh)
  local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 24, 24 } } }
  model:define {
    permeability = 1, viscosity = 1, initial_porosity = phi, thermal_conductivity = 1, solid_heat_capacity = 1,
    gravity = { 0, -rayleigh },
    fluid_density = laws.density.thermal { reference = 2, at = 0, expansivity = 0.5 },
    roll = function(s) return math.cos(math.pi * s.x) * math.sin(math.pi * s.y) end,
  }
  local flow = model:add("mixed-darcy", { initial = 0 })
  local heat = model:add("heat", {
    fluid_heat_capacity = 1, initial = function(s) return 1 - s.y + 1e-3 * s.roll end,
    boundary = { bottom = { temperature = 1 }, top = { temperature = 0 } },
  })
  local amplitudes = {}
  for i = 1, 3 do
    model:run { step = { flow, heat }, to = 0.1 * i, max_step = 2e-3, output = false }
    amplitudes[i] = model:integrate(tufa.product { "temperature", "roll" })
  end
  -- By differences, since the mesh itself drives a steady trace of the roll.
  return math.log((amplitudes[3] - amplitudes[2]) / (amplitudes[2] - amplitudes[1])) / 0.1
end

front()
constrained_stress()
local fading, growing = growth_rate(35), growth_rate(45)
verify.near("convection: the Rayleigh number of onset", 35 + 10 * fading / (fading - growing), 4 * math.pi ^ 2, 0.05)
verify.finish()
