-- Unsaturated flow, through physics.richards. Expected values are exact.
local tufa = require "tufa"
local richards = require "physics.richards"
local test = require "harness"
local case, near = test.case, test.near

local SOILS = {
  sand = richards.van_genuchten { residual = 0.045, saturated = 0.43, alpha = 14.5, n = 2.68, conductivity = 8.25e-5 },
  loam = richards.van_genuchten { residual = 0.078, saturated = 0.43, alpha = 3.6, n = 1.56, conductivity = 2.9e-6 },
  clay = richards.van_genuchten {
    residual = 0.068, saturated = 0.38, alpha = 0.8, n = 1.09, conductivity = 5.6e-7, air_entry = 0.02,
  },
  corey = richards.brooks_corey {
    residual = 0.04, saturated = 0.45, air_entry = 0.15, lambda = 0.32, conductivity = 7e-6,
  },
  gardner = richards.gardner { residual = 0.05, saturated = 0.4, alpha = 2, conductivity = 1e-5 },
}

local function column(cells) return tufa.model { mesh = tufa.mesh.interval { size = 1, cells = cells or 20 } } end

case("the soils follow their formulas", function()
  local function at(head, field) return test.line(1):define { head = head }:mean(field) end
  for _, head in ipairs { -0.3, -100 } do
    local m = 1 - 1 / 1.56
    local Se = (1 + (-3.6 * head) ^ 1.56) ^ -m
    near(at(head, SOILS.loam.water_content), 0.078 + 0.352 * Se)
    near(at(head, SOILS.loam.conductivity), 2.9e-6 * Se ^ 0.5 * (1 - (1 - Se ^ (1 / m)) ^ m) ^ 2, 1e-9)
  end
  near(at(-0.3, SOILS.corey.water_content), 0.04 + 0.41 * 0.5 ^ 0.32)
  near(at(-0.3, SOILS.corey.conductivity), 7e-6 * (0.5 ^ 0.32) ^ (3 + 2 / 0.32))
  near(at(-0.01, SOILS.clay.conductivity), 5.6e-7)
  near(at(3, SOILS.sand.water_content), 0.43)
end)

case("layered soil over a water table stays at rest, on any mesh", function()
  for dimension = 2, 3 do
    local mesh, axis = test.unstructured(dimension), dimension == 2 and "y" or "z"
    mesh:add_region("upper", function(s) return s[axis] + 0.3 * s.x > 0.6 end)
    local model = tufa.model { mesh = mesh }
    local flow = richards.add(model, {
      soil = richards.by_region { SOILS.loam, upper = SOILS.corey },
      initial = function(s) return 0.2 - s[axis] end, boundary = { bottom = { head = 0.2 } },
    })
    model:run { step = flow, to = 1e7, output = false }
    assert(select(2, model:range "flux") < 1e-9 * 7e-6, select(2, model:range "flux"))
  end
end)

case("steady rain over free drainage is carried by gravity alone", function()
  for name, soil in pairs(SOILS) do
    local model = column()
    richards.add(model, {
      soil = soil, initial = -3, steady_start = true, boundary = { right = { rain = 1e-7 }, left = "free_drainage" },
    })
    local least, greatest = model:range "hydraulic_conductivity"
    assert(math.abs(least / 1e-7 - 1) + math.abs(greatest / 1e-7 - 1) < 1e-6, name)
  end
end)

case("a cloudburst on dry soil runs off, and ends in saturated flow", function()
  for name, soil in pairs(SOILS) do
    local model = column()
    local flow = richards.add(model, {
      soil = soil, initial = -5, boundary = { right = { rain = 1e-3, ponding = 0.1 }, left = "seepage" },
    })
    model:run { step = flow, to = 1e7, output = false }
    near(model:outflow("flux", "left"), 1.1 * model:mean "hydraulic_conductivity", 1e-6)
    near(model:probe("head", 0.5), 0.05, 1e-5)
    assert(model:summary().fluid_balance_error < 1e-8, name)
  end
end)

-- Gardner's greatest evaporation from a table at depth L is K / (exp(αL) − 1).
case("evaporation is limited by what the soil can lift", function()
  for demand, expected in pairs { [1e-6] = 1e-6, [1e-4] = 1e-5 * (1 - math.exp(-2 * 1.5)) / (math.exp(2) - 1) } do
    local model = column(200)
    richards.add(model, { soil = SOILS.gardner, initial = -1, steady_start = true, boundary = {
      left = { head = 0 }, right = { evaporation = demand, driest = -2.5 },
    } })
    near(model:outflow("flux", "right"), expected, 0.01)
  end
end)

case("rain falls straight down, also on a slope", function()
  local mesh = test.unstructured(2):transform(function(s) return { s.x, s.y * (1 + s.x) } end)
  local model = tufa.model { mesh = mesh }
  richards.add(model, {
    soil = SOILS.gardner, initial = -1, steady_start = true,
    boundary = { top = { rain = 1e-6 }, bottom = "free_drainage" },
  })
  near(model:outflow("flux", "bottom"), 1e-6, 1e-8)
end)

case("transport rides on it, with roots that take water", function()
  local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 3, 10 } } }
  local flow = richards.add(model, {
    soil = SOILS.loam, initial = -1, source = function(s) return s.x > 0.7 and -1e-7 or 0 end,
    boundary = {
      top = { rain = tufa.time_table { { 0, 1e-6 }, { 5e4, 1e-6 }, { 5e4, 0 } } }, bottom = "free_drainage",
    },
  })
  local transport = model:add("eg-transport", { solutes = {
    even = { initial = 2, boundary = { top = { inflow = 2 } } },
    new = { initial = 0, boundary = { top = { inflow = 1 } } },
  } })
  model:run { step = { flow, transport }, to = 1e5, output = false }
  local least, greatest = model:range "even"
  near(least, 2, 1e-9)
  near(greatest, 2, 1e-9)
  near(model:mean "fluid_inflow", 0.05, 1e-8)
  near(model:mean "new_inflow", 0.05, 1e-6)
  assert(model:summary().solute_balance_error < 1e-9)
end)

case("bad soils and conditions are refused", function()
  test.fails("'n' must be over 1", function()
    richards.van_genuchten { residual = 0, saturated = 0.4, alpha = 1, n = 0.5, conductivity = 1 }
  end)
  for words, top in pairs {
    ["needs exactly one of"] = { rain = 1, head = 0 }, ["needs both evaporation and 'driest'"] = { evaporation = 1 },
    ["must be a table"] = "free",
  } do
    test.fails(words, function()
      richards.add(column(), { soil = SOILS.sand, initial = -1, boundary = { right = top } })
    end)
  end
end)
