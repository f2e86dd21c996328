-- Water drives oil out of a core: a shock, with a fan behind it (Buckley and Leverett, 1942).
local tufa = require "tufa"
local verify = require "support.verify"

local porosity, q, ratio, injected = 0.2, 1e-5, 0.5, 0.5 -- the ratio is of the viscosities, water's over oil's

---@param S number
---@return number
local function water_share(S) return S * S / (S * S + ratio * (1 - S) ^ 2) end

-- Welge's tangent gives the shock, and the fan has x/t = f′(S).
local front = math.sqrt(ratio / (1 + ratio))
local place = injected * water_share(front) / front
local function exact(s)
  local low, high = front, 1
  for _ = 1, 50 do
    local S = (low + high) / 2
    local slope = 2 * ratio * S * (1 - S) / (S * S + ratio * (1 - S) ^ 2) ^ 2
    low, high = table.unpack(injected * slope > s.x and { S, high } or { low, S })
  end
  return s.x < place and low or 0
end

local series = { title = "Buckley and Leverett's flood", x_label = "x (m)", y_label = "water saturation" }
for dimension, mesh in ipairs { verify.column(1, 1, 100), verify.unstructured(2, verify.full and 3 or 1) } do
  local model = tufa.model { mesh = mesh, name = dimension > 1 and "2D" or nil }
  local flood = model:add("equations", { unknowns = { S = {
    initial = 0,
    storage = function(s) return porosity * s.S end,
    flux = tufa.product { function(s) return water_share(s.S) end, { table.unpack({ q, 0 }, 1, dimension) } },
    boundary = { left = { value = 1 }, right = "free" },
  } } })
  local beyond = 0
  model:run { step = flood, to = injected * porosity / q, output = dimension == 1, on_step = function()
    local least, greatest = model:range "S"
    beyond = math.max(beyond, -least, greatest - 1)
  end }

  local label = ("%dD, %d cells: "):format(dimension, mesh.cells)
  verify.near(label .. "place of the shock", model:integrate(function(s) return s.S > front / 2 and 1 or 0 end), place,
    0.02)
  verify.at_most(label .. "overshoot at any step", beyond, 1e-15)
  verify.small(label .. "water balance", model:summary().S_balance_error, 1e-8)
  local points, curve = verify.profiles(model, "S", exact, dimension .. "D")
  series[#series + 1] = points
  series[#series + 1] = dimension == 1 and curve or nil
end
tufa.plot("plot.png", series)
verify.finish()
