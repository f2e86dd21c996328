-- The plugin `equations`. Expected values are exact.
local tufa = require "tufa"
local test = require "harness"
local case, near = test.case, test.near

local function solve(mesh, unknown, options)
  local model = tufa.model { mesh = mesh }
  options = options or { steady_start = true }
  options.unknowns = { u = unknown }
  return model, model:add("equations", options)
end

local function everywhere(mesh, condition)
  local boundary = {}
  for name in pairs(mesh.boundaries) do
    boundary[name] = condition
  end
  return boundary
end

local function worst(model, exact)
  return select(2, model:range(function(s) return math.abs(s.u - exact(s)) end))
end

local function line(cells, size) return tufa.mesh.interval { size = size or 1, cells = cells } end

case("a linear solution is exact, with a full tensor, in flat cells and far from the origin", function()
  local K = { { { 3, 1 }, { 1, 2 } }, { { 3, 1, 0.5 }, { 1, 2, 0 }, { 0.5, 0, 1 } } }
  for dimension = 2, 3 do
    local mesh = test.unstructured(dimension):transform(function(s)
      return { table.unpack({ 5e5 + 100 * s.x, s.y, 100 * (s.z or 0) }, 1, dimension) }
    end)
    local function plane(s) return 7 + 0.01 * (s.x - 5e5) - 2 * s.y end
    local boundary = everywhere(mesh, { flux = { table.unpack({ 1.97, 3.99, -0.005 }, 1, dimension) } })
    boundary.left = { value = plane }
    local model = solve(mesh, { initial = 0, conductivity = K[dimension - 1], boundary = boundary })
    assert(worst(model, plane) < 1e-7, worst(model, plane))
    near(model:probe("u_gradient_y", { table.unpack({ 5e5 + 30, 0.3, 40 }, 1, dimension) }), -2, 1e-6)
    near(model:mean "u_flux_x", 1.97, 1e-6)
  end
end)

case("oblique flow through layers of any contrast is exact", function()
  for _, contrast in ipairs { 3, 1e8 } do
    for _, mesh in ipairs {
      tufa.mesh.rectangle { size = { 1, 1 }, cells = { 5, 4 } },
      tufa.mesh.box { size = { 1, 1, 1 }, cells = { 3, 4, 2 } },
    } do
      local function exact(s) return s.x + (s.y < 0.5 and s.y - 0.5 or (s.y - 0.5) / contrast) end
      local model = solve(mesh, {
        initial = 0, conductivity = function(s) return s.y < 0.5 and 1 or contrast end,
        boundary = everywhere(mesh, { value = exact }),
      })
      assert(worst(model, exact) < 1e-6, worst(model, exact))
    end
  end
end)

case("an outflow reads the value on the face, however stiff or curved its law", function()
  for _, mesh in ipairs { line(3), test.unstructured(2) } do
    for _, h in ipairs { 1e-3, 1, 1e9 } do
      local model = solve(mesh, { initial = 0, conductivity = 1, boundary = {
        left = { value = 1 }, right = { outflow = function(s) return h * s.u end },
      } })
      near(model:outflow("u_flux", "right"), 1 / (1 + 1 / h), 1e-7)
    end
    local model = solve(mesh, { initial = 0, conductivity = 1, boundary = {
      left = { value = 6 }, right = { inflow = function(s) return -math.max(s.u, 0) ^ 2 end },
    } })
    near(model:outflow("u_flux", "right"), 4, 1e-7)
  end
end)

case("a given flux gives way to a limit of the value", function()
  for given, expected in pairs { [1] = 1, [5] = 2, [-1] = -1, [-5] = -3 } do
    local model = solve(line(4), { initial = 0, conductivity = 1, boundary = {
      left = { inflow = given, at_most = 2, at_least = -3 }, right = { value = 0 },
    } })
    near(model:outflow("u_flux", "right"), expected, 1e-8)
  end
end)

case("a conductivity may read the gradient, and a value another unknown", function()
  local model = tufa.model { mesh = test.unstructured(2) }
  model:add("equations", { steady_start = true, unknowns = {
    u = {
      initial = 0, conductivity = function(s) return 1 + s.u_gradient_x ^ 2 + s.u_gradient_y ^ 2 end,
      boundary = { left = { inflow = 10 }, right = { value = 0 } },
    },
    v = { initial = 0, conductivity = 1, boundary = { left = { value = function(s) return 3 * s.u end } } },
  } })
  near(model:mean "u", 1, 1e-7)
  near(model:mean "v", 6, 1e-5)
end)

