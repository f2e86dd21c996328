-- Reaction and transport together, at steps far over the CFL step.
local tufa = require "tufa"
local harness = require "harness"
local geochemistry = require "physics.geochemistry"

local case, near = harness.case, harness.near

local SILICA = {
  masters = { Si = { species = "H4SiO4" } },
  species = {
    { reaction = "H+ = H+" }, { reaction = "H4SiO4 = H4SiO4" }, { reaction = "H2O = OH- + H+", log_k = -14 },
  },
  phases = { Silica = { reaction = "SiO2 + 2 H2O = H4SiO4", log_k = -3, molar_volume = 22.7e-6 } },
}
local PHI, FLUX, CELLS = 0.25, 1e-5, 20
local CROSSING = PHI / CELLS / FLUX

local function linear_rate(s) return 5e-5 * (1 - s.saturation_ratio) end

--- Its water is saturated, at 1 mol/m³.
local function column(mineral, inflow)
  local model = harness.line(CELLS):define { porosity = PHI, temperature = 25, flux = FLUX }
  local chemistry, transport = geochemistry.add(model, {
    database = SILICA, activity = "ideal", minerals = { Silica = mineral }, initial = "pore",
    waters = { pore = { pH = 7, Si = 1e-3 }, inflow = { pH = 7, Si = 1e-3 * inflow } },
    inflow = { left = "inflow" }, transport = { longitudinal_dispersivity = 1e-9 },
  })
  return model, chemistry, transport
end

-- The front moves at q c_eq / (m + φ c_eq), and all behind it is gone.
case("a mineral at equilibrium is flushed at any step, and none grows ahead of its front", function()
  for _, courant in ipairs { 0.5, 30, 300, false } do
    local model, chemistry, transport = column({ amount = 100 }, 0)
    local duration = 0.4 * (100 + PHI) / FLUX
    model:run {
      step = { chemistry, transport }, to = duration, max_step = courant and courant * CROSSING or nil, output = false,
    }
    near(model:mean "Silica", 60, 2e-3)
    assert(select(2, model:range "Silica") < 101.5 and model:range "total(Si)" > -1e-3)
    assert(courant or model:summary().steps < 1000)
  end
end)

case("a water that stays at equilibrium does not shorten the steps by its rounding", function()
  for _, amount in ipairs { 99, 99.7, 100.01, 100.5 } do
    local model, chemistry, transport = column({ amount = amount }, 0)
    model:run { step = { chemistry, transport }, to = 0.4 * (100 + PHI) / FLUX, output = false }
    assert(model:summary().steps < 1000)
  end
end)

case("the order of the two in a step, or an iteration around them, changes nothing", function()
  local function left_after(arrange)
    local model, chemistry, transport = column({ amount = 100, rate = linear_rate }, 0)
    model:run { step = arrange(chemistry, transport), to = 1e6, max_step = 50 * CROSSING, output = false }
    return 100 - model:mean "Silica"
  end
  -- What leaves is 1 − e^−5 of saturation, once the first water has been replaced.
  local exact = FLUX * (1 - math.exp(-5)) * 1e6 - PHI * (1 - 6 * math.exp(-5)) / 5
  near(left_after(function(chemistry, transport) return { chemistry, transport } end), exact, 2e-3)
  near(left_after(function(chemistry, transport) return { transport, chemistry } end), exact, 2e-3)
  near(left_after(function(chemistry, transport) return tufa.iterate { chemistry, transport } end), exact, 2e-3)
end)

case("a single long step reaches the steady front", function()
  local model, chemistry, transport = column({ amount = 100, rate = linear_rate }, 3)
  model:step({ chemistry, transport }, 1000 * CROSSING)
  near(model:values "total(Si)"[5], 1 + 2 * math.exp(-5 * 0.225), 0.02)
end)

-- At steady state the mineral grows at q (c_eq(0) − c_eq(1)) in all.
case("water that cools along its path cements the rock", function()
  local database = { masters = SILICA.masters, species = SILICA.species }
  database.phases = {
    Silica = { reaction = "SiO2 + 2 H2O = H4SiO4", log_k = -3, delta_h = 2e4, molar_volume = 22.7e-6 },
  }
  local function solubility(celsius) return math.exp(-2e4 / 8.314462618 * (1 / (celsius + 273.15) - 1 / 298.15)) end
  local million_years, flux, length = 3.156e13, 1e-8, 1e4
  local model = tufa.model { mesh = tufa.mesh.interval { size = length, cells = 100 } }
  model:define { porosity = 0.2, flux = flux, temperature = function(s) return 80 - 50 * s.x / length end }
  local chemistry, transport = geochemistry.add(model, {
    database = database, activity = "ideal", minerals = {
      Silica = { amount = 100 },
    }, initial = "hot", inflow = { left = "hot" },
    waters = { hot = { pH = 7, Si = "Silica", temperature = 80 } },
  })
  model:run { step = { chemistry, transport }, to = million_years, output = false }
  local cemented = model:values "Silica"[50] - 100 - 0.2 * (solubility(80) - solubility(55.25))
  near(cemented, flux * million_years * (solubility(55.5) - solubility(55)) / 100, 0.01)
  assert(model:summary().steps < 300)
end)

-- A trace of K on an exchanger full of Na has K_d = K X / [Na], and arrives as a step would with that delay.
case("an exchanger retards a trace, also in steps of many crossings", function()
  local model = harness.line(100):define { porosity = PHI, flux = FLUX, temperature = 25 }
  local chemistry, transport = geochemistry.add(model, {
    activity = "ideal", exchange = { X = 100 }, initial = "pore", inflow = { left = "traced" },
    waters = { pore = { pH = 7, Na = 0.01, Cl = 0.01 }, traced = { pH = 7, Na = 0.01, Cl = 0.01, K = 1e-8 } },
  })
  local capacity = PHI + 10 ^ 0.7 * 100 / 10
  model:run { step = { chemistry, transport }, to = 0.5 * capacity / FLUX, max_step = 10 * CROSSING, output = false }
  local K = model:values "total(K)"
  -- The middle of the front is within half a cell, and its content within the coupling's 1%.
  assert(K[50] > 0.5e-5 and K[51] < 0.5e-5)
  near(model:mean "total(K)", 0.5e-5, 0.01)
  assert(K[25] > 0.99e-5 and K[75] < 0.01e-5 and model:range "total(K)" > -1e-10)
end)
