-- Dispersion, the limiter and probes, with default options.
local tufa = require "tufa"
local laws = require "physics.laws"
local unit = require "physics.units"
local test = require "harness"
local case, near = test.case, test.near

-- The dispersivity that a plume shows, on cells of 0.5 m.
local function measured_dispersivity(fields)
  local model = tufa.model { mesh = tufa.mesh.interval { size = 100, cells = 200 } }
  model:define { porosity = 0.25, flux = 0.25e-5 }:define(fields)
  local tracer = model:add("eg-transport", {
    initial = function(s) return math.exp(-(s.x - 20) ^ 2 / 18) end, boundary = { left = { inflow = 0 } },
  })
  model:run { step = tracer, to = 4e6, output = false }
  local spread = model:integrate(function(s) return s.concentration * (s.x - 60) ^ 2 end)
  return (spread / model:integrate "concentration" - 9) / 80
end

case("a dispersivity or a diffusion that the script gives is the one that acts", function()
  near(measured_dispersivity { longitudinal_dispersivity = 0.2 }, 0.2, 0.02)
  near(measured_dispersivity { effective_diffusion = 0.2 * 0.25e-5 }, 0.2, 0.02)
  near(measured_dispersivity {}, 0.125, 0.02)
end)

case("the limiter leaves a smooth solution alone, at any length of step", function()
  local b = 5e-5 -- half the aperture of a fracture, from which the tracer diffuses into the rock
  local function profile(limiter, dt)
    local mesh = tufa.mesh.rectangle { size = { 1, 21 }, cells = { 30, 21 } }:transform(function(s)
      return { 0.2 * (31 ^ s.x - 1), s.y < 0.5 and 0 or b + 5e-4 * (1.35 ^ (s.y - 1) - 1) / 0.35 }
    end)
    mesh:add_region("fracture", function(s) return s.y < b end)
    mesh:add_boundary("inlet", function(s) return s.x < 1e-9 and s.y < 1.01 * b end)
    local model = tufa.model { mesh = mesh }
    model:define {
      porosity = tufa.by_region { 0.01, fracture = 1 }, flux = { tufa.by_region { 0, fracture = 0.01 / unit.day }, 0 },
      effective_diffusion = tufa.by_region { 1.6e-12, fracture = 1.6e-9 }, longitudinal_dispersivity = 0.5,
    }
    local solute = model:add("eg-transport", {
      initial = 0, limiter = limiter, boundary = { inlet = { concentration = 1 } },
    })
    for _ = 1, 1000 // dt do
      model:step(solute, dt * unit.day)
    end
    return model:values "concentration", model:summary()
  end
  for _, dt in ipairs { 5, 100, 1000 } do
    local free, limited, summary = profile(false, dt), profile(true, dt)
    local worst, beyond = 0, 0
    for cell, c in ipairs(limited) do
      assert(c >= -1e-12 and c <= 1 + 1e-12)
      worst, beyond = math.max(worst, math.abs(c - free[cell])), math.max(beyond, -free[cell], free[cell] - 1)
    end
    assert(beyond > 0 and worst < math.max(2 * beyond, 5e-3), ("%g for %g"):format(worst, beyond))
    assert(summary.solute_balance_error < 1e-8) -- as for every run; the solver stops at 1e-10
  end
end)

case("the limiter lets a shrinking capacity concentrate a solute", function()
  local function peak(limiter)
    local model = test.line(40):define { porosity = function(s) return 0.4 - 0.2 * s.t end, flux = 0.02 }
    local transport = model:add("eg-transport", {
      initial = function(s) return math.exp(-200 * (s.x - 0.4) ^ 2) end, limiter = limiter,
      boundary = { left = { inflow = 0 } },
    })
    model:run { step = transport, to = 1, output = false }
    return select(2, model:range "concentration")
  end
  assert(peak(false) > 1.5)
  near(peak(true), peak(false), 0.005)
end)

