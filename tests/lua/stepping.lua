local tufa = require "tufa"
local channel = require "physics.channel"
local schemes = require "physics.schemes"
local test = require "harness"
local case, near = test.case, test.near

local function times_of(model, run)
  local times = { [0] = model:time() }
  run.step, run.on_step = run.step or test.idle, function() times[#times + 1] = model:time() end
  model:run(run)
  return times
end

local function index_of(times, time)
  for i, t in ipairs(times) do
    if t == time then
      return i
    end
  end
  error(("no step ends at %g"):format(time), 2)
end

local function small_channel()
  local mesh = test.unstructured(2):transform(function(s) return { 20 * s.x, 10 * s.y } end)
  return channel.model { mesh = mesh, permeability = 8.8e-10, rate = 2e-4 }
end

case("steps start at first_step and grow by at most 1.3", function()
  local times = times_of(test.line(), { to = 100, first_step = 1e-3, max_step = 5 })
  near(times[1], 1e-3, 1e-4)
  for i = 2, #times do
    assert(times[i] - times[i - 1] <= math.min(5, 1.3 * (times[i - 1] - times[i - 2])) * (1 + 1e-9))
  end
  assert(times[#times] == 100)
end)

case("steps land on output times and then resume their size", function()
  local times = times_of(test.line(), { to = 100, first_step = 10, max_step = 10, output = { at = { 30, 30.001 } } })
  local i = index_of(times, 30.001)
  assert(times[i - 1] == 30)
  near(times[i + 1] - times[i], 10, 1e-3)
end)

case("the CFL number sets the step", function()
  local model = test.line(20)
  model:define { porosity = 0.5, flux = 0.01 }
  local transport = model:add("eg-transport", { initial = 0, boundary = { left = { inflow = 1 } } })
  local times = times_of(model, { step = transport, to = 200, cfl = 0.1, output = false })
  near(times[#times] - times[#times - 1], 0.1 * 0.05 / 0.01, 0.01)
end)

case("steps land on the jumps of a table, so a pulse injects exactly its amount", function()
  local model = test.line(20)
  model:define { porosity = 0.5, flux = 0.01 }
  local pulse = tufa.time_table { { 3.3, 0 }, { 3.3, 2 }, { 7.1, 2 }, { 7.1, 0 } }
  local transport = model:add("eg-transport", { initial = 0, order = 4, boundary = { left = { inflow = pulse } } })
  local times = times_of(model, { step = transport, to = 10, first_step = 0.1, max_step = 1, output = false })
  assert(index_of(times, 3.3) < index_of(times, 7.1))
  near(model:mean "solute_inflow", 2 * 0.01 * 3.8, 1e-11)
end)

case("a failed step is rolled back completely", function()
  local function state_after(spoil)
    local model, step = small_channel()
    for i = 1, 8 do
      if spoil and i == 6 then
        test.fails("returned false", function() model:step({ step, function() return false end }, 400) end)
      end
      model:step(step, 50)
    end
    return model
  end
  local clean, spoilt = state_after(false), state_after(true)
  local names = { "pressure", "concentration", "porosity", "viscosity", "solute_inflow", "chemical_porosity_rate" }
  for _, name in ipairs(names) do
    near(spoilt:probe(name, { 0.5, 5 }), clean:probe(name, { 0.5, 5 }), 1e-10)
  end
end)

case("a failed step is cut and retried", function()
  local model = test.line()
  local times = times_of(model, {
    to = 8, first_step = 8, output = false,
    step = function() return model:mean "dt" < 3 end,
  })
  assert(times[1] == 2 and times[#times] == 8 and model:summary().rejected_steps >= 1)
end)

case("a run stops on a condition, and a later one goes on", function()
  local model = test.line()
  local run = { step = test.idle, to = 10, first_step = 1, max_step = 1, output = false }
  run.stop_when = function() return model:time() >= 4 end
  assert(model:run(run).time == 4)
  run.stop_when = nil
  assert(model:run(run).steps == 10)
end)

case("error control follows its tolerance", function()
  -- The slowest mode of a drained column decays as exp(−π² t / 4).
  local function error_and_steps(tolerance)
    local model = test.line(200)
    model:define { permeability = 1, viscosity = 1, initial_porosity = 0.5, fluid_compressibility = 2 }
    local flow = model:add("mixed-darcy", {
      initial = function(s) return 0.1 * math.cos(math.pi * s.x / 2) end, boundary = { right = { pressure = 0 } },
    })
    local summary = model:run {
      step = flow, to = 1, accuracy = { watch = "pressure", tolerance = tolerance }, output = false,
    }
    return math.abs(model:probe("pressure", 0) / (0.1 * math.exp(-math.pi ^ 2 / 4)) - 1), summary.steps
  end
  local loose, few = error_and_steps(1e-3)
  local tight, many = error_and_steps(1e-5)
  near(loose / tight, 10, 0.3)
  assert(tight < 0.01 and many > 4 * few)
end)

local function swelling_column(wrap)
  local model = test.line(20)
  model:define { permeability = 1e-3, viscosity = 1, initial_porosity = 0.2, fluid_compressibility = 0.01 }
  local flow = model:add("mixed-darcy", {
    initial = 0, boundary = { left = { inflow = 0.01 }, right = { pressure = 0 } },
  })
  local transport = model:add("eg-transport", {
    order = 3, limiter = false,
    solutes = {
      uniform = { initial = 1, boundary = { left = { inflow = 1 } } },
      front = { initial = 0, boundary = { left = { inflow = 1 } } },
    },
  })
  local summary = model:run {
    step = wrap(flow, transport, model), to = 5, first_step = 0.5, max_step = 0.5, output = false,
  }
  near(model:range "uniform", 1, 1e-11)
  assert(summary.solute_balance_error < 1e-11)
  return model
end

case("a subcycle conserves, also when it is swept again or fails", function()
  local function cycle(transport) return tufa.subcycle { tufa.subcycle { transport, count = 2 }, count = 3 } end
  local plain = swelling_column(function(flow, transport) return { flow, cycle(transport) } end)
  local swept = swelling_column(function(flow, transport) return tufa.iterate {
    flow, cycle(transport), watch = "front", scale = 1,
  } end)
  near(swept:probe("front", 0.2), plain:probe("front", 0.2), 1e-10)
  near(plain:mean "front_inflow", 0.05, 1e-11)
  local failing = swelling_column(function(flow, transport, model)
    return { flow, cycle(transport), function() return model:time() ~= 2 or model:summary().rejected_steps > 0 end }
  end)
  assert(failing:summary().rejected_steps == 1)
  near(failing:mean "front_inflow", 0.05, 1e-11)
end)

case("an iteration that cannot converge says where", function()
  local model = test.line()
  model:define {
    bulk_modulus = 1, poisson_ratio = 0, biot_coefficient = 1, initial_porosity = 0.3, permeability = 1e-9,
    viscosity = 1,
  }
  local solid = model:add("poroelastic", { boundary = { left = "fixed", right = { traction = tufa.after(0, -0.01) } } })
  local flow = model:add("mixed-darcy", { initial = 0 })
  test.fails("after 3 sweeps, pressure still changes", function()
    model:step(schemes.fixed_stress { flow = flow, solid = solid, watch = "pressure", max_sweeps = 3 }, 1)
  end)
end)
