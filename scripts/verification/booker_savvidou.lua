-- A point source of heat in saturated clay (Booker and Savvidou, 1985), in an axisymmetric model. The water
-- expands more than the grains, so its pressure rises until it can drain. The mesh is the upper half.
local tufa = require "tufa"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local special = require "support.special"
local verify = require "support.verify"

local power, conductivity, capacity, phi = 100, 1.6, 3e6, 0.3
local K, G, mobility, of_water, of_grains = 4e8, 2.4e8, 2e-15, 4e-4, 4.5e-5
local constrained = K + 4 * G / 3
local kappa, consolidation = conductivity / capacity, mobility * constrained

---@param diffusivity number
---@param R number
---@param t number
---@return number
local function spread(diffusivity, R, t)
  return power / (4 * math.pi * conductivity * R) * special.exp_erfc(0, R / (2 * math.sqrt(diffusivity * t)))
end

---@type table<string, fun(R: number, t: number): number>
local exact = {
  temperature = function(R, t) return spread(kappa, R, t) end,
  pressure = function(R, t)
    local rise = (phi * of_water + (1 - phi) * of_grains) * constrained - K * of_grains
    return rise / (1 - consolidation / kappa) * (spread(kappa, R, t) - spread(consolidation, R, t))
  end,
}

local mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 40, 40 } }:transform(function(s)
  return { verify.graded(s.x, 30, 4.5), verify.graded(s.y, 30, 4.5) }
end)
local core = 1.01 * verify.graded(1 / 40, 30, 4.5)
mesh:add_region("source", function(s) return s.x < core and s.y < core end)
local model = tufa.model { mesh = mesh, axisymmetric = true }
model:define {
  bulk_modulus = K, poisson_ratio = 0.25, biot_coefficient = 1, initial_porosity = phi, permeability = mobility,
  viscosity = 1, thermal_conductivity = conductivity, solid_heat_capacity = (capacity - phi * 4.18e6) / (1 - phi),
  heat_source = tufa.by_region { 0, source = power / 2 / (math.pi * (core / 1.01) ^ 3) },
  free_dilation = laws.expansion.thermal { linear = of_grains / 3 },
  fluid_dilation = laws.expansion.thermal { linear = of_water / 3 },
}
local solid = model:add("poroelastic", { boundary = { bottom = "roller" } })
local flow = model:add("mixed-darcy", { initial = 0, boundary = { right = { pressure = 0 }, top = { pressure = 0 } } })
local heat = model:add("heat", { initial = 0 })

local place, R = { 0.6, 0.8 }, 1
local worst, peaks = { temperature = 0, pressure = 0 }, { temperature = 0, pressure = 0 }
local computed, curve = { x = {}, y = {}, points = true, label = "Tufa" }, { x = {}, y = {}, label = "exact" }
model:run {
  step = { heat, schemes.fixed_stress { flow = flow, solid = solid } }, to = 1e7, output = false,
  on_step = function()
    local t = model:time()
    for name, solution in pairs(exact) do
      worst[name] = math.max(worst[name], math.abs(model:probe(name, place) - solution(R, t)))
      peaks[name] = math.max(peaks[name], solution(R, t))
    end
    table.insert(computed.x, t)
    table.insert(computed.y, model:probe("pressure", place))
    table.insert(curve.x, t)
    table.insert(curve.y, exact.pressure(R, t))
  end,
}
for _, name in ipairs { "temperature", "pressure" } do
  verify.small(name .. " at 1 m at every step, over its peak", worst[name] / peaks[name], 0.01)
  verify.near(name .. " at the end, 2 m up the axis", model:probe(name, { 0, 2 }), exact[name](2, 1e7), 0.01)
end
tufa.plot("plot.png", {
  computed, curve, title = "Booker and Savvidou, 1 m from the source", x_label = "t (s)", y_label = "pressure (Pa)",
})
verify.finish()
