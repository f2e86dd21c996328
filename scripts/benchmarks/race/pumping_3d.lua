-- A day of pumping from the top half of an aquifer, under an aquitard and a second aquifer; a quarter of the whole.
-- The error is the worst, over three boxes and five times, of the mean drawdown's, over the box's last drawdown.
local tufa = require "tufa"

local n = tufa.parameter("n", 1, "the grid has 10 n × 10 n × 8 n blocks")
local growth = tufa.parameter("growth", 1.1, "of the 100 steps: 1.1 or 1")
local taken = tufa.parameter("steps", 100, "stop after so many of the 100 steps")
local space = tufa.parameter("flux_space", "", "of mixed-darcy, if not its default")

-- Drawdowns in m after every 20th step, by growth: the limit of fine grids with the same steps
local REFERENCE = {
  [1.1] = {
    { 0.26387, 1.04798, 1.79133, 2.41792, 3.00777 },
    { 0.00122, 0.11831, 0.57024, 1.11657, 1.68557 },
    { 0.00000, 0.00000, 0.00006, 0.13882, 0.89732 },
  },
  [1] = {
    { 2.50614, 2.71488, 2.84166, 2.93661, 3.01329 },
    { 1.19903, 1.39831, 1.52191, 1.61525, 1.69095 },
    { 0.22470, 0.49642, 0.67722, 0.80654, 0.90588 },
  },
}
local DURATION, RATE, WEIGHT = 86400, 0.01, 1e4
local BOXES = { { 8, 16, 0, 4, 0, 4 }, { 64, 128, 0, 4, 8, 16 }, { 16, 32, 0, 4, 24, 32 } }

-- Lines at 0, 4, 8, 16 ... 2048 m, and n divisions between them
---@param u number
---@return number
local function graded(u)
  return u <= 1 and 4 * u or 2 ^ (u + 1)
end
local mesh = tufa.mesh.box { size = { 10, 10, 32 }, cells = { 10 * n, 10 * n, 8 * n } }:transform(function(s)
  return { graded(s.x), graded(s.y), s.z }
end)
for i, b in ipairs(BOXES) do
  mesh:add_region("box" .. i, function(s)
    return s.x > b[1] and s.x < b[2] and s.y > b[3] and s.y < b[4] and s.z > b[5] and s.z < b[6]
  end)
end

local model = tufa.model { mesh = mesh }
model:define {
  viscosity = 1e-3, initial_porosity = 0.25,
  -- Conductivities of 1e-4, 1e-6 and 5e-5 m/s, a tenth of that vertically, and storages of 1e-5 and 1e-4 per m
  kh = function(s) return s.z < 16 and 1e-11 or s.z < 24 and 1e-13 or 5e-12 end,
  kv = function(s) return s.kh / 10 end,
  permeability = { { "kh", 0, 0 }, { 0, "kh", 0 }, { 0, 0, "kv" } },
  fluid_compressibility = function(s) return (s.z > 16 and s.z < 24 and 1e-4 or 1e-5) / WEIGHT / 0.25 end,
}
local flow = model:add("mixed-darcy", {
  flux_space = space ~= "" and space or nil,
  initial = 0,
  wells = { pump = { from = { 0, 0, 16 }, to = { 0, 0, 8 }, production_rate = RATE / 4 } },
})

local dt = growth == 1 and DURATION / 100 or DURATION * (growth - 1) / (growth ^ 100 - 1)
local columns, worst = { {}, {}, {} }, 0
for step = 1, taken do
  model:step(flow, dt)
  dt = dt * growth
  for i = 1, step % 20 == 0 and #BOXES or 0 do
    local drawdown, right = -model:mean("pressure", "box" .. i) / WEIGHT, REFERENCE[growth]
    columns[i][step // 20] = drawdown
    if right then
      worst = math.max(worst, math.abs(drawdown - right[i][step // 20]) / right[i][5])
    end
  end
end
tufa.write_csv("curve.csv", { "below", "far", "above" }, { below = columns[1], far = columns[2], above = columns[3] })
if taken >= 20 then
  tufa.record("error", worst)
end
tufa.record("iterations", model:summary().solvers.pressure.iterations)
