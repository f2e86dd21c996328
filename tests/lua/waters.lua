-- The models of a water, each against a closed form or a published figure.
local tufa = require "tufa"
local harness = require "harness"

package.path = tufa.path "../../scripts/verification" .. "/?.lua;" .. package.path
local beaker = require "support.beaker"
local small = require "support.small_databases"

local case, near, fails = harness.case, harness.near, harness.fails

local function filled(water, setup)
  setup = setup or {}
  setup.water = water
  return (beaker.fill(setup))
end

local function log_a(model, name) return math.log(model:mean(("a(%s)"):format(name)), 10) end

-- The check values of IAPWS-IF97, in m³/kg.
case("a litre of pure water has its real mass", function()
  for _, point in ipairs {
    { 300, 3e6, 0.100215168e-2 }, { 300, 80e6, 0.971180894e-3 }, { 500, 3e6, 0.120241800e-2 },
  } do
    local water = { pH = "charge", unit = "mol/kg", temperature = point[1] - 273.15, pressure = point[2] }
    near(filled(water):mean "water_mass", 1 / point[3], 1e-6)
  end
end)

-- Saturated NaCl, 6.13 mol/kg, has 1197.6 kg/m³ at 25 °C, of which 881.7 are water.
case("a brine leaves less room for water, in whichever unit it is given", function()
  local molal = filled({ pH = 7, Na = "Halite", Cl = "charge", unit = "mol/kg" }, { database = small.pitzer() })
  near(beaker.read(molal, "tot_Na"), 6.129, 2e-3)
  near(molal:mean "water_mass", 881.7, 2e-3)
  local molar = filled({ pH = 7, Na = 5.404, Cl = 5.404 }, { database = small.pitzer() })
  near(beaker.read(molar, "tot_Na"), 6.129, 3e-3)
end)

case("heat changes no molality", function()
  local model = harness.line(2):define { porosity = 0.3, temperature = function(s) return s.x < 0.5 and 20 or 80 end }
  require("physics.geochemistry").add(model, {
    waters = { it = { pH = 7, Na = 0.5, Cl = 0.5, unit = "mol/kg" } }, initial = "it", transport = false,
  })
  for _, molality in ipairs(model:values(function(s) return s["total(Na)"] / s.water_mass end)) do
    near(molality, 0.5, 1e-5)
  end
end)

-- Robinson and Stokes's mean γ and osmotic coefficient of NaCl.
case("Pitzer's model gives the measured activities of NaCl", function()
  for molality, expected in pairs { [0.1] = { 0.778, 0.932 }, [1] = { 0.657, 0.936 }, [6] = { 0.986, 1.271 } } do
    local model = filled({
      pH = "charge", Na = molality, Cl = molality, unit = "mol/kg",
    }, { database = small.pitzer() })
    near(math.sqrt(beaker.read(model, "gamma_Na+") * beaker.read(model, "gamma_Cl-")), expected[1], 5e-3)
    near(-math.log(model:mean "a(H2O)") / (2 * 0.0180153 * molality), expected[2], 3e-3)
  end
end)

-- PHREEQC's log K of calcite at 150 °C and 30 MPa in 4 mol/kg NaCl is −10.123, and in fresh water at 25 °C −8.448.
case("the flow's pressure reaches the constants, and a gauge pressure changes nothing", function()
  local function log_k(temperature, pressure, salt)
    local model = harness.line(1):define {
      initial_porosity = 0.2, porosity = 0.2, temperature = temperature, permeability = 1e-13, viscosity = 1e-3,
    }
    model:add("mixed-darcy", { initial = pressure, boundary = { left = { pressure = pressure } } })
    require("physics.geochemistry").add(model, {
      database = small.plain(), initial = "it", transport = false,
      waters = {
        it = { pH = 6, Ca = "Calcite", C = 0.01, Na = salt, Cl = salt, unit = "mol/kg", temperature = temperature },
      },
    })
    near(model:mean "SI(Calcite)", 0, 1e-6)
    return log_a(model, "Ca+2") + log_a(model, "CO3-2")
  end
  near(log_k(150, 30e6, 4), -10.123, 5e-4)
  near(log_k(25, 0, 0), -8.448, 1e-4)
  assert(log_k(25, -2e4, 0) == log_k(25, 1e5, 0))
end)

