-- Derivatives, gradients and components. Expected values are exact, or differences taken in Lua.
local tufa = require "tufa"
local compile = require "tufa.compile"
local test = require "harness"
local case, near = test.case, test.near

local FORMS = {
  "(%s + %s)", "(%s - %s)", "(%s * %s)", "(%s / (2 + %s ^ 2))", "(1.5 + math.sin(%s)) ^ math.cos(%s)",
  "math.exp(math.sin(%s))", "math.log(1 + %s ^ 2)", "math.log(2 + math.cos(%s), 10)", "math.sqrt(1 + %s ^ 2)",
  "math.tan(math.sin(%s))", "math.abs(%s)", "math.max(%s, %s)", "math.min(%s, 0.7)", "(- %s)",
  "(s.b > 0.3 and %s or %s)",
}

local function random_expression(depth)
  if depth == 0 then
    return ({ "s.a", "s.a", "s.b", "s.inner", ("%.3f"):format(math.random() + 0.1) })[math.random(5)]
  end
  return FORMS[math.random(#FORMS)]:format(random_expression(depth - 1), random_expression(depth - 1))
end

local function inner(s) return math.sin(s.a) * s.b end

-- Richardson's rule, or nil beside a kink, where two steps disagree.
local function difference(law, a, b)
  local function central(h)
    local function at(x) return law { a = x, b = b, inner = inner { a = x, b = b } } end
    return (at(a + h) - at(a - h)) / (2 * h)
  end
  local wide, narrow = central(2e-4), central(1e-4)
  return math.abs(wide - narrow) < 1e-6 * (1 + math.abs(narrow)) and (4 * narrow - wide) / 3 or nil
end

case("derivatives of seeded random laws match differences, compiled or not", function()
  local model = test.line(200)
  model:define { a = function(s) return 4 * s.x - 2.003 end, b = function(s) return math.cos(9 * s.x) end }
  model:define { inner = inner }
  local a, b, compared, worst = model:values "a", model:values "b", 0, {}
  for seed = 1, 100 do
    math.randomseed(seed)
    local text = random_expression(4)
    local law = load("return function(s) return " .. text .. " end")()
    assert(select(2, compile(law, { a = { 0, 0, 1 }, b = { 1, 0, 1 }, inner = { 2, 0, 1 } }, { 0, 0, 1 })), text)
    for kind, form in pairs { compiled = law, interpreted = function(s) return select(2, assert(pcall(law, s))) end } do
      for cell, slope in ipairs(model:values(tufa.derivative(form, "a"))) do
        local expected = difference(law, a[cell], b[cell])
        compared = compared + (expected and 1 or 0)
        worst[kind] = math.max(worst[kind] or 0,
          expected and math.abs(slope - expected) / (1 + math.abs(expected)) or 0)
        assert(worst[kind] < 1e-6, ("%s, %s, at %g: %s is not %s"):format(text, kind, a[cell], slope, expected))
      end
    end
  end
  print(("worst: compiled %.2g, interpreted %.2g"):format(worst.compiled, worst.interpreted))
  assert(compared > 0.98 * 100 * 2 * 200)
end)

case("a compiled law's derivative is exact, through lists, products and regions", function()
  local model = test.square()
  model:define {
    p = 3, k = { { 2, 1 }, { 1, 4 } }, cube = function(s) return s.p ^ 3 end,
    law = tufa.by_region { tufa.product { "k", "cube", "p" } },
    vector = { "cube", function(s) return math.exp(s.p) end },
  }
  assert(model:probe(tufa.derivative("law", "p"), { 0.3, 0.4 })[2][2] == 4 * 4 * 27)
  assert(model:probe(tufa.derivative("law_xy", "k_xy"), { 0.3, 0.4 }) == 81)
  assert(model:probe(tufa.derivative("law_xy", "cube"), { 0.3, 0.4 }) == 3)
  assert(model:probe(tufa.derivative("vector", "p"), { 0.3, 0.4 })[2] == math.exp(3))
  assert(model:probe(tufa.derivative("k_xx", "p"), { 0.3, 0.4 }) == 0)
  test.fails("name a component of 'k'", function() model:mean(tufa.derivative("law", "k")) end)
end)

case("differences find a law's own scale, and stay on their side of a kink or an edge", function()
  local function slope(law, at)
    local hidden = function(s) return select(2, assert(pcall(law, s.u))) end
    return test.line(1):define { u = at }:mean(tufa.derivative(hidden, "u"))
  end
  for _, at in ipairs { 0, 1e-3, 1e7 } do
    near(slope(function(p) return 1e-15 * math.exp(p / 2e6) end, at), 1e-15 * math.exp(at / 2e6) / 2e6, 1e-7)
  end
  near(slope(function(c) return c / (1e-9 + c) end, 0), 1e9, 1e-7)
  assert(slope(function(h) return h < 0 and 1 + h or 1 end, 1e-4) == 0)
  near(slope(function(c) return c ^ 1.5 + 2 * c end, 0), 2, 1e-6)
  local steep = test.line(1):define { u = 0 }:mean(tufa.derivative(function(s) return math.sqrt(s.u) end, "u"))
  assert(steep > 1e6 and steep < math.huge)
end)

case("a component is a name wherever a field's is", function()
  local model = test.square()
  model:define { early = "v_y", v = { "x", 7 }, stress = { { 1, 2, 3 }, { 2, 4, 5 }, { 3, 5, 6 } } }
  model:define { late = function(s) return s.stress_yz + s.v_x end }
  near(model:mean "early", 7)
  near(model:probe("late", { 0.3, 0.1 }), 5.3)
  model:run {
    step = {}, to = 1, output = { probes = { here = { 0.3, 0.1 } }, probe_fields = { "v_x" }, fields = { "v_y" } },
  }
  near(model:define { v = { 0, 8 } }:mean "early", 8)
  near(model:define { v_y = 9 }:mean "early", 9)
  test.fails("'v' is a vector in 2D, which has no component z", function() model:mean "v_z" end)
  test.fails("'stress' is a 3 x 3 tensor in 2D, which has no component x", function() model:mean "stress_x" end)
  test.fails("unknown field 'strass_xy'", function() model:mean "strass_xy" end)
end)

case("gradients of laws, of cell data and of unknowns are exact where those are linear", function()
  for dimension = 2, 3 do
    local model = tufa.model { mesh = test.unstructured(dimension) }
    local function plane(s) return 1 + 2 * s.x - 3 * s.y end
    local walls, held, point = {}, {}, { table.unpack({ 0.31, 0.02, 0.5 }, 1, dimension) }
    for name in pairs(model.mesh.boundaries) do
      walls[name] = { pressure = plane }
      held[name] = { displacement = function(s) return { table.unpack({ 1e-3 * s.y, 0, 0 }, 1, dimension) } end }
    end
    model:define {
      permeability = 1, viscosity = 1, initial_porosity = 0.2, thermal_conductivity = 1, solid_heat_capacity = 1,
      bulk_modulus = 1, poisson_ratio = 0.2, biot_coefficient = 1, curved = function(s) return s.x * math.sin(s.y) end,
    }
    model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = walls })
    model:add("heat", { initial = plane })
    model:add("poroelastic", { pressure = 0, boundary = held })
    model:define { data = tufa.by_cell(model:values(plane)), double = function(s) return 2 * s.pressure end }
    for _, name in ipairs { "pressure", "temperature", "data" } do
      near(model:probe(name .. "_gradient", point)[1], 2, 1e-7)
      near(model:mean(name .. "_gradient_y"), -3, 1e-7)
    end
    near(model:mean "double_gradient_x", 4, 1e-7)
    near(model:probe("curved_gradient_y", point), 0.31 * math.cos(0.02))
    near(model:probe("displacement_gradient_xy", point), 1e-3, 1e-7)
    near(model:mean "flux_gradient_xx", 0, 1e-6)
    near(model:mean "stress_xy_gradient_x", 0, 1e-8)
    test.fails("take the gradient of a component", function() model:mean "stress_gradient" end)
  end
end)
