-- Laws that read their plugin's own unknowns. Expected values are exact.
local tufa = require "tufa"
local test = require "harness"
local case, near = test.case, test.near

local function aquifer(mesh)
  return tufa.model { mesh = mesh or tufa.mesh.interval { size = 1, cells = 50 } }:define {
    initial_porosity = 0.2, viscosity = 1, permeability = 1, fluid_compressibility = 1e-3,
  }
end

local function solves(model)
  local _, solver = next(model:summary().solvers)
  return solver.solves
end

case("a leak of any stiffness is solved for, at the pressure on the face", function()
  for _, conductance in ipairs { 1e-3, 1, 1e6 } do
    for _, steady in ipairs { true, false } do
      local model = aquifer(test.unstructured(2))
      local flow = model:add("mixed-darcy", { initial = 0, steady_start = steady, boundary = {
        left = { pressure = 1 }, right = { outflow = function(s) return conductance * s.pressure end },
      } })
      model:step(flow, steady and 1 or 1e9)
      near(model:outflow("flux", "right"), 1 / (1 + 1 / conductance), 1e-6)
    end
  end
end)

case("a leak that is not linear", function()
  local model = aquifer()
  model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = {
    left = { pressure = 6 }, right = { inflow = function(s) return -s.pressure ^ 2 end },
  } })
  near(model:outflow("flux", "right"), 4, 1e-6)
end)

case("a source that leaks fixes the level of a closed body, and is what the balance counts", function()
  local model = aquifer():define { fluid_source = function(s) return 1e4 * (3 - s.pressure) end }
  local flow = model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = { left = { inflow = 5 } } })
  near(model:mean "pressure", 3 + 5e-4, 1e-9)
  model:step(flow, 10)
  near(model:mean "fluid_outflow", 50, 1e-6)
  assert(model:summary().fluid_balance_error < 1e-9)
end)

case("a leak toward the initial pressure is shut in a steady start", function()
  local model = aquifer():define { fluid_source = function(s) return 1e4 * (s.initial_pressure - s.pressure) end }
  model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = {
    left = { pressure = 1 }, right = { pressure = 0 },
  } })
  near(model:outflow("flux", "right"), 1, 1e-6)
end)

case("a well's rate may follow the pressure", function()
  local model = aquifer()
  local flow = model:add("mixed-darcy", { initial = 1, boundary = { left = { inflow = 2 } }, wells = {
    pump = { at = 0.51, production_rate = function(s) return 1e3 * math.max(s.pressure, 0) end },
  } })
  model:step(flow, 1e9)
  near(model:mean "pump_production_rate", 2, 1e-6)
  near(model:mean("pressure", "pump"), 2e-3, 1e-6)
end)

-- Kirchhoff's transform gives the flux.
case("a permeability that follows the pressure, in a step and in a subcycle, unless it asks for a lag", function()
  local function flux(pressure, wrap)
    local model = aquifer(tufa.mesh.interval { size = 1, cells = 400 })
    model:define { permeability = tufa.law(function(s) return math.exp(s.p) end, { p = pressure }) }
    local flow = model:add("mixed-darcy", {
      initial = 0, boundary = { left = { pressure = 2 }, right = { pressure = 0 } },
    })
    model:step(wrap(flow), 1e9)
    return model:outflow("flux", "right"), model:summary().sweeps, solves(model)
  end
  local function alone(flow) return flow end
  near(flux("pressure", alone), math.exp(2) - 1, 2e-4)
  near(flux("pressure", function(flow) return tufa.iterate { tufa.subcycle { flow, count = 1 } } end), math.exp(2) - 1,
    2e-4)
  local lagged, sweeps = flux(tufa.previous "pressure", alone)
  near(lagged, 2, 1e-6)
  assert(sweeps == 0)
  local iterated, its_sweeps, its_solves = flux("pressure", function(flow) return tufa.iterate { flow } end)
  near(iterated, math.exp(2) - 1, 2e-4)
  assert(its_solves <= its_sweeps + 1, "an iteration that converges the law is not nested in another")
end)

case("a law that has no effect on a solve is no reason to repeat it", function()
  local model = aquifer():define { porosity = function(s) return 0.2 + 1e-9 * s.pressure end }
  local flow = model:add("mixed-darcy", { initial = 0, boundary = { left = { pressure = 1 } } })
  local transport = model:add("eg-transport", { solutes = {
    a = { initial = 1, boundary = { left = { inflow = 1 } } },
    b = { initial = "a", boundary = { left = { inflow = 1 } } },
  } })
  model:step({ flow, transport }, 1)
  assert(model:summary().sweeps == 0)
end)

case("a law with no steady state is refused", function()
  local model = aquifer():define { fluid_source = function(s) return 10 * math.exp(s.pressure) end }
  model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = { left = { pressure = 0 } } })
  test.fails("the law 'fluid_source'", function() model:mean "pressure" end)
  model = aquifer():define { fluid_source = function(s) return s.pressure > 1e-3 and -1 or 1 end }
  model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = { left = { pressure = 0 } } })
  test.fails("no state at time 0 was found that fits the laws", function() model:mean "pressure" end)
