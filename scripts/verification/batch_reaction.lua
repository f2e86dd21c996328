-- Calcite dissolves into still water, with a solute yield of 1. The water must gain what the rock
-- loses, and a first-order rate must give its exponential.
local tufa = require "tufa"
local laws = require "physics.laws"
local verify = require "support.verify"

local phi, c0, moles_per_volume = 0.2, 0.1, 2500 * 10

---@param fields table<string, tufa.Field>
---@param chemistry table its options
---@return tufa.Model, tufa.Stage
local function batch(fields, chemistry)
  local model = tufa.model { mesh = verify.column(2, 1, 2) }
  model:define { initial_porosity = phi, porosity = laws.porosity.rigid(), flux = { 0, 0 } }
  model:define(fields)
  return model, { model:add("calcite-chemistry", chemistry), model:add("eg-transport", { initial = c0, order = 4 }) }
end

for _, case in ipairs { { "explicit", 0.5 }, { "cvode", 0.5 }, { "cvode", 500 } } do
  local model, step = batch(
    { surface_area = laws.surface_area.logarithmic { initial = 5000 }, pressure = 1e6, temperature = 20 },
    { rate = laws.calcite.empirical(), integrator = case[1] })
  local worst, label = 0, ("%s, steps of %g s: "):format(case[1], case[2])
  model:run {
    step = step, to = 1000, first_step = case[2], max_step = case[2], output = false,
    on_step = function()
      local gained = model:mean(function(s) return s.porosity * s.concentration end) - phi * c0
      worst = math.max(worst, math.abs(gained / (moles_per_volume * model:mean "chemical_porosity") - 1))
    end,
  }
  verify.small(label .. "gain over loss, less 1", worst, 1e-10)
  verify.near(label .. "final concentration", model:mean "concentration", 1.384568, 1e-4)
end

local rate, area, saturated = 2e-6, 5000, 1.4
local plot = { title = "First-order dissolution", x_label = "t (s)", y_label = "c (mol/m³)" }
for _, case in ipairs { { "explicit", 0.02 }, { "cvode", 10 } } do
  local model, step = batch({ surface_area = area },
    { rate = function(s) return rate * (1 - s.concentration / saturated) end, integrator = case[1] })
  local computed = { x = {}, y = {}, points = true, label = case[1] }
  local exact, worst = { x = {}, y = {}, label = "exact" }, 0
  model:run {
    step = step, to = 100, first_step = case[2], max_step = case[2], output = false,
    on_step = function()
      local t, c = model:time(), model:mean "concentration"
      local expected = saturated + (c0 - saturated) * math.exp(-rate * area * t / (phi * saturated))
      worst = math.max(worst, math.abs(c - expected) / saturated)
      table.insert(exact.x, t)
      table.insert(exact.y, expected)
      table.insert(computed.x, t)
      table.insert(computed.y, c)
    end,
  }
  verify.small(("first order, %s, steps of %g s"):format(case[1], case[2]), worst, 1e-3)
  table.insert(plot, case[1] == "cvode" and computed or exact)
end
tufa.plot("plot.png", plot)
verify.finish()
