-- Compiling a law must never change its result. The expected values come from calling it in Lua.
local tufa = require "tufa"
local compile = require "tufa.compile"
local test = require "harness"
local case = test.case

local function assert_same_bits(law)
  local model = tufa.model { mesh = tufa.mesh.interval { size = 8, cells = 1024, origin = -4 + 1 / 256 } }
  model:define { a = function(s) return s.x end, v = { 3 }, f = law }
  local x, values = model:values "a", model:values "f"
  for i = 1, #x do
    local expected = law { a = x[i], v = setmetatable({ 3.0 }, require "tufa.native".tensor_metatable) }
    assert(string.pack("d", values[i]) == string.pack("d", expected),
      ("at %g: %a is not %a"):format(x[i], values[i], expected))
  end
  return model
end

local function compiles(law, rank)
  local _, result, unsure = compile(law, { a = { 0, 0, 1 }, v = { 1, 1, 1 } }, { 0, rank or 0, 1 })
  return result ~= nil and unsure == nil
end

local constants = { scale = 2.5, terms = { 1, -2, 0.5 } }
local function helper(x, y)
  if x > y then
    return x - y, 1
  end
  return y * x, 2
end

case("arithmetic, branches, calls and loops compile, to the same bits", function()
  for _, law in ipairs {
    function(s) return (s.a + 1) * 3 - 2 / (s.a * s.a + 0.1) + s.a ^ 2 - -s.a end,
    function(s) return math.exp(s.a) + math.log(5 + s.a) + math.log(5 + s.a, 10) + math.abs(s.a) ^ 1.5 end,
    function(s) return math.sin(s.a) * math.cos(s.a) + math.tan(s.a) + math.sqrt(s.a + 5) + math.pi end,
    function(s) return math.min(math.max(s.a, 0), 1, 0.9) * 2 + 1 end,
    function(s) return s.a == 0 and 42 or 1 / s.a end,
    function(s) if s.a > 0 then return math.log(s.a) elseif s.a <= -2 or s.a >= -1 then return 7 end return 0.5 end,
    function(s) local inside = s.a < 1 and 0.5 ~= s.a if not inside then return 1 end return s.a end,
    function(s) local x, n = helper(s.a, constants.scale) return x + n * s.v[1] end,
    function(s) return ({ s.a, 2 })[s.a > 0 and 1 or 2] + (2 * s.v - s.v / (9 + s.a) + { 1 })[1] + (-s.v)[1] end,
    function(s) local sum = 0 for i = 3, 1, -1 do sum = sum * s.a + constants.terms[i] end return sum end,
  } do
    assert(compiles(law), "line " .. debug.getinfo(law).linedefined)
    assert_same_bits(law)
  end
end)

case("vectors and tensors compile, to the same bits", function()
  local function vector(s) return { s.x > 0.5 and s.y or 1 / 3, math.exp(s.x) } end
  local function tensor(s) return s.x < 0.3 and s.y * s.k or { { s.x, 0 }, { 0, 2 } } end
  assert(compiles(function(s) return s.a > 0 and s.a * s.v or { 2 } end, 1))
  assert(not compiles(function(s) return { s.a, 2 } end, 1) and not compiles(function(s) return 2 * { s.a } end, 1))
  local model = test.square(20):define { k = { { 1, 2 }, { 2, 5 } } }
  local x, y, vectors, tensors = model:values "x", model:values "y", model:values(vector), model:values(tensor)
  local k = model:probe("k", { 0.5, 0.5 })
  for i = 1, #x do
    local at = { x = x[i], y = y[i], k = k }
    for a = 1, 2 do
      assert(vectors[i][a] == vector(at)[a] and tensors[i][a][1] == tensor(at)[a][1])
    end
  end
end)

case("what does not compile still runs", function()
  for _, law in ipairs {
    function(s) return math.floor(s.a) + s.a % 1 + s.a // 2 end,
    function(s) return -math.max(s.a, 0) end,
    function(s) return math.max(s.a, 0) * -1 end,
    function(s) return ({ low = s.a, high = 2 })[s.a > 0 and "low" or "high"] end,
    function(s) local x = s.a while x < 100 do x = 2 * math.abs(x) + 1e-30 end return x end,
    function(s) return tonumber(("%.3f"):format(s.a)) end,
    function(s) if s.a > 3.9 then return #tostring(s.a) end return s.a end,
  } do
    assert(not compiles(law), "line " .. debug.getinfo(law).linedefined)
    assert_same_bits(law)
  end
end)

case("a captured variable or table entry may change", function()
  local factor, table_of = 2, { offset = 1 }
  local model = assert_same_bits(function(s) return factor * s.a + table_of.offset end)
  factor, table_of.offset = 3, 10
  test.near(model:define { a = 1 }:values("f")[1024], 13)
  table_of = { offset = 20 }
  test.near(model:define { a = 1 }:values("f")[1024], 23)
end)

case("a law with a side effect runs once for each cell", function()
  local model, calls = test.line(1000), 0
  model:define { a = 1, f = function(s) if s.x > 0.9 then calls = calls + 1 end return s.a end }
  model:values "f"
  calls = 0
  model:define { a = 2 }:values "f"
  assert(calls == 100)
end)

case("an error in a compiled law names its cell", function()
  local model = test.line(1000)
  model:define { limit = 2, f = function(s) assert(s.x < s.limit, "too far") return s.x end }
  model:values "f"
  test.fails("cell 901 at (0.9005)", function() model:define { limit = 0.9 }:values "f" end)
end)

case("a stress law compiles, with its tensors and with state that only one branch sets", function()
  local tensor = tufa.tensor
  local function law(s)
    local trial = tensor.product(s.stress, s.stress) + tensor.isotropic(tensor.trace(s.stress))
    if tensor.norm(tensor.deviator(trial)) > 1 then
      s.slip = s.slip + 1
    end
    return trial
  end
  local inputs = { slip = { 0, 0, 3 }, stress = { 1, 2, 3 } }
  local code, results, unsure = require "tufa.compile"(law, inputs, { 0, 2, 3 }, { "slip" })
  assert(#results == 10 and not unsure and code[results[10] + 1][1] == "select")
  local square = tensor.product({ { 1, 2, 0 }, { 0, 1, 0 }, { 0, 0, 3 } }, { { 1, 0, 0 }, { 4, 1, 0 }, { 0, 0, 3 } })
  assert(square[1][1] == 9 and square[1][2] == 2 and square[2][1] == 4 and square[3][3] == 9)
end)
