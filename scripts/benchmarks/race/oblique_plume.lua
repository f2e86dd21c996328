-- A Gaussian plume travels 500 m in a uniform flow oblique to the grid, with α_L = 2 m and α_T = 0.2 m.
-- The error is the relative L2 norm, over the means of the n × n squares, against the exact solution.
local tufa = require "tufa"

local n = tufa.parameter("n", 80, "divisions of a side")
local steps = tufa.parameter("steps", 100, "equal steps")
local angle = tufa.parameter("angle", 30, "of the flow, in degrees: 30 or -30")
local space = tufa.parameter("flux_space", "", "of mixed-darcy, if not its default")

local SIDE, ALONG, ACROSS, VARIANCE, DISTANCE, SPEED, POROSITY = 800, 2, 0.2, 20 ^ 2, 500, 1e-5, 0.25
local ex, ey = math.cos(math.rad(angle)), math.sin(math.rad(angle))
local x0, y0 = 150, angle > 0 and 250 or SIDE - 250

---@param x number
---@param y number
---@param travelled number
---@return number
local function exact(x, y, travelled)
  local ahead, aside = (x - x0) * ex + (y - y0) * ey - travelled, (y - y0) * ex - (x - x0) * ey
  local a, b = VARIANCE + 2 * ALONG * travelled, VARIANCE + 2 * ACROSS * travelled
  return VARIANCE / math.sqrt(a * b) * math.exp(-ahead ^ 2 / (2 * a) - aside ^ 2 / (2 * b))
end

local model = tufa.model { mesh = tufa.mesh.rectangle { size = { SIDE, SIDE }, cells = { n, n } } }
model:define { longitudinal_dispersivity = ALONG, transverse_dispersivity = ACROSS }
model:define { initial_porosity = POROSITY, permeability = 1e-11, viscosity = 1e-3 }
local side = { pressure = function(s) return -SPEED * POROSITY * 1e8 * (s.x * ex + s.y * ey) end }
local flow = model:add("mixed-darcy", {
  flux_space = space ~= "" and space or nil,
  initial = 0, steady_start = true, boundary = { left = side, right = side, bottom = side, top = side },
})
local clean = { inflow = 0 }
local transport = model:add("eg-transport", {
  initial = function(s) return exact(s.x, s.y, 0) end, boundary = { left = clean, bottom = clean, top = clean },
})
local duration = DISTANCE / SPEED
local dt = duration / steps
local summary = model:run {
  step = { flow, transport }, to = duration, first_step = dt / 8, growth = 2, max_step = dt, output = false,
}

local h, means = SIDE / n, {}
local x, y, c = model:values "x", model:values "y", model:values "concentration"
for cell = 1, #c do
  local square = math.floor(x[cell] / h) + n * math.floor(y[cell] / h) + 1
  means[square] = (means[square] or 0) + c[cell] / 2
end
local misfit, norm, g = 0, 0, h / math.sqrt(12)
for square = 1, n * n do
  local cx, cy, mean = ((square - 1) % n + 0.5) * h, ((square - 1) // n + 0.5) * h, 0
  for i = -1, 1, 2 do
    for j = -1, 1, 2 do
      mean = mean + exact(cx + i * g, cy + j * g, DISTANCE) / 4
    end
  end
  misfit, norm = misfit + (means[square] - mean) ^ 2, norm + mean ^ 2
end
tufa.record("error", math.sqrt(misfit / norm))
tufa.record("least", (model:range "concentration"))
tufa.record("steps", summary.steps)
