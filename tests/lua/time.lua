-- Data in time, and the control of steps, with default options.
local tufa = require "tufa"
local unit = require "physics.units"
local test = require "harness"
local case, near = test.case, test.near

local day = unit.day

local function aquifer()
  local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1000, 1000 }, cells = { 5, 5 } } }
  return model:define { initial_porosity = 0.2, viscosity = 1e-3, permeability = 1e-13, fluid_compressibility = 1e-9 }
end

local function stored_water(model)
  return model:integrate "pressure" * 0.2 * 1e-9
end

-- A column whose diffusivity is 1 / seconds, with its left end raised by `rise` at `start`.
local function drained_column(seconds, rise, start, datum)
  local model = test.line(100)
  model:define { initial_porosity = 0.2, viscosity = 1e-3, fluid_compressibility = 5e-10 }
  model:define { permeability = 1e-13 / seconds }
  local left = tufa.time_table { { start, datum }, { start, datum + rise } }
  return model, model:add("mixed-darcy", { initial = datum, boundary = { left = { pressure = left } } })
end

local function degree_of_consolidation(T)
  local sum = 0
  for n = 0, 200 do
    local m = (n + 0.5) * math.pi
    sum = sum + 2 / m ^ 2 * math.exp(-m * m * T)
  end
  return 1 - sum
end

local tent = { { 3, 0 }, { 4, 2 }, { 9, 0 } } -- its integral is 6

local function wave(s) -- its integral to t = 10 is WAVE_INTEGRAL
  return 1 + math.sin(s.t)
end
local WAVE_INTEGRAL = 11 - math.cos(10)

case("a well, a boundary and a source bring in their integrals, whatever the steps", function()
  for _, shape in ipairs { { tufa.time_table(tent), 6 }, { wave, WAVE_INTEGRAL } } do
    local function times(size) return tufa.product { shape[1], size } end
    for _, options in ipairs {
      { wells = { well = { at = { 550, 520 }, injection_rate = times(1e-5) } } },
      { boundary = { left = { inflow = times(1e-8) } } }, { fluid_source = times(1e-11) },
    } do
      options.initial = 0
      local by_run, by_step = aquifer(), aquifer()
      by_run:run { step = by_run:add("mixed-darcy", options), to = 10, output = false }
      by_step:step(by_step:add("mixed-darcy", options), 10)
      near(stored_water(by_run), 1e-5 * shape[2], 1e-7)
      near(stored_water(by_step), 1e-5 * shape[2], 1e-7)
    end
  end
end)

case("inflow values, injected values and sources bring in their integrals, at every order", function()
  for order = 1, 4 do
    local model = test.line(20)
    model:define {
      initial_porosity = 0.5, viscosity = 1, permeability = 1, solute_source = wave,
      heat_source = wave, thermal_conductivity = 1, solid_heat_capacity = 1,
    }
    local flow = model:add("mixed-darcy", {
      initial = 0, boundary = { left = { inflow = 0.01 }, right = { pressure = 0 } },
      wells = { well = { at = 0.33, injection_rate = 0.002 } },
    })
    local solute = model:add("eg-transport", {
      initial = 0, order = order, boundary = { left = { inflow = tufa.time_table(tent) } },
      wells = { well = { concentration = wave } },
    })
    local heat = model:add("heat", {
      initial = 0, order = order, fluid_heat_capacity = 2, boundary = { left = { inflow = wave } },
      wells = { well = { temperature = 0 } },
    })
    model:run {
      step = { flow, solute, heat }, to = 10, first_step = 0.3, max_step = 1, accuracy = false, output = false,
    }
    near(model:mean "solute_inflow", 0.01 * 6 + 0.002 * WAVE_INTEGRAL, 1e-8)
    near(model:mean "solute_generated", WAVE_INTEGRAL, 1e-8)
    near(model:mean "heat_inflow", 2 * 0.01 * WAVE_INTEGRAL, 1e-8)
    near(model:mean "heat_generated", WAVE_INTEGRAL, 1e-8)
  end
end)

case("a pulse in a law of time is found, in all of the domain or in part of it", function()
  local function is_on(s) return s.t > 300 * day and s.t < 301 * day end
  for _, source in ipairs {
    function(s) return is_on(s) and 1e-11 or 0 end,
    function(s) return s.x < 200 and is_on(s) and 5e-11 or 0 end,
    function(s) return 1e-11 * math.exp(-math.pi * (s.t / day - 300) ^ 2) end,
  } do
    local model = aquifer():define { fluid_source = source }
    model:run { step = model:add("mixed-darcy", { initial = 0 }), to = 365 * day, output = false }
    near(stored_water(model), 1e-5 * day, 1e-6)
  end
end)

case("a pressure that follows a ramped rate at once is right at the end of a run", function()
  for _, run in ipairs { {}, { first_step = 25, max_step = 25 } } do
    local model = test.line():define { permeability = 1e-12, viscosity = 1e-3, initial_porosity = 0.2 }
    local boundary = { left = { inflow = function(s) return 1e-6 * s.t end }, right = { pressure = 0 } }
    run.step, run.to, run.output = model:add("mixed-darcy", { initial = 0, boundary = boundary }), 100, false
    model:run(run)
    near(model:probe("pressure", 0), 1e5, 0.005)
  end
end)