end)

case("a porosity law stores fluid when it is asked to", function()
  local model = aquifer():define { porosity = function(s) return 0.2 * math.exp(0.1 * s.pressure) end }
  model:define { fluid_compressibility = 0 }
  local flow = model:add("mixed-darcy", { initial = 0, porosity_stores = true, fluid_source = 0.1 })
  model:step(flow, 1)
  near(model:mean "pressure", 10 * math.log(1.5), 1e-6)
  assert(model:summary().fluid_balance_error < 1e-6)
end)

local function rock(cells)
  return test.line(cells or 20):define { porosity = 0.5, thermal_conductivity = 2, solid_heat_capacity = 1e6 }
end

case("heat: a conductivity that follows the temperature, and a wall that radiates", function()
  local model = rock(200):define { thermal_conductivity = function(s) return 1 + s.temperature end }
  model:step(model:add("heat", {
    initial = 0, boundary = { left = { temperature = 2 }, right = { temperature = 0 } },
  }), 1e16)
  near(model:probe("temperature", 0.5), math.sqrt(5) - 1, 1e-4)
  model = rock()
  model:step(model:add("heat", { initial = 50, boundary = {
    left = { temperature = 11 }, right = { heat_flux = function(s) return -s.temperature ^ 4 * 16 / 81 end },
  } }), 1e16)
  near(model:probe("temperature", 1), 3, 1e-5)
end)

case("a stiff source acts as the decay that it is, also on one of two solutes", function()
  local model = test.line(100):define { porosity = 0.5, flux = { 1 }, effective_diffusion = 0.01 }
  local inlet = { left = { inflow = 1 } }
  local transport = model:add("eg-transport", { solutes = {
    law = { initial = 0, boundary = inlet, solute_source = function(s) return -0.5 * 8 * s.law end },
    tracer = { initial = 0, boundary = inlet },
  } })
  model:run { step = transport, to = 100, max_step = 10, first_step = 10, accuracy = false, output = false }
  local rate = (math.sqrt(1 + 4 * 0.01 * 4) - 1) / (2 * 0.01)
  near(model:probe("law", 0.5), math.exp(-0.5 * rate) / (1 + 0.01 * rate), 2e-3)
  near(model:mean "tracer", 1, 1e-6)
  assert(model:summary().solute_balance_error < 1e-10)
end)

case("Monod's rates stop at zero and keep their proportions, at any step", function()
  for _, steps in ipairs { 1, 7, 60 } do
    local model = test.line(2):define { porosity = 1, flux = { 0 }, rate = function(s)
      return 20 * s.S / (0.1 + s.S) * s.O / (0.01 + s.O)
    end }
    local transport = model:add("eg-transport", { solutes = {
      S = { initial = 1, solute_source = function(s) return -s.rate end },
      O = { initial = 2, solute_source = function(s) return -3 * s.rate end },
    } })
    for _ = 1, steps do
      model:step(transport, 0.2 / steps)
      assert(model:range "O" >= 0)
      near(3 * model:mean "S" - model:mean "O", 1, 1e-3)
    end
    assert(model:mean "O" < 3e-3)
  end
end)

case("sorption that follows the concentration conserves the solute", function()
  local model = test.line(4):define {
    porosity = 0.5, flux = { 0 }, sorption = function(s) return 2 / (1 + s.concentration) end,
  }
  model:step(model:add("eg-transport", { initial = 0, solute_source = 3 }), 1)
  near(model:mean "concentration", 3, 1e-4)
end)

case("a solid on springs of any stiffness, and one that stiffens", function()
  local function column(modulus, top)
    local model = tufa.model { mesh = test.unstructured(2) }:define { youngs_modulus = modulus, poisson_ratio = 0 }
    model:add("poroelastic", { boundary = { left = "roller", bottom = { displacement_y = 0.01 }, top = top } })
    return model:probe("displacement_y", { 0.4, 1 })
  end
  for _, k in ipairs { 0.1, 1e6 } do
    near(column(1, { normal_traction = function(s) return -k * s.displacement_y end }), 0.01 / (1 + k), 1e-6)
    near(column(1, { traction = function(s) return { 0, -k * s.displacement_y } end }), 0.01 / (1 + k), 1e-6)
  end
  near(column(function(s) return 1 - 10 * s.strain_yy end, { normal_traction = -0.2 }), 0.01 - 0.1, 1e-4)
end)

case("a steady start converges through a law that joins two plugins", function()
  local model = aquifer(tufa.mesh.interval { size = 1, cells = 400 }):define {
    youngs_modulus = 1, poisson_ratio = 0, biot_coefficient = 1,
    permeability = function(s) return math.exp(s.strain_xx) end,
  }
  model:add("poroelastic", { boundary = { left = "fixed" } })
  model:add("mixed-darcy", {
    initial = 0, steady_start = true, boundary = { left = { pressure = 2 }, right = { pressure = 0 } },
  })
  near(model:outflow("flux", "right"), math.exp(2) - 1, 2e-4)
end)