case("probes of a limited scalar stay within its bounds", function()
  local model = test.square(10):define { porosity = 0.2, flux = { 1e-5, 0 }, longitudinal_dispersivity = 0 }
  local tracer = model:add("eg-transport", { initial = 0, boundary = { left = { inflow = 1 } } })
  model:run { step = tracer, to = 1e4, cfl = 0.1, output = false, on_step = function()
    for x = 0, 1, 0.03 do
      local c = model:probe("concentration", { x, 0.42 })
      assert(c >= 0 and c <= 1)
    end
  end }
end)

case("a linear concentration is probed exactly, up to the corners", function()
  local function exact(s) return 1 + s.x + 2 * s.y end
  local model = test.square():define { porosity = 0.2, flux = { 0, 0 }, effective_diffusion = 1 }
  local side = { concentration = exact }
  local boundary = { left = side, right = side, top = side, bottom = side }
  model:step(model:add("eg-transport", { initial = 2, boundary = boundary }), 1e9)
  near(model:probe("concentration", { 1, 1 }), 4, 1e-8)
  near(model:probe("concentration", { 0, 0 }), 1, 1e-8)
end)

case("a linear pressure is probed exactly, before and after a solve", function()
  for dimension = 1, 3 do
    local mesh = dimension == 1 and tufa.mesh.interval { size = 1, cells = 7 } or test.unstructured(dimension)
    local function exact(s) return 1e5 + 300 * s.x - 200 * s.y + 100 * s.z end
    local boundary, point = {}, { table.unpack({ 0.31, 0.77, 0.58 }, 1, dimension) }
    for name in pairs(mesh.boundaries) do
      boundary[name] = { pressure = exact }
    end
    for _, options in ipairs { { initial = exact }, { initial = 0, steady_start = true } } do
      local model = tufa.model { mesh = mesh }:define { initial_porosity = 0.2, viscosity = 1e-3, permeability = 1e-12 }
      options.boundary = boundary
      local flow = model:add("mixed-darcy", options)
      near(model:probe("pressure", point), model:probe(exact, point), 1e-11)
      model:step(flow, 1)
      near(model:probe("pressure", point), model:probe(exact, point), 1e-11)
    end
  end
end)

case("a probed drawdown is not swamped by the hydrostatic slope", function()
  local model = test.square():define {
    initial_porosity = 0.2, viscosity = 1e-3, permeability = 1e-12, fluid_compressibility = 5e-10, fluid_source = -1e-9,
    gravity = { 0, -10 }, fluid_density = 1000, first = tufa.initial "pressure",
  }
  model:step(model:add("mixed-darcy", { initial = laws.pressure.hydrostatic { density = 1000, at = { 0, 1 } } }), 1)
  for _, origin in ipairs { "initial_pressure", "first" } do
    near(model:probe(function(s) return s.pressure - s[origin] end, { 0.3, 0.3 }), -10, 1e-6)
  end
end)

case("a probe beside a sudden drain stays within the cells' means", function()
  local model = test.line():define { initial_porosity = 0.2, viscosity = 1 }
  model:define { permeability = 1e-12, fluid_compressibility = 1e-9 }
  model:step(model:add("mixed-darcy", { initial = 1, boundary = { left = { pressure = 0 } } }), 1e-3)
  assert(model:probe("pressure", 0.099) <= select(2, model:range "pressure"))
end)

case("the stress under a column's own weight is probed exactly", function()
  local model = test.square(3):define { youngs_modulus = 1e9, poisson_ratio = 0.25 }
  model:define { gravity = { 0, -10 }, solid_density = 2000 }
  model:add("poroelastic", { boundary = { left = "roller", right = "roller", bottom = "roller" } })
  near(model:probe("stress", { 0.4, 0.05 })[2][2], -2e4 * 0.95, 1e-9)
  near(model:probe("strain", { 0.4, 0.05 })[2][2], -2e4 * 0.95 / 1.2e9, 1e-9)
end)
