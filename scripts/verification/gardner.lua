-- Steady rain on a soil over a water table, whose conductivity falls exponentially with suction (Gardner, 1958).
local tufa = require "tufa"
local richards = require "physics.richards"
local verify = require "support.verify"

local alpha, saturated, rain, height = 4, 1e-5, 1e-7, 2
local series = { title = "Steady infiltration in Gardner's soil", x_label = "height (m)", y_label = "head (m)" }

for dimension = 1, 3 do
  local axis = ({ "x", "y", "z" })[dimension]
  local mesh = dimension == 1 and verify.column(1, height, 50) or verify.unstructured(dimension, 4 - dimension)
    :transform(function(s)
      return { table.unpack({ height * s.x, height * s.y, height * (s.z or 0) }, 1, dimension) }
    end)
  mesh:add_boundary("table", function(s) return s[axis] < 1e-9 end)
  mesh:add_boundary("surface", function(s) return s[axis] > height - 1e-9 end)
  local model = tufa.model { mesh = mesh, name = dimension > 1 and dimension .. "D" or nil }
  local flow = richards.add(model, {
    soil = richards.gardner { residual = 0.05, saturated = 0.4, conductivity = saturated, alpha = alpha },
    initial = -1, steady_start = true, boundary = { table = { head = 0 }, surface = { rain = rain } },
  })
  model:run { step = flow, to = 1e6, output = dimension == 1 }

  local function exact(s)
    return math.log(rain / saturated + (1 - rain / saturated) * math.exp(-alpha * s[axis])) / alpha
  end
  local scale = -exact { [axis] = height }
  local label = ("%dD, %d cells: "):format(dimension, mesh.cells)
  verify.small(label .. "head", verify.worst_error(model, "head", exact) / scale, 0.01)
  verify.small(label .. "water reaching the table",
    model:outflow("flux", "table") / (rain * height ^ (dimension - 1)) - 1, 1e-8)
  if dimension == 1 then
    series[1], series[2] = verify.profiles(model, "head", exact, "1D")
  end
end
tufa.plot("plot.png", series)
verify.finish()
