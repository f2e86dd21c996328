-- A well that is screened in the top third of an anisotropic aquifer (Hantush, 1961), on the axis of an
-- axisymmetric model, and on the edge of a quarter model in 3D. The screen ends inside a layer of cells.
local tufa = require "tufa"
local special = require "support.special"
local verify = require "support.verify"

local k, k_z, mu, storage, thickness, screen, rate, duration = 1e-12, 2.5e-13, 1e-3, 2e-9, 20, 7, 0.004, 20000

--- By then the screen's own part of the drawdown is steady.
---@param r number
---@param depth number
---@return number
local function drawdown(r, depth)
  local sum = special.well_function(r * r * mu * storage / (4 * k * duration))
  for n = 1, 40 do
    local wave = n * math.pi / thickness
    sum = sum + 4 * math.sin(wave * screen) / (wave * screen) * math.cos(wave * depth)
      * special.bessel_k0(wave * r * math.sqrt(k_z / k))
  end
  return rate * mu / (4 * math.pi * k * thickness) * sum
end

---@param x number
---@return number
local function outward(x) return verify.graded(x, 700, 5) end

local across = verify.full and 24 or 16
local cases = {
  {
    name = "axisymmetric", permeability = { k, k_z }, rate = rate,
    mesh = tufa.mesh.rectangle { size = { 1, thickness }, cells = { 40, 10 } }:transform(function(s)
      return { outward(s.x), -s.y }
    end),
    point = function(r, depth) return { r, -depth } end,
  },
  {
    name = "3D", permeability = { k, k, k_z }, rate = rate / 4,
    mesh = tufa.mesh.box { size = { 1, 1, thickness }, cells = { across, across, 5 } }:transform(function(s)
      return { outward(s.x), outward(s.y), -s.z }
    end),
    point = function(r, depth) return { 0.8 * r, 0.6 * r, -depth } end,
  },
}

local plot = { title = "A partial screen, 15 m away", x_label = "drawdown (Pa)", y_label = "height (m)" }
for _, case in ipairs(cases) do
  local model = tufa.model { mesh = case.mesh, axisymmetric = case.mesh.dimension == 2 }
  model:define {
    permeability = case.permeability, viscosity = mu, initial_porosity = 0.2, fluid_compressibility = storage / 0.2,
  }
  local well = { from = case.point(0, 0), to = case.point(0, screen), radius = 0.1, production_rate = case.rate }
  local flow = model:add("mixed-darcy", { initial = 0, wells = { well = well } })
  model:run { step = flow, to = duration, output = false }
  local worst, profile = 0, { x = {}, y = {}, points = true, label = case.name }
  for depth = 1, 19, 2 do
    for _, r in ipairs { 15, 30, 60 } do
      worst = math.max(worst, math.abs(model:probe("pressure", case.point(r, depth)) / drawdown(r, depth) + 1))
    end
    table.insert(profile.x, -model:probe("pressure", case.point(15, depth)))
    table.insert(profile.y, -depth)
  end
  verify.small(case.name .. ": drawdown at 15, 30 and 60 m, at ten depths", worst, 0.02)
  table.insert(plot, profile)
end

local curve = { x = {}, y = {}, label = "exact" }
for depth = 0, thickness do
  curve.x[depth + 1], curve.y[depth + 1] = drawdown(15, depth), -depth
end
table.insert(plot, curve)
tufa.plot("plot.png", plot)
verify.finish()