case("rates that vary in time bring in their integrals", function()
  local model, stage = solve(line(10), {
    initial = 0, conductivity = 1, source = function(s) return math.cos(s.t) end,
    boundary = { left = { inflow = function(s) return s.t ^ 2 end } },
  }, {})
  model:run { step = stage, to = 3, max_step = 0.4, accuracy = false, output = false }
  near(model:integrate "u", math.sin(3) + 9, 1e-7)
end)

case("time stepping is of second order, with sources and values that vary", function()
  local errors = {}
  for i, steps in ipairs { 40, 80 } do
    local function exact(s) return math.sin(3 * s.t) * (1 + s.x) + 5 end
    local model, stage = solve(line(2), {
      initial = exact, conductivity = 0.1, boundary = { left = { value = exact }, right = { value = exact } },
      source = function(s) return 3 * math.cos(3 * s.t) * (1 + s.x) + exact(s) ^ 2 - s.u ^ 2 end,
    }, {})
    model:run { step = stage, to = 2, first_step = 2 / steps, max_step = 2 / steps, output = false }
    errors[i] = worst(model, exact)
  end
  near(math.log(errors[1] / errors[2], 2), 2, 0.1)
end)

case("a front stays within its bounds at any step, on any mesh", function()
  for dimension = 2, 3 do
    for _, dt in ipairs { 0.01, 0.3, 100 } do
      local velocity = { table.unpack({ 1, 0.4, 0.2 }, 1, dimension) }
      local mesh = test.unstructured(dimension)
      local boundary = everywhere(mesh, "free")
      boundary.left = { value = function(s) return s.y > 0.3 and 3 or 2 end }
      boundary[dimension == 2 and "bottom" or "front"] = { value = 2 }
      boundary.bottom = { value = 2 }
      local model, stage = solve(mesh, { initial = 2, flux = tufa.product { "u", velocity }, boundary = boundary }, {})
      for _ = 1, 8 do
        model:step(stage, dt)
        local least, greatest = model:range "u"
        assert(least > 2 - 1e-14 and greatest < 3 + 1e-14, ("%g, %g"):format(least - 2, greatest - 3))
      end
      assert(model:summary().u_balance_error < 1e-8, model:summary().u_balance_error)
    end
  end
end)

case("so does conduction that is far from isotropic", function()
  local model, stage = solve(test.unstructured(2):refine(1), {
    initial = function(s) return (s.x - 0.5) ^ 2 + (s.y - 0.5) ^ 2 < 0.03 and 1 or 0 end,
    conductivity = { { 1, 0.99 }, { 0.99, 1 } },
  }, {})
  for _ = 1, 10 do
    model:step(stage, 1e-3)
    assert(model:range "u" >= 0, model:range "u")
  end
  assert(model:summary().u_balance_error < 1e-7, model:summary().u_balance_error)
end)

-- Barenblatt's solution of u_t = (u u_x)_x.
case("diffusion that vanishes with the unknown has a front of finite speed", function()
  local function exact(s) return math.max(1 - s.x ^ 2 / (6 * (1 + s.t) ^ (2 / 3)), 0) / (1 + s.t) ^ (1 / 3) end
  local model, stage = solve(line(100, 6), { initial = exact, conductivity = "u" }, {})
  model:run { step = stage, to = 7, output = false }
  assert(worst(model, exact) < 5e-3, worst(model, exact))
end)

case("a heavy fluid on a light one opens a fan both ways", function()
  local model, stage = solve(line(100), {
    initial = function(s) return s.x > 0.5 and 1 or 0 end, flux = function(s) return { -s.u * (1 - s.u) } end,
  }, {})
  model:run { step = stage, to = 0.3, output = false }
  near(model:probe("u", 0.65), 0.75, 0.02)
  near(model:probe("u", 0.35), 0.25, 0.04)
end)

case("a solute goes with the phase that carries it", function()
  local function share(s) return s.S ^ 2 / (s.S ^ 2 + (1 - s.S) ^ 2) end
  local model = tufa.model { mesh = line(30) }
  local stage = model:add("equations", { unknowns = {
    S = { initial = 0.1, flux = { share }, boundary = { left = { value = 1 }, right = "free" } },
    c = {
      initial = 3, storage = function(s) return s.S * s.c end, flux = { function(s) return s.c * share(s) end },
      boundary = { left = { value = 3 }, right = "free" },
    },
  } })
  model:run { step = stage, to = 1, max_step = 0.01, accuracy = false, output = false }
  local least, greatest = model:range "c"
  near(least, 3, 1e-6)
  near(greatest, 3, 1e-6)
end)