case("the error is controlled at any time scale, load, datum and clock", function()
  for _, setup in ipairs {
    { 1e-5, 1e5, 0, 0 }, { 1e13, 1e5, 0, 0 }, { 1, 1, 0, 2e7 }, { 1e3, 1e5, 1e6 * unit.year, 0 },
    { 1e13, 1e5, 1e6 * unit.year, 0 },
  } do
    local seconds, rise, start, datum = table.unpack(setup)
    local model, flow = drained_column(seconds, rise, start, datum)
    local summary = model:run { step = flow, to = start + 0.3 * seconds, output = false }
    near((model:mean "pressure" - datum) / rise, degree_of_consolidation(0.3), 0.006)
    assert(summary.steps < 400)
  end
end)

case("a run that is to stop early finds its own time scale", function()
  local model, flow = drained_column(1, 1e5, 0, 0)
  model:run { step = flow, to = 1e30, output = false, stop_when = function() return model:time() > 0.2 end }
  assert(model:time() < 0.22)
  near(model:mean "pressure" / 1e5, degree_of_consolidation(model:time()), 0.006)
end)

case("a short ramp after a long rest is followed", function()
  local function pressure_after(rest)
    local model = aquifer()
    local left = { pressure = tufa.time_table { { rest, 0 }, { rest + 10 * day, 1e5 } } }
    local flow = model:add("mixed-darcy", { initial = 0, boundary = { left = left } })
    model:run { step = flow, to = rest + 10 * day, output = false }
    return model:mean "pressure"
  end
  near(pressure_after(1e4 * unit.year), pressure_after(0), 0.005)
end)

case("outputs seconds apart stay apart after a million years", function()
  local model, start, times = test.line(), 1e6 * unit.year, {}
  model:run { step = {}, to = start, output = false }
  model:run {
    step = {}, to = start + 30, output = { at = { start + 10, start + 20 }, pictures = {} },
    on_output = function() times[#times + 1] = model:time() - start end,
  }
  assert(table.concat(times, " ") == "10.0 20.0 30.0")
end)

local function flood(inflow)
  local model = test.line(50):define { initial_porosity = 0.2, viscosity = 1e-3, permeability = 1e-13, pump = inflow }
  local flow = model:add("mixed-darcy", {
    initial = 0, boundary = { left = { inflow = "pump" }, right = { pressure = 0 } },
  })
  return model, { flow, model:add("eg-transport", { initial = 0, boundary = { left = { inflow = 1 } } }) }
end

case("cfl holds for the flux of each step itself", function()
  local model, step = flood(tufa.time_table { { 1e6, 0 }, { 1.02e6, 1e-5 } })
  local last, worst = 0, 0
  local function note()
    worst, last = math.max(worst, (model:time() - last) * model:outflow("flux", "right") / 0.02), model:time()
  end
  model:run { step = step, to = 1.02e6, cfl = 0.2, on_step = note, output = false }
  near(worst, 0.195, 0.03)
end)

case("each run honours its own first step", function()
  local model, step = flood(1e-9)
  model:run { step = step, to = 1e6, cfl = 0.2, output = false }
  model:run { step = step, to = 2e6, first_step = 1, stop_when = function() return true end, output = false }
  near(model:time() - 1e6, 1, 1e-6)
end)

case("a substrate is used up until its oxygen is, and no further", function()
  local model = test.line(4)
  model:define { porosity = 0.3, flux = 0, rate = function(s)
    local S, O = math.max(s.S, 0), math.max(s.O, 0)
    return 0.6 / day * S / (0.1 + S) * O / (0.01 + O)
  end }
  local transport = model:add("eg-transport", { solutes = {
    S = { initial = 1, solute_source = function(s) return -s.rate end },
    O = { initial = 2, solute_source = function(s) return -3 * s.rate end },
  } })
  model:run { step = transport, to = 6 * day, output = false }
  near(model:mean "S", 1 / 3, 1e-3)
end)

case("the rounding of a reaction at rest does not shorten the steps of a rigid flow", function()
  local model = test.line(20)
  model:define { initial_porosity = 0.2, porosity = 0.2, viscosity = 1e-3, permeability = 1e-13, surface_area = 100 }
  local flow = model:add("mixed-darcy", { initial = 0, boundary = { right = { pressure = 0 } } })
  local transport = model:add("eg-transport", { initial = 1.3 })
  local calcite = model:add("calcite-chemistry", { rate = function(s) return 1e-9 * (1 - s.concentration / 1.3) end })
  local function too_many() return model:summary().steps > 100 end
  model:run { step = { calcite, flow, transport }, to = 1e9, stop_when = too_many, output = false }
  near(model:time(), 1e9, 1e-12)
end)

case("a source that is the rate of a field brings in that field's change, at any order", function()
  for order = 1, 4 do
    local model = test.line(4):define { porosity = 0.5, made = function(s) return (1 + s.x) * (1 - math.exp(-s.t)) end }
    local source = tufa.rate "made"
    local solute = model:add("eg-transport", { initial = 0, flux = { 0 }, order = order, solute_source = source })
    local stated = model:add("equations", {
      order = math.min(order, 2), unknowns = { u = { initial = 0, conductivity = 1, source = source } },
    })
    model:run { step = { solute, stated }, to = 3, first_step = 0.1, accuracy = false }
    near(0.5 * model:mean "concentration", 1.5 * (1 - math.exp(-3)), 1e-9)
    near(model:mean "u", 1.5 * (1 - math.exp(-3)), 1e-9)
  end
end)
