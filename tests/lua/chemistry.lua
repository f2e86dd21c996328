local tufa = require "tufa"
local channel = require "physics.channel"
local laws = require "physics.laws"
local test = require "harness"
local case, near = test.case, test.near

local function rock(area)
  return test.line(2):define {
    initial_porosity = 0.2, porosity = laws.porosity.rigid(), surface_area = area, concentration = 1,
  }
end

case("RK4 advances the porosity to fourth order", function()
  local function error_after(steps)
    local model = rock(function(s) return s.porosity end)
    local chemistry = model:add("calcite-chemistry", { rate = 25000, solute_yield = 0, integrator = "explicit" })
    for _ = 1, steps do
      model:step(chemistry, 1 / steps)
    end
    return math.abs(model:mean "porosity" - 0.2 * math.exp(1))
  end
  near(math.log(error_after(8) / error_after(16), 2), 4, 0.03)
end)

case("the reaction stops where the porosity reaches its limits", function()
  for _, integrator in ipairs { "explicit", "cvode" } do
    for rate, limit in pairs { [1] = 0.999, [-1] = 0.001 } do
      local model = rock(laws.surface_area.logarithmic { initial = 5000 })
      local chemistry = model:add("calcite-chemistry", { rate = rate, solute_yield = 0, integrator = integrator })
      model:run { step = chemistry, to = 1000, first_step = 10, output = false }
      near(model:mean "porosity", limit, 1e-9)
    end
  end
end)

case("alone and subcycled, each cell is a closed batch", function()
  local model = rock(5000)
  local chemistry = model:add("calcite-chemistry", { rate = function(s) return 1e-6 * (2 - s.concentration) end })
  model:run { step = tufa.subcycle { chemistry, count = 3 }, to = 40, first_step = 10, output = false }
  near(1 + model:mean "solute_release" / 0.2, 2 - math.exp(-1), 1e-4)
end)

case("with a yield of 1, CVODE takes CFL-sized steps and does not oscillate", function()
  local mesh = test.unstructured(2):refine():transform(function(s) return { 12 * s.x, 12 * s.y } end)
  local model, step = channel.model {
    mesh = mesh, permeability = 8.8e-10, rate = 2e-4, solute_yield = 1, integrator = "cvode",
  }
  local series, turns = {}, 0
  local summary = model:run {
    step = step, to = 1e4, cfl = 0.1, output = false,
    on_step = function()
      series[#series + 1] = model:time() > 1000 and model:probe("concentration", { 0.2, 6 }) or nil
    end,
  }
  for i = 3, #series do
    turns = turns + ((series[i] - series[i - 1]) * (series[i - 1] - series[i - 2]) < -1e-8 and 1 or 0)
  end
  assert(model:mean "dt" > 100 and summary.rejected_steps == 0, "the reaction time is 20 s")
  assert(#series > 20 and turns <= 2, turns)
  local fine, fine_step = channel.model { mesh = mesh, permeability = 8.8e-10, rate = 2e-4, solute_yield = 1 }
  fine:run { step = fine_step, to = 1e4, max_step = 4, output = false }
  -- A long step takes each cell's mean to equilibrium, so it may miss by the true distance from that.
  local miss = tufa.law(function(s) return math.abs(s.long - s.concentration) end,
    { long = tufa.by_cell(model:values "concentration") })
  local distance = select(2, fine:range(function(s) return s.solubility - s.concentration end))
  assert(select(2, fine:range(miss)) <= distance)
  assert(select(2, model:range(function(s) return s.concentration / s.solubility end)) < 1.01)
end)

case("a steady front of dissolution is right with default steps", function()
  local model = test.line(50):define { porosity = 0.2, flux = 1e-4, surface_area = 100, longitudinal_dispersivity = 0 }
  local transport = model:add("eg-transport", { initial = 1, boundary = { left = { inflow = 0 } } })
  local calcite = model:add("calcite-chemistry", { rate = function(s) return 5e-6 * (1 - s.concentration) end })
  model:run { step = { calcite, transport }, to = 1e5, output = false }
  near(model:probe("concentration", 0.21), 1 - math.exp(-5e-6 * 100 * 0.21 / 1e-4), 0.005)
end)