case("two phases, whose unknowns differ by many decades, in layered rock", function()
  local mesh = tufa.mesh.rectangle { size = { 100, 10 }, cells = { 20, 2 } }
  local model = tufa.model { mesh = mesh }:define { k = function(s) return s.x < 50 and 1e-9 or 1e-11 end }
  local stage = model:add("equations", { unknowns = {
    p = {
      initial = 2e7, storage = 0, conductivity = "k", boundary = { left = { inflow = 1e-6 }, right = { value = 2e7 } },
    },
    S = {
      initial = 0, storage = function(s) return 0.2 * s.S end,
      flux = function(s) return -s.k * s.S * s.p_gradient end,
      boundary = { left = { inflow = 1e-6 }, right = "free" },
    },
  } })
  model:run { step = stage, to = 1e8, max_step = 1e6, accuracy = false, output = false }
  near(model:probe("p", { 0, 3 }) - 2e7, 1e-6 * (50 / 1e-9 + 50 / 1e-11), 1e-6)
  near(model:range "S", 1, 1e-4)
  near(select(2, model:range "S"), 1, 1e-6)
  near(model:summary().p_balance_error, 0, 1e-8)
  near(model:summary().S_balance_error, 0, 1e-8)
end)

case("an even value stays even in another plugin's changing flow", function()
  local model = tufa.model { mesh = test.unstructured(2) }
  model:define { initial_porosity = 0.2, viscosity = 1, permeability = 1, fluid_compressibility = 1 }
  local flow = model:add("mixed-darcy", { initial = 0, boundary = { left = { pressure = 1 } } })
  local stage = model:add("equations", { unknowns = { u = {
    initial = 5, storage = function(s) return s.fluid_content * s.u end, flux = function(s) return s.flux * s.u end,
    boundary = { left = { value = 5 } },
  } } })
  model:run { step = { flow, stage }, to = 0.1, max_step = 0.01, accuracy = false, output = false }
  assert(worst(model, function() return 5 end) < 1e-6)
end)

case("a sink that vanishes with the unknown leaves it positive", function()
  local model, stage = solve(line(10), {
    initial = 1, conductivity = 1e-3, source = function(s) return -s.u / (1e-3 + math.abs(s.u)) end,
  }, {})
  model:run { step = stage, to = 2, max_step = 0.15, accuracy = false, output = false, on_step = function()
    assert(model:range "u" >= 0, model:range "u")
  end }
  assert(model:mean "u" < 1e-9 and model:summary().u_balance_error < 1e-7)
end)

case("an unknown that stays in its cell keeps its amount as its storage changes, and may be algebraic", function()
  local model = test.line(2):define { room = function(s) return 1 + s.t end }
  model:step(model:add("equations", {
    unknowns = { u = { initial = 2, storage = function(s) return s.room * s.u ^ 3 end } },
  }), 7)
  near(model:mean "u", 1, 1e-10)
  model = test.line(2)
  local stage = model:add("equations", { unknowns = {
    u = { initial = 1, source = function(s) return -s.v end },
    v = { initial = 1, storage = 0, source = function(s) return s.u ^ 2 - s.v end },
  } })
  model:run { step = stage, to = 3, output = false }
  near(model:mean "u", 0.25, 2e-3)
end)

case("bad equations are refused, with the cause", function()
  local function refuses(words, unknown, options)
    test.fails(words, function() solve(line(4), unknown, options):mean "u" end)
  end
  refuses("the option 'initial' is missing", { conductivity = 1 })
  refuses("can have no condition, since nothing flows", { initial = 0, boundary = { left = { value = 1 } } })
  refuses("needs exactly one of", { initial = 0, conductivity = 1, boundary = { left = { value = 1, inflow = 1 } } })
  refuses("has a limit, which needs", {
    initial = 0, conductivity = 1, boundary = { left = { value = 1, at_most = 1 } },
  })
  refuses("conductivity must be positive semi-definite", { initial = 0, conductivity = -1 })
  refuses("no steady state was found", { initial = 0, conductivity = 1, source = 1 })
  test.fails("'unknowns' must have from 1", function() test.line():add("equations", {}) end)
end)
