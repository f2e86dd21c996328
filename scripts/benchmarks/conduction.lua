-- Linear conduction from two warm walls into a square, through the plugin `heat` or through `equations`.
local tufa = require "tufa"

local plugin = tufa.parameter("plugin", "heat", "heat or equations")
local divisions = tufa.parameter("divisions", 158, "of each side, which has two triangles to each")
local capacity, conductivity, duration = 2e6, 2, 2e4

local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { divisions, divisions } } }
local stage
if plugin == "heat" then
  local warm = { temperature = 1 }
  model:define { porosity = 0.5, thermal_conductivity = conductivity, solid_heat_capacity = capacity }
  stage = model:add("heat", { initial = 0, fluid_heat_capacity = capacity, boundary = { left = warm, bottom = warm } })
else
  stage = model:add("equations", { unknowns = { temperature = {
    initial = 0, storage = function(s) return capacity * s.temperature end, conductivity = conductivity,
    boundary = { left = { value = 1 }, bottom = { value = 1 } },
  } } })
end
model:run { step = stage, to = duration, output = { pictures = {} } }

--- What is left of the cold at a distance from one wall, by Fourier's series.
---@param x number
---@return number
local function cold(x)
  local sum = 0
  for n = 1, 59, 2 do
    local k = n * math.pi / 2
    sum = sum + 2 / k * math.sin(k * x) * math.exp(-k * k * conductivity / capacity * duration)
  end
  return sum
end

local _, worst = model:range(function(s) return math.abs(1 - cold(s.x) * cold(s.y) - s.temperature) end)
print(("error %.3g"):format(worst))
