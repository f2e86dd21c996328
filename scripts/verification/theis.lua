-- Theis: drawdown around a well that produces from a confined aquifer. The mesh is a quarter of it,
-- graded toward the well, which is a point in 2D and a segment in 3D.
local tufa = require "tufa"
local special = require "support.special"
local verify = require "support.verify"

local k, mu, phi, compressibility, thickness, rate, duration = 1e-12, 1e-3, 0.2, 1e-8, 2, 0.002, 86400
local diffusivity = k / (mu * phi * compressibility)

---@type tufa.Law
local function drawdown(s)
  local u = (s.x * s.x + s.y * s.y) / (4 * diffusivity * duration)
  return rate * mu / (4 * math.pi * k * thickness) * special.well_function(math.min(u, 10))
end

local cases = {
  [2] = {
    mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 40, 40 } }:transform(function(s)
      return { verify.graded(s.x, 1500, 6), verify.graded(s.y, 1500, 6) }
    end),
    well = { at = { 0, 0 }, production_rate = rate / thickness / 4 },
  },
  [3] = {
    mesh = tufa.mesh.box { size = { 1, 1, thickness }, cells = { 32, 32, 1 } }:transform(function(s)
      return { verify.graded(s.x, 1500, 6), verify.graded(s.y, 1500, 6), s.z }
    end),
    well = { from = { 0, 0, thickness }, to = { 0, 0, 0 }, production_rate = rate / 4 },
  },
}

for dimension = 2, 3 do
  local model = tufa.model { mesh = cases[dimension].mesh }
  model:define { permeability = k, viscosity = mu, initial_porosity = phi, fluid_compressibility = compressibility }
  local flow = model:add("mixed-darcy", { initial = 0, wells = { pump = cases[dimension].well } })
  local summary = model:run { step = flow, to = duration, first_step = 1, max_step = duration / 200, output = false }

  local x, y, p, exact = model:values "x", model:values "y", model:values "pressure", model:values(drawdown)
  local worst, computed = 0, { x = {}, y = {}, points = true, label = "Tufa" }
  for cell = 1, #p do
    local r = math.sqrt(x[cell] ^ 2 + y[cell] ^ 2)
    if r >= 5 and r <= 300 then
      worst = math.max(worst, math.abs(p[cell] / exact[cell] + 1))
      if cell % 47 == 0 then
        table.insert(computed.x, r)
        table.insert(computed.y, -p[cell])
      end
    end
  end
  verify.small(("%dD: drawdown in every cell from 5 to 300 m"):format(dimension), worst, 0.01)
  verify.small(("%dD: fluid balance"):format(dimension), summary.fluid_balance_error, 1e-9)

  local curve = { x = {}, y = {}, label = "exact" }
  for i = 0, 50 do
    curve.x[i + 1] = 5 * 60 ^ (i / 50)
    curve.y[i + 1] = drawdown { x = curve.x[i + 1], y = 0 }
  end
  tufa.plot("plot.png", {
    computed, curve, title = "Theis, in 3D", x_label = "r (m)", y_label = "drawdown (Pa)", x_log = true,
  })
end
verify.finish()
