-- A tracer passes through a column whose dead-end pores trade with the flowing water (Coats and Smith, 1964). It is
-- stated as two equations, and as a transport with a reaction.
local tufa = require "tufa"
local special = require "support.special"
local verify = require "support.verify"

local mobile, stagnant, q, D, exchange, place = 0.25, 0.15, 1e-5, 1e-6, 4e-6, 1

local function exact(t)
  return special.invert_laplace(function(p)
    local uptake = p * (mobile + stagnant * exchange / (stagnant * p + exchange))
    return math.exp(place * (q - math.sqrt(q * q + 4 * D * uptake)) / (2 * D)) / p
  end, t)
end

---@type table<string, fun(model: tufa.Model): tufa.Stage>
local forms = {}

function forms.equations(model)
  return model:add("equations", { unknowns = {
    c = {
      initial = 0, storage = function(s) return mobile * s.c end,
      conductivity = D, flux = function(s) return { q * s.c } end,
      source = function(s) return exchange * (s.held - s.c) end,
      boundary = { left = { value = 1 }, right = "free" },
    },
    held = {
      initial = 0, storage = function(s) return stagnant * s.held end,
      source = function(s) return exchange * (s.c - s.held) end,
    },
  } })
end

function forms.network(model)
  model:define { porosity = mobile, flux = { q }, effective_diffusion = D }
  local network = model:add("reactions", { immobile = { held = 0 }, reactions = { trade = {
    rate = function(s) return exchange * (s.c - s.held / stagnant) end, stoichiometry = { c = -1, held = 1 },
  } } })
  local inlet = { left = { concentration = 1 } }
  return { network, model:add("eg-transport", { solutes = { c = { initial = 0, boundary = inlet } } }) }
end

local chosen = tufa.parameter("form", "equations", "the form whose results are written")
local series = { title = "Mobile and immobile water", x_label = "time (s)", y_label = "concentration at 1 m" }
for name, form in pairs(forms) do
  local model = tufa.model { mesh = verify.column(1, 3, 150), name = name ~= chosen and name or nil }
  local curve, worst = { x = {}, y = {}, points = true, label = name }, 0
  model:run { step = form(model), to = 1.5e5, output = { every = 7500, pictures = {} }, on_output = function()
    local t, c = model:time(), model:probe("c", place)
    table.insert(curve.x, t)
    table.insert(curve.y, c)
    worst = math.max(worst, math.abs(c - (t > 0 and exact(t) or 0)))
  end }
  verify.small(name .. ": breakthrough, over the inlet's value", worst, 0.01)
  series[#series + 1] = curve
end
local curve = { x = {}, y = {}, label = "exact" }
for i = 1, 100 do
  curve.x[i], curve.y[i] = 1500 * i, exact(1500 * i)
end
series[#series + 1] = curve
tufa.plot("plot.png", series)
verify.finish()
