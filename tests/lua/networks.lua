-- The plugin `reactions`. Expected values are exact.
local test = require "harness"
local case, near = test.case, test.near

local function first_order(k, from, to)
  return { rate = function(s) return k * s[from] end, stoichiometry = { [from] = -1, [to] = 1 } }
end

case("a chain of decays follows Bateman in one step", function()
  local model = test.line(3)
  model:step(model:add("reactions", {
    immobile = { A = function(s) return 2 * s.x end, B = 0, C = 0 },
    reactions = { one = first_order(1, "A", "B"), two = first_order(3, "B", "C") },
  }), 2)
  near(model:mean "B", (math.exp(-2) - math.exp(-6)) / 2, 1e-5)
  near(model:mean "one_extent", 1 - math.exp(-2), 1e-5)
  near(model:mean "A" + model:mean "B" + model:mean "C", 1, 1e-14)
  assert(model:summary().immobile_balance_error < 1e-14)
end)

case("no rate law takes what is not there, at any step", function()
  for _, dt in ipairs { 0.3, 10, 1e12 } do
    local model = test.line(2):define { porosity = 0.5, flux = { 0 } }
    local network = model:add("reactions", { immobile = { X = 0 }, reactions = {
      blind = { rate = 1, stoichiometry = { S = -1, O = -3, X = 1 } },
      root = { rate = function(s) return 1e-3 * math.sqrt(s.O) end, stoichiometry = { O = -3, S = -1, X = 1 } },
    } })
    local step = { network, model:add("eg-transport", { solutes = { S = { initial = 1 }, O = { initial = 2 } } }) }
    for _ = 1, 3 do
      model:step(step, dt)
      assert(model:range "O" >= 0)
    end
    near(model:mean "S", 1 / 3, 1e-8)
    near(model:mean "X", 1 / 3, 1e-8)
  end
end)

-- Robertson's values at t = 40 are those of Hairer and Wanner.
case("a stiff network, and a fast equilibrium", function()
  local model = test.line(1)
  model:step(model:add("reactions", { immobile = { A = 1, B = 0, C = 0 }, reactions = {
    slow = first_order(0.04, "A", "B"),
    back = { rate = function(s) return 1e4 * s.B * s.C end, stoichiometry = { B = -1, A = 1 } },
    fast = { rate = function(s) return 3e7 * s.B ^ 2 end, stoichiometry = { B = -1, C = 1 } },
  } }), 40)
  near(model:mean "A", 0.7158271, 1e-5)
  near(model:mean "B", 9.185535e-6, 1e-3)
  model = test.line(1)
  model:step(model:add("reactions", { immobile = { A = 1, B = 0 }, reactions = {
    trade = { rate = function(s) return 1e6 * (3 * s.A - s.B) end, stoichiometry = { A = -1, B = 1 } },
  } }), 1e6)
  near(model:mean "B", 0.75, 1e-6)
end)

case("error control sees the steady error of taking turns with the transport", function()
  local model = test.line(100):define { porosity = 0.5, flux = { 0.5 }, effective_diffusion = 0.005 }
  local network = model:add("reactions", { immobile = { P = 0 }, reactions = { decay = first_order(1, "c", "P") } })
  local transport = model:add("eg-transport", {
    solutes = { c = { initial = 0, boundary = { left = { inflow = 1 } } } },
  })
  model:run { step = { network, transport }, to = 10, output = false }
  local rate = (math.sqrt(1 + 4 * 0.01 * 2) - 1) / (2 * 0.01)
  near(model:probe("c", 0.5), math.exp(-0.5 * rate) / (1 + 0.01 * rate), 0.01)
end)

case("a species that nothing holds is refused", function()
  local model = test.line():define { A = 1 }
  model:add("reactions", { immobile = { B = 0 }, reactions = { one = first_order(1, "A", "B") } })
  test.fails("'A' is neither under 'immobile' nor a solute", function() model:mean "B" end)
  test.fails("needs a stoichiometry", function()
    test.line():add("reactions", { reactions = { one = { rate = 1 } } })
  end)
  model = test.line():define { porosity = 0.5, flux = { 0 } }
  model:add("reactions", { immobile = { B = 0 }, reactions = { one = first_order(1, "A", "B") } })
  model:add("eg-transport", { solutes = { A = { initial = 1, solute_release = 0 } } })
  test.fails("has another solute_release", function() model:mean "B" end)
end)
