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

case("a rate sees a total change within a step", function()
  -- φ dc/dt = k (11 − c), from 10 mol/m³.
  local model, chemistry = beaker {
    waters = { water = { pH = 5.5, Ca = 0.01, C = 0.03, Cl = 0.015 } },
    minerals = { Calcite = { amount = 100, rate = function(s) return 1e-8 * (11 - s["total(Ca)"]) end } },
  }
  model:step(chemistry, 1e8)
  near(100 - model:mean "Calcite", 0.5 * (1 - math.exp(-2)), 5e-3)
end)

case("a rate sees the ionic strength, and a mineral at equilibrium, change within a step", function()
  local function phases(log_k)
    return { reaction = "NaCl = Na+ + Cl-", log_k = log_k, molar_volume = 27e-6 }
  end
  local database = {
    masters = { Na = { species = "Na+" }, Cl = { species = "Cl-" } }, phases = { Fast = phases(2), Crust = phases(-4) },
    species = { { reaction = "H+ = H+" }, { reaction = "Na+ = Na+" }, { reaction = "Cl- = Cl-" },
      { reaction = "H2O = OH- + H+", log_k = -14 } },
  }
  local function dissolved(rate, crust)
    local model, chemistry = beaker {
      database = database, activity = "ideal", waters = { water = { pH = 7, Na = 0.01, Cl = 0.01 } },
      minerals = { Fast = { amount = 100, rate = rate }, Crust = crust },
    }
    model:step(chemistry, 1000)
    return 100 - model:mean "Fast"
  end
  -- Either way dm/dt = (5 − m)/500, since I = 0.01 + m/500, and all that dissolves joins the crust.
  local exact = 5 * (1 - math.exp(-2))
  near(dissolved(function(s) return 0.02 - s.ionic_strength end), exact, 5e-3)
  near(dissolved(function(s) return (6 - s.Crust) / 500 end, { amount = 1 }), exact, 5e-3)
end)

case("of two forms of a mineral, the stable one remains", function()
  for _, calcite in ipairs { 0, 3 } do
    local model, chemistry = beaker {
      waters = { water = { pH = "charge", CO2 = 1000, Ca = "Calcite" } },
      minerals = { Calcite = { amount = calcite }, Aragonite = { amount = 10 } },
    }
    model:step(chemistry, 1)
    assert(model:mean "Aragonite" == 0)
    near(model:mean "Calcite", calcite + 10, 1e-8)
  end
end)

case("two minerals make a third until one is gone, or the third falls apart", function()
  local function amounts(log_k, initial)
    local database = {
      masters = { A = { species = "A" }, B = { species = "B" } },
      species = { { reaction = "H+ = H+" }, { reaction = "A = A" }, { reaction = "B = B" },
        { reaction = "H2O = OH- + H+", log_k = -14 } },
      phases = {
        First = { reaction = "A = A", log_k = -9, molar_volume = 1e-5 },
        Second = { reaction = "B = B", log_k = -9, molar_volume = 1e-5 },
        Both = { reaction = "AB2 = A + 2 B", log_k = log_k, molar_volume = 3e-5 },
      },
    }
    local model, chemistry = beaker {
      database = database, waters = { water = { pH = 7, A = 1e-9, B = 1e-9 } },
      minerals = { First = { amount = initial[1] }, Second = { amount = initial[2] }, Both = { amount = initial[3] } },
    }
    model:step(chemistry, 1)
    return ("%.3f %.3f %.3f"):format(model:mean "First", model:mean "Second", model:mean "Both")
  end
  assert(amounts(-28, { 5, 4, 0 }) == "3.000 0.000 2.000")
  assert(amounts(-28, { 1, 4, 1 }) == "0.000 2.000 2.000")
  assert(amounts(-26, { 1, 4, 1 }) == "2.000 6.000 0.000")
  assert(amounts(-26, { 0, 0, 1 }) == "1.000 2.000 0.000")
end)

-- PHREEQC 3's values, on the boiling curve above 100 °C.
case("Debye-Hückel's A is that of water up to 300 °C", function()
  for temperature, A in pairs { [25] = 0.5100, [200] = 0.81, [250] = 0.98, [300] = 1.25 } do
    local water = { pH = "charge", K = 1e-6, Cl = 1e-6, temperature = temperature }
    local model = beaker({ waters = { water = water }, activity = "davies" }, temperature)
    local I = model:mean "ionic_strength"
    local log_gamma = math.log(1e3 * model:mean "a(K+)" / model:mean "[K+]", 10)
    near(-log_gamma / (math.sqrt(I) / (1 + math.sqrt(I)) - 0.3 * I), A, temperature == 25 and 2e-4 or 7e-3)
  end
end)

case("what is not supported says so", function()
  local function adding(key, value)
    return function() beaker { waters = { water = { pH = 7 } }, [key] = value } end
  end
  fails("did you mean 'surfaces'", adding("surface", {}))
  fails("no SURFACE_MASTER_SPECIES", adding("surfaces", { Hfo = { sites = { Hfo_w = 1 }, area = 1 } }))
  fails("needs an area", adding("surfaces", { Hfo = { sites = { Hfo_w = 1 } } }))
  fails("unknown site 'Y'", adding("exchange", { Y = 1 }))
  fails("a database with a PITZER block", adding("activity", "pitzer"))
  fails("unknown element 'Fe(3)'", adding("waters", { water = { pH = 7, ["Fe(3)"] = 1e-3 } }))
  fails("no species that takes or gives electrons", adding("waters", { water = { pH = 7, pe = 4 } }))
  fails("did you mean 'Calcite'", adding("minerals", { Calcit = { amount = 1 } }))
end)
