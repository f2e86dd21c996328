local tufa = require "tufa"
local laws = require "physics.laws"
local test = require "harness"
local case, near = test.case, test.near

case("a law is recomputed only when an input changes", function()
  local model, calls = test.line(), 0
  model:define { a = 2, unrelated = 1, b = function(s) calls = calls + 1 return 3 * s.a end }
  near(model:values("b")[1], 6)
  calls = 0
  model:define { unrelated = 5 }
  model:step(test.idle, 1)
  near(model:values("b")[1], 6)
  assert(calls == 0)
  model:define { a = 4 }
  near(model:values("b")[10], 12)
  assert(calls == 10)
end)

case("a law finds an input that only a later branch reads", function()
  local model = test.line(1000)
  model:define { late = 7, f = function(s) if s.t > 2.5 and s.x > 0.9 then return s.late end return 1 end }
  for _ = 1, 3 do
    near(select(2, model:range "f"), 1)
    model:step(test.idle, 1)
  end
  near(select(2, model:range "f"), 7)
  model:define { late = 9 }
  near(select(2, model:range "f"), 9)
end)

case("by_region mixes shapes, and computes each part in its own cells", function()
  local mesh = tufa.mesh.rectangle { size = { 2, 1 }, cells = { 4, 2 } }
  local model = tufa.model { mesh = mesh:add_region("east", function(s) return s.x > 1 end) }
  model:define {
    k = tufa.by_region { { { 2, 1 }, { 1, 3 } }, east = function(s) return 5 + 0 * math.log(s.x - 1) end },
  }
  local west, east = model:probe("k", { 0.3, 0.3 }), model:probe("k", { 1.7, 0.3 })
  assert(west[1][2] == 1 and west[2][2] == 3 and east[1][1] == 5 and east[1][2] == 0)
  near(model:integrate(1, "east"), 1)
end)

case("tensors scale in plain Lua and in products", function()
  local model = test.square()
  model:define { k = { { 2, 1 }, { 1, 3 } }, a = function(s) return 2 * s.k - s.k / 2 end, b = tufa.product { 3, "k" } }
  near(model:mean("a")[2][2], 4.5)
  near(model:mean("b")[1][2], 3)
end)

case("cell values keep the order of the mesh file", function()
  local model, given = tufa.model { mesh = tufa.mesh.interval { size = 5, cells = 5 } }, { 9, 7, 5, 3, 1 }
  model:define { f = tufa.by_cell(given) }
  for i, value in ipairs(model:values "f") do
    assert(value == given[i] and model:probe("f", i - 0.5) == value)
  end
end)

case("a time table is linear, held at its ends, and jumps just after its time", function()
  local model, seen = test.line(), {}
  model:define { f = tufa.time_table { { 1, 10 }, { 3, 20 }, { 3, 50 }, { 5, 70 } } }
  for t = 0, 6 do
    seen[#seen + 1] = ("%g"):format(model:values("f")[1])
    assert(model:time() == t)
    model:step(test.idle, 1)
  end
  assert(table.concat(seen, " ") == "10 10 15 20 60 70 70", table.concat(seen, " "))
end)

case("memories follow uneven steps", function()
  local model = test.line()
  model:define {
    f = function(s) return 1 + s.t ^ 2 end,
    first = tufa.initial "f", before = tufa.previous "f", ahead = tufa.extrapolated "f", slope = tufa.rate "f",
  }
  near(model:mean "slope", 0)
  for _, dt in ipairs { 1, 2, 0.5 } do
    model:step(test.idle, dt)
  end
  near(model:mean "first", 1)
  near(model:mean "before", 10)
  near(model:mean "ahead", 10 + 4 * 0.5)
  near(model:mean "slope", 6.5)
end)

case("a law keeps state through its previous value, and a failed step leaves none", function()
  local model, refusals = test.line(), 2
  model:define { age = tufa.law(function(s) return s.old + s.dt end, { old = tufa.previous("age", 100) }) }
  model:run {
    to = 10, first_step = 1, output = false,
    step = function()
      if model:mean "age" > 105 and refusals > 0 then
        refusals = refusals - 1
        return false
      end
    end,
  }
  near(model:mean "age", 110)
  assert(model:summary().rejected_steps == 2)
end)

case("a random field has its mean, variance and correlation lengths", function()
  for covariance, at_one_length in pairs { gaussian = math.exp(-1), exponential = math.exp(-1) } do
    local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 600, 120 }, cells = { 120, 120 } } }
    model:define {
      k = laws.permeability.log_normal {
        mean = 3, variance = 0.5, lengths = { 5, 1 }, seed = 4, covariance = covariance,
      },
    }
    local k, sums = model:values "k", { 0, 0, 0, 0 }
    local function deviation(cell) return math.log(k[cell] / 3) + 0.25 end
    local count = #k - 240
    for cell = 1, count do
      -- The same triangle of the next division along x, and along y.
      local terms = {
        k[cell], deviation(cell) ^ 2, deviation(cell) * deviation(cell + 2), deviation(cell) * deviation(cell + 240),
      }
      for i, term in ipairs(terms) do
        sums[i] = sums[i] + term / count
      end
    end
    near(sums[1], 3, 0.03)
    near(sums[2], 0.5, 0.05)
    near(sums[3] / sums[2], at_one_length, 0.2)
    near(sums[4] / sums[2], at_one_length, 0.2)
  end
end)

case("a random field depends on its seed and not on the mesh", function()
  local function sample(cells, seed)
    return test.square(cells):probe(tufa.random_field { seed = seed, lengths = 0.2 }, { 0.31, 0.77 })
  end
  near(sample(3, 1), sample(17, 1))
  assert(math.abs(sample(3, 1) - sample(3, 2)) > 1e-3)
end)

case("the calcite laws give the published values", function()
  local model = test.line()
  model:define {
    pressure = 1e6, temperature = 20, concentration = 0.1, c_eq = laws.calcite.solubility(),
    R = laws.calcite.empirical(),
  }
  near(model:mean "c_eq", 1.384568, 1e-6)
  local c_eq = model:mean "c_eq"
  local function rate(saturation)
    return model:define { concentration = c_eq * (1 - saturation) }:values("R")[1]
  end
  near(rate(0.0100001) / rate(0.0099999), 5.6, 0.01)
  near(rate(-0.0099999) / rate(-0.0100001), 4.2, 0.02)
  assert(rate(-0.5) < 0)
  near(model:define { pressure = 1e8 }:mean "c_eq", 1.633486, 1e-6)
end)
