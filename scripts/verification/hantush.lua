-- A well in an aquifer that leaks through its roof, with the leak as a plain law (Hantush and Jacob, 1955).
local tufa = require "tufa"
local verify = require "support.verify"

local mobility, storage, leakance, rate = 1e-9, 1e-9, 4e-13, 1e-4
local B = math.sqrt(mobility / leakance)

-- A quarter of the aquifer, finer toward the well, which takes its share through the cells of one corner.
local mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 50, 50 } }:transform(function(s)
  local function stretched(x) return 400 * (math.exp(5 * x) - 1) / (math.exp(5) - 1) end
  return { stretched(s.x), stretched(s.y) }
end)
local model = tufa.model { mesh = mesh }
model:define {
  initial_porosity = 0.2, viscosity = 1e-3, permeability = mobility * 1e-3, fluid_compressibility = storage / 0.2,
  fluid_source = function(s) return -leakance * s.pressure end,
}
local flow = model:add("mixed-darcy", { initial = 0, wells = { pump = { at = { 0, 0 }, production_rate = rate / 4 } } })

--- W(u, r/B) = ∫ exp(−y − r²/(4B²y)) dy/y from u, by the midpoint rule in ln y.
---@param r number
---@param t number
---@return number
local function exact(r, t)
  local first, sum = math.log(r * r * storage / (4 * mobility * t)), 0
  local width = (math.log(60) - first) / 4000
  for i = 0.5, 4000 do
    local y = math.exp(first + i * width)
    sum = sum + math.exp(-y - r * r / (4 * B * B * y)) * width
  end
  return rate / (4 * math.pi * mobility) * sum
end

local radii, times, series = { 10, 30 }, { 1e3, 3e3, 1e4, 1e5, 1e7 }, {}
for i, r in ipairs(radii) do
  series[2 * i - 1] = { x = times, y = {}, points = true, label = r .. " m" }
  series[2 * i] = { x = {}, y = {}, label = r .. " m, exact" }
  for k = 0, 100 do
    table.insert(series[2 * i].x, 10 ^ (2 + k / 20))
    table.insert(series[2 * i].y, exact(r, 10 ^ (2 + k / 20)))
  end
end
local worst = 0
model:run { step = flow, to = times[#times], output = { at = times }, on_output = function()
  for i, r in ipairs(model:time() > 0 and radii or {}) do
    local drawdown = -model:probe("pressure", { 0.8 * r, 0.6 * r })
    table.insert(series[2 * i - 1].y, drawdown)
    worst = math.max(worst, math.abs(drawdown / exact(r, model:time()) - 1))
  end
end }
verify.small("drawdown at 10 and 30 m, at five times", worst, 0.01)
verify.small("water balance", model:summary().fluid_balance_error, 1e-10)
series.title = "Hantush's leaky aquifer"
series.x_label, series.y_label, series.x_log = "time (s)", "drawdown (Pa)", true
tufa.plot("plot.png", series)
verify.finish()
