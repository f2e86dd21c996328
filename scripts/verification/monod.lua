-- Bacteria grow on a substrate in a batch, by Monod's law, in 60 equal steps. The same reaction is stated as
-- equations, as a network, and as a network whose substrate is a solute.
local tufa = require "tufa"
local verify = require "support.verify"

local mu, K, yield, S0, X0, porosity, steps, duration = 2 / 86400, 0.5, 0.4, 2, 0.05, 0.25, 60, 3 * 86400

--- The closed form gives the time from S, and is inverted by bisection.
---@param t number
---@return number S, number X
local function exact(t)
  local most, low, high = X0 + yield * S0, 0, S0
  for _ = 1, 100 do
    local S = (low + high) / 2
    local time = ((1 + K * yield / most) * math.log((most - yield * S) / X0) - K * yield / most * math.log(S / S0)) / mu
    low, high = table.unpack(time > t and { S, high } or { low, S })
  end
  return low, most - yield * low
end

local function growth(s) return mu * s.X * s.S / (K + s.S) end
local function in_water(s) return porosity * growth(s) end

---@type table<string, fun(model: tufa.Model): tufa.Stage>
local forms = {}

function forms.equations(model)
  return model:add("equations", { unknowns = {
    S = { initial = S0, source = function(s) return -growth(s) / yield end },
    X = { initial = X0, storage = function(s) return porosity * s.X end, source = in_water },
  } })
end

function forms.network(model)
  return model:add("reactions", {
    immobile = { S = S0, X = X0 },
    reactions = { growth = { rate = growth, stoichiometry = { S = -1 / yield, X = 1 } } },
  })
end

function forms.solute(model)
  model:define { porosity = porosity, flux = { 0 } }
  local network = model:add("reactions", {
    immobile = { X = X0 },
    reactions = { growth = { rate = in_water, stoichiometry = { S = -1 / yield, X = 1 / porosity } } },
  })
  return { network, model:add("eg-transport", { solutes = { S = { initial = S0 } } }) }
end

local chosen = tufa.parameter("form", "equations", "the form whose results are written")
local series = { title = "Monod growth", x_label = "time (days)", y_label = "mol/m³" }
for name, form in pairs(forms) do
  local model = tufa.model { mesh = verify.column(1, 1, 4), name = name ~= chosen and name or nil }
  local worst, curves = 0, {}
  for i, species in ipairs { "S", "X" } do
    curves[i] = { x = {}, y = {}, points = true, label = species }
    curves[i + 2] = { x = curves[i].x, y = {}, label = species .. ", exact" }
  end
  local dt = duration / steps
  local function compare()
    table.insert(curves[1].x, model:time() / 86400)
    table.insert(curves[2].x, model:time() / 86400)
    for i, expected in ipairs { exact(model:time()) } do
      local found = model:mean(curves[i].label)
      table.insert(curves[i].y, found)
      table.insert(curves[i + 2].y, expected)
      worst = math.max(worst, math.abs(found / expected - 1))
    end
  end
  model:run { step = form(model), to = duration, first_step = dt, max_step = dt, on_step = compare }
  verify.at_most(name .. ": steps", model:summary().steps, steps)
  verify.small(name .. ": S and X, at every step", worst, 1e-3)
  verify.small(name .. ": X + yield * S", (model:mean "X" + yield * model:mean "S") / (X0 + yield * S0) - 1, 1e-10)
  table.move(curves, 1, name == chosen and 4 or 0, 1, series)
end
tufa.plot("plot.png", series)
verify.finish()