case("an alkalinity sets the carbon or the pH, in any unit", function()
  local function water(more)
    more.Na, more.unit = more.unit == "mg/L" and 45.98 or 2, more.unit or "mmol/L"
    return filled(more, { activity = "ideal", volumes = "nominal" })
  end
  -- At pH = pK₁ half the carbon is CO₂.
  for _, given in ipairs {
    { alkalinity = 2 }, { alkalinity = 100.1, unit = "mg/L", as = { alkalinity = "CaCO3" } },
    { alkalinity = 122.04, unit = "mg/L", as = { alkalinity = "HCO3" } },
  } do
    given.pH = 6.352
    near(water(given):mean "total(C)", 4, 2e-3)
  end
  near(water { alkalinity = 2, C = 4 }:mean "pH", 6.352, 2e-4)
  near(water { alkalinity = 1, pH = 7 }:mean "sample.charge_error", 100 / 3, 2e-3)
end)

case("an analysis that cannot be meant is refused", function()
  fails("how its alkalinity is weighed", function() filled { pH = 7, alkalinity = 100, unit = "mg/L" } end)
  fails("only two of pH, alkalinity", function() filled { pH = 7, alkalinity = 1e-3, C = 1e-3 } end)
  fails("fixes its charge", function() filled { pH = "charge", alkalinity = 1e-3 } end)
  fails("give it in kg/m³", function() filled { pH = 7, Na = 1e-3, density = 1.02 } end)
  fails("cannot be weighed as 'NO3'", function() filled { pH = 7, S = 1, unit = "mg/L", as = { S = "NO3" } } end)
  fails("already give more than its alkalinity", function() filled { pH = 12, alkalinity = 1e-4 }:mean "pH" end)
  fails("only one of pe, O2", function() filled({ pH = 7, pe = 4, ["Fe(3)"] = 1e-6 }, { database = small.iron() }) end)
end)

case("a redox couple follows Nernst's equation, and oxygen takes its electrons", function()
  local setup = { database = small.iron(), activity = "ideal" }
  local model = filled({ pH = 1, pe = 13.02 + math.log(3, 10), Fe = 1e-3, Cl = "charge" }, setup)
  near(model:mean "total(Fe(3))", 0.75, 1e-6)
  -- Each atom of oxygen oxidises two of iron.
  model = filled({ pH = 1, Fe = 1e-3, ["O(0)"] = 1e-4, Cl = "charge" }, { database = small.iron(), activity = "ideal" })
  near(model:mean "total(Fe(3))", 0.2, 1e-6)
  near(model:mean "pe", 13.02 + math.log(0.25, 10), 1e-6)
  model = filled({ pH = 7, O2 = 0.21 * 101325 }, { database = small.iron(), activity = "ideal" })
  near(model:mean "pe", (86.06 - 2.8983 + math.log(0.21, 10)) / 4 - 7, 1e-6)
end)

case("without redox, valences stay apart", function()
  local model = filled({ pH = 1, ["Fe(2)"] = 1e-3, ["Fe(+3)"] = 2e-3, ["S(-2)"] = 1e-4 }, { database = small.iron() })
  near(model:mean "total(Fe(2))", 1, 1e-9)
  near(model:mean "total(Fe(3))", 2, 1e-9)
  near(model:mean "[H2S]", 0.1, 1e-5)
end)

case("an exchanger follows Gaines and Thomas, and leaves its first water as it is", function()
  local model = filled({ pH = 7, Na = 0.01, Ca = 1e-3, Cl = 0.012 }, { activity = "ideal", exchange = { X = 5 } })
  -- With β the share of Na, (1 − β)/β² = K a(Ca)/a(Na)².
  local ratio = 10 ^ 0.8 * model:mean "a(Ca+2)" / 0.01 ^ 2
  local share = (math.sqrt(1 + 4 * ratio) - 1) / (2 * ratio)
  near(model:mean "sorbed(Na)", 5 * share, 1e-8)
  near(model:mean "sorbed(Ca)", 5 * (1 - share) / 2, 1e-8)
  near(model:mean "total(Ca)", 1, 1e-8)
end)

case("a surface's charge is that of its diffuse layer", function()
  local sites, area = 0.01, 5e3
  local model = filled({ pH = 5, Na = 0.01, Cl = 0.01 }, {
    database = small.iron(), surfaces = { Hfo = { sites = { Hfo_w = sites }, area = area } },
  })
  local plus, neutral, minus = model:mean "[Hfo_wOH2+]", model:mean "[Hfo_wOH]", model:mean "[Hfo_wO-]"
  near(beaker.POROSITY * (plus + neutral + minus), sites, 1e-9)
  local potential = -math.log(plus / neutral / 10 ^ (7.29 - 5)) -- Fψ/RT
  near(minus / neutral, 10 ^ (5 - 8.93) * math.exp(potential), 1e-6)
  near(96485 * beaker.POROSITY * (plus - minus) / area,
    0.1174 * math.sqrt(model:mean "ionic_strength") * (math.exp(potential / 2) - math.exp(-potential / 2)) / 2, 2e-3)
end)
