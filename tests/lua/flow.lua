local tufa = require "tufa"
local laws = require "physics.laws"
local test = require "harness"
local case, near = test.case, test.near

local rock = { permeability = 1e-12, viscosity = 1e-3, initial_porosity = 0.2 }

case("a linear pressure is exact under a full tensor", function()
  local model = tufa.model { mesh = test.unstructured(2) }:define(rock)
  model:define { permeability = { { 3e-12, 1e-12 }, { 1e-12, 2e-12 } } }
  local side = { pressure = function(s) return 1e7 - 1e3 * s.x end }
  model:add("mixed-darcy", {
    initial = 0, steady_start = true, boundary = { left = side, right = side, top = side, bottom = side },
  })
  local q = model:probe("flux", { 0.37, 0.81 })
  near(q[1], 3e-6, 1e-9)
  near(q[2], 1e-6, 1e-9)
  near(model:outflow("flux", "left"), -3e-6, 1e-9)
end)

case("dense water sinks beside light water", function()
  local model = test.square(8):define(rock)
  model:define {
    gravity = { 0, -10 }, concentration = function(s) return s.x < 0.5 and 1 or 0 end,
    fluid_density = laws.density.linear { fresh = 1000, slope = 40 },
  }
  local side = { pressure = laws.pressure.hydrostatic { density = 1020, at = { 0, 1 } } }
  model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = { top = side, bottom = side } })
  near(model:probe("flux", { 0.2, 0.4 })[2], -1e-9 * 20 * 10, 1e-9)
  near(model:probe("flux", { 0.8, 0.4 })[2], 1e-9 * 20 * 10, 1e-9)
end)

case("a closed compressible domain stores what its sources add", function()
  local model = test.square():define(rock):define { fluid_compressibility = 1e-9, fluid_source = 1e-6 }
  model:step(model:add("mixed-darcy", { initial = 1e5 }), 10)
  near(model:mean "pressure", 1e5 + 1e-5 / (0.2 * 1e-9), 1e-9)
end)

case("a closed incompressible doublet keeps its mean pressure and carries its tracer", function()
  local model = test.square(10):define(rock)
  local flow = model:add("mixed-darcy", {
    initial = 5e6,
    wells = {
      injector = { at = { 0.1, 0.1 }, injection_rate = 1e-4 },
      producer = { from = { 0.9, 0.5 }, to = { 0.9, 1 }, production_rate = 1e-4 },
    },
  })
  local transport = model:add("eg-transport", { initial = 0, wells = { injector = { concentration = 3 } } })
  local summary = model:run { step = { flow, transport }, to = 6e4, first_step = 10, max_step = 500, output = false }
  near(model:mean "pressure", 5e6, 1e-12)
  assert(model:probe("pressure", { 0.1, 0.1 }) > model:probe("pressure", { 0.9, 0.9 }))
  near(model:mean "solute_inflow", 3 * 1e-4 * 6e4, 1e-10)
  near(model:mean "producer_production_rate", 1e-4)
  near(model:mean "concentration", 3, 1e-3)
  assert(select(2, model:range "concentration") < 3 + 1e-10 and summary.solute_balance_error < 1e-10)
end)

case("a well with a pressure produces or injects, whichever the rock asks", function()
  for pressure, direction in pairs { [-1e5] = "production", [1e5] = "injection" } do
    local model = test.line(11):define(rock)
    model:add("mixed-darcy", {
      initial = 0, steady_start = true, wells = { well = { at = 0.5, pressure = pressure } },
      boundary = { left = { pressure = 0 }, right = { pressure = 0 } },
    })
    near(model:mean("well_" .. direction .. "_rate"), 2 * 1e-9 * 1e5 / 0.5, 1e-10)
    near(model:mean "well_pressure", pressure)
  end
end)

case("solutes with one equation share its factorisation", function()
  local model = test.line():define { porosity = 0.5, flux = 0.1 }
  local function entering(c, decay_rate) return { boundary = { left = { inflow = c } }, decay_rate = decay_rate } end
  model:step(model:add("eg-transport", {
    initial = 0, limiter = false, solutes = { a = entering(1), b = entering(5), c = entering(1, 0.1) },
  }), 1)
  local solvers = model:summary().solvers
  assert(solvers.a.solves == 2 and solvers.a.factorisations == 1 and solvers.c.solves == 1 and not solvers.b)
  near(model:mean "b", 5 * model:mean "a")
end)

case("one plugin can be used twice", function()
  local model = test.line():define { porosity = 0.5, flux = 0.1 }
  local slow = model:add("eg-transport", { initial = 0, boundary = { left = { inflow = 1 } } })
  local fast = model:add("eg-transport", {
    concentration = "fast", flux = 0.2, initial = 0, boundary = { left = { inflow = 1 } },
  })
  model:step({ slow, fast }, 0.01)
  near(model:mean "fast", 2 * model:mean "concentration", 1e-6)
end)
