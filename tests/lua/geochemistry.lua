local harness = require "harness"
local geochemistry = require "physics.geochemistry"
local laws = require "physics.laws"

local case, near, fails = harness.case, harness.near, harness.fails

local function beaker(setup, temperature)
  local model = harness.line(1):define { porosity = 0.5, temperature = temperature or 25 }
  setup.initial, setup.transport = "water", false
  return model, geochemistry.add(model, setup)
end

-- The expected values are the textbook's, to the digits that it gives.
case("water under air, alone and with calcite, has its known pH", function()
  local air = 10 ^ -3.5 * 101325
  near(beaker { waters = { water = { pH = "charge", CO2 = air } } }:mean "pH", 5.66, 2e-3)
  near(beaker { waters = { water = { pH = "charge", CO2 = air, Ca = "Calcite" } } }:mean "pH", 8.28, 3e-3)
end)

case("the neutral pH falls with temperature", function()
  near(beaker({ waters = { water = { pH = "charge", temperature = 50 } } }, 50):mean "pH", 6.63, 3e-3)
end)

case("totals may be given in any unit", function()
  for unit, amount in pairs { ["mol/L"] = 1e-3, ["mmol/L"] = 1, ["mg/L"] = 40.078 } do
    near(beaker { waters = { water = { pH = 7, Ca = amount, unit = unit } } }:mean "total(Ca)", 1, 1e-9)
  end
end)

case("a kinetic mineral follows its exact curve, alone or with another", function()
  -- Far from saturation, dm/dt = −k (m/m₀)^(2/3) gives m = m₀ (1 − kt/3m₀)³.
  for _, other in ipairs { false, true } do
    local function mineral() return { amount = 0.01, rate = laws.mineral.two_thirds { k = 1e-5 } } end
    local model, chemistry = beaker {
      waters = { water = { pH = 2, Cl = "charge", Ca = 1e-9, Mg = 1e-9, C = 1e-9 } }, tolerance = 1e-7,
      minerals = { Calcite = mineral(), Dolomite = other and mineral() or nil },
    }
    model:run { step = chemistry, to = 1500, first_step = 1, output = false }
    near(model:mean "Calcite", 0.01 / 8, 1e-4)
  end
end)

case("what is not supported says so", function()
  local function adding(key, value)
    return function() beaker { waters = { water = { pH = 7 } }, [key] = value } end
  end
  fails("ion exchange is not supported", adding("exchange", {}))
  fails("surface complexation is not supported", adding("surface", {}))
  fails("Pitzer", adding("activity", "pitzer"))
  fails("redox is not supported", adding("waters", { water = { pH = 7, ["Fe(3)"] = 1e-3 } }))
  fails("did you mean 'Calcite'", adding("minerals", { Calcit = { amount = 1 } }))
end)
