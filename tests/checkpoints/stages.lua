-- A script that keeps its state in every way that a script can: several runs and models, steps of its own,
-- variables of callbacks and laws, definitions on the way, records, and files that it writes and reads back.
local tufa = require "tufa"
local cells = tufa.parameter("cells", 40, "along the column")
local dose = tufa.parameter("dose", 1, "of the last pulse")

local function column(name, permeability)
  local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = cells }, name = name }
  model:define {
    initial_porosity = 0.25, permeability = permeability, viscosity = 1e-3,
    fluid_compressibility = 1e-8, feed = 1, pump = 1e-5,
  }
  local boundary = { left = { inflow = "pump" }, right = { pressure = 0 } }
  local flow = model:add("mixed-darcy", { initial = 0, boundary = boundary })
  return model, { flow, model:add("eg-transport", { initial = 0, boundary = { left = { inflow = "feed" } } }) }
end

local function append(line)
  assert(io.open(tufa.result_path "diary.txt", "a")):write(line, "\n"):close()
end

-- Pilots, which are gone by the time of the main run.
local pilot_pressures = {}
for number = 1, 2 do
  local pilot, step = column("pilot" .. number, number * 1e-12)
  pilot:run { step = step, to = 2000, max_step = 200, output = { pictures = {}, checkpoint_steps = 4 } }
  pilot_pressures[number] = pilot:probe("pressure", 0.1)
  append(("pilot %d: %.17g"):format(number, pilot_pressures[number]))
end

-- The main rock's laws use what other models gave, and one leaves a variable for the script.
local twin, twin_step = column("twin", 1e-12)
twin:run { step = twin_step, to = 1000, max_step = 200, output = false }
local last_seen, twin_pressure = 0, twin:mean "pressure"
local model, step = column(nil, function(s)
  return 1e-12 * (1 + twin_pressure / (twin_pressure + s.x * pilot_pressures[1]))
end)
model:define { viscosity = function(s)
  last_seen = s.concentration
  return 1e-3 * (1 + 0.1 * s.concentration)
end }

local log, outlet, attempts = assert(io.open(tufa.result_path "log.txt", "w")), { t = {}, c = {} }, 0
local function note(m)
  table.insert(outlet.t, m:time())
  table.insert(outlet.c, m:probe("concentration", 1))
  log:write(("%.17g %.17g %.17g %.17g\n"):format(m:time(), m:mean("flux")[1], math.random(), last_seen))
end
local function count() attempts = attempts + 1 end
local output = { every = 1e4, pictures = {}, probes = { middle = 0.5 }, checkpoint_steps = 7 }

model:run { step = { count, step }, to = 1e6, max_step = 400, output = output, on_step = note,
  stop_when = function(m) return m:probe("concentration", 1) > 0.5 end }
tufa.record("breakthrough", model:time())
tufa.record("rows", #tufa.read_csv(tufa.result_path "history.csv").time)
model:write_cells("first.csv", { "x", "concentration" })
model:plot("first.png", "concentration")

model:define { feed = 0 }
for _ = 1, 6 do
  model:step(step, 300)
  twin:step(twin_step, 300)
  model:define { pump = 1e-5 * (1 + twin:mean "concentration") }
end

assert(not pcall(model.run, model, { step = function() return false end, to = model:time() + 100, output = output }))

for pulse = 1, 3 do
  model:define { feed = pulse == 3 and dose or pulse % 2 }
  model:run { step = step, to = model:time() + 3000, output = output, accuracy = { tolerance = 0.01 },
    on_step = function(m)
      note(m)
      twin:step(twin_step, 50)
    end,
    on_output = function(m) append(("%.17g %.17g"):format(m:time(), m:mean "concentration")) end }
  model:write_cells("latest.csv", { "x", "concentration", "pressure" })
  tufa.record("after pulse " .. pulse, model:integrate "concentration")
end
twin:run { step = twin_step, to = twin:time() + 1000, max_step = 200, output = { pictures = {} } }

log:close()
tufa.write_csv("outlet.csv", { "t", "c" }, outlet)
tufa.record("attempts", attempts)
tufa.record("last seen", last_seen)
tufa.record("twin", twin:mean "concentration")
