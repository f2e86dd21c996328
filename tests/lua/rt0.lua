local tufa = require "tufa"
local harness = require "harness"
local case, near, fails = harness.case, harness.near, harness.fails

local FORMS = { "rt0", "rt0-unlumped" }

local function meshes(n)
  return {
    tufa.mesh.interval { size = 1, cells = n }, tufa.mesh.rectangle { size = { 1, 1 }, cells = { n, n } },
    tufa.mesh.box { size = { 1, 1, 1 }, cells = { n, n, n } },
  }
end

local function rock(mesh, more)
  local model = tufa.model { mesh = mesh }
  return model:define { permeability = 1, viscosity = 1, initial_porosity = 0.2 }:define(more or {})
end

local function add_flow(model, options)
  options.flux_space, options.initial = options.flux_space or "rt0", options.initial or 0
  return model:add("mixed-darcy", options)
end

case("a linear pressure is exact, with any kind of boundary", function()
  local outlets = {
    { pressure = 1 }, { outflow = 2 }, { pressure = 0.5, transfer_coefficient = 4 },
    { drain_pressure = 0.5, transfer_coefficient = 4 },
  }
  for dim, mesh in ipairs(meshes(3)) do
    for _, outlet in ipairs(outlets) do
      local model = rock(mesh)
      add_flow(model, { steady_start = true, boundary = { left = { pressure = 3 }, right = outlet } })
      near(model:outflow("flux", "right"), 2, 1e-10)
      near(model:mean "flux_x", 2, 1e-10)
      near(model:probe("pressure", { table.unpack({ 0.3, 0.55, 0.4 }, 1, dim) }), 2.4, 1e-10)
    end
  end
end)

case("layered water stays at rest, beside a drain too", function()
  local function hydrostatic(s) return 1e4 * (1 - s.y) + 500 * (1 - s.y) ^ 2 end
  for _, form in ipairs(FORMS) do
    local model = rock(tufa.mesh.rectangle { size = { 1, 1 }, cells = { 5, 5 } }, {
      gravity = { 0, -10 }, fluid_density = function(s) return 1000 + 100 * (1 - s.y) end,
      fluid_compressibility = 1e-3,
    })
    local drain = { drain_pressure = hydrostatic, transfer_coefficient = 1 }
    local flow = add_flow(model, {
      flux_space = form, steady_start = true, boundary = { top = { pressure = 0 }, right = drain },
    })
    model:step(flow, 1e-4)
    assert(math.max(math.abs(model:outflow("flux", "right")), select(2, model:range "flux_y")) < 1e-7)
  end
end)

case("a hydrostatic start is at rest in the first step", function()
  local flat = tufa.mesh.box { size = { 100, 100, 1 }, cells = { 3, 3, 3 } }
  local model = rock(flat, { gravity = { 0, 0, -10 }, fluid_density = 1000, fluid_compressibility = 1e-3 })
  model:step(add_flow(model, { initial = function(s) return 1e4 * (1 - s.z) end }), 1e-7)
  local least, greatest = model:range "flux_z"
  assert(greatest - least < 1e-6)
end)

case("the lumped form does not undershoot at a short step", function()
  for _, mesh in ipairs(meshes(4)) do
    local least = {}
    for _, form in ipairs(FORMS) do
      local model = rock(mesh, { fluid_compressibility = 5 })
      local flow = add_flow(model, { flux_space = form, boundary = { left = { pressure = 1 } } })
      model:step(flow, 1e-4)
      least[form] = model:range "pressure"
    end
    assert(least.rt0 >= -1e-14 and least["rt0-unlumped"] < -1e-4)
  end
end)

case("both forms follow a decaying mode at second order", function()
  local function mode(s) return math.cos(math.pi * s.x) * math.cos(math.pi * s.y) end
  for _, form in ipairs(FORMS) do
    local errors = {}
    for i, n in ipairs { 8, 16 } do
      local model = rock(meshes(n)[2], { fluid_compressibility = 5 })
      local flow = add_flow(model, { flux_space = form, initial = mode })
      local weighted = function(s) return s.pressure * mode(s) end
      local before = model:mean(weighted)
      for _ = 1, 5 do
        model:step(flow, 0.01)
      end
      errors[i] = model:mean(weighted) / before * (1 + 0.02 * math.pi ^ 2) ^ 5 - 1 -- against backward Euler's own
    end
    assert(math.abs(errors[2]) < 0.005 and math.abs(errors[1] / errors[2]) > 3.5)
  end
end)

-- The time that the water takes to cross the layer is a millionth of that along a block.
case("the lumped form drains a layer of flat cells at the right pace", function()
  local model = rock(tufa.mesh.box { size = { 2000, 2000, 1 }, cells = { 2, 2, 16 } }, { fluid_compressibility = 5 })
  local flow = add_flow(model, { initial = 0.1, boundary = { top = { pressure = 0 } } })
  for _ = 1, 200 do
    model:step(flow, 0.0025)
  end
  near(model:mean "pressure", 0.8 / math.pi ^ 2 * math.exp(-math.pi ^ 2 / 8), 0.01)
end)

case("a well has the pressure of one that is at least a quarter as wide", function()
  local function exact(s) return -math.log((s.x - 3.3) ^ 2 + (s.y - 2.9) ^ 2) / (4 * math.pi) end
  for _, height in ipairs { 0.02, 1.5, 20 } do
    local model = rock(tufa.mesh.box { size = { 6, 6, height }, cells = { 8, 8, 2 } })
    local far = { pressure = exact }
    add_flow(model, {
      steady_start = true, boundary = { left = far, right = far, front = far, back = far },
      wells = { well = { from = { 3.3, 2.9, 0 }, to = { 3.3, 2.9, height }, radius = 1e-3, injection_rate = height } },
    })
    local radius = math.exp(-2 * math.pi * model:mean "well_pressure")
    assert(radius > 1e-3 / 4 and radius < 1.1e-3)
  end
end)

case("transport reads its flux, and an even tracer stays even", function()
  for _, mesh in ipairs(meshes(3)) do
    local model = rock(mesh, {
      fluid_compressibility = 0.1, permeability = function(s) return math.exp(3 * s.x * (1 + s.y) - s.z) end,
    })
    local flow = add_flow(model, { boundary = { left = { pressure = 1 }, right = { pressure = 0 } } })
    local tracer = model:add("eg-transport", { initial = 2, limiter = false, boundary = { left = { inflow = 2 } } })
    local summary = model:run { step = { flow, tracer }, to = 0.05, output = false }
    local least, greatest = model:range "concentration"
    near(least, 2, 1e-9)
    near(greatest, 2, 1e-9)
    near(summary.fluid_balance_error, 0, 1e-12)
  end
end)

case("an axisymmetric model refuses it", function()
  local model = tufa.model { mesh = meshes(2)[2], axisymmetric = true }
  fails('has no flux_space "rt0"', function() add_flow(model, {}) end)
end)
