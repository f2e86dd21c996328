-- Given fluxes, transfer coefficients, drains and seepage faces. Expected values are exact.
local tufa = require "tufa"
local test = require "harness"
local case, near = test.case, test.near

local function meshes()
  return { tufa.mesh.interval { size = 1, cells = 7 }, test.unstructured(2), test.unstructured(3) }
end

local function aquifer(mesh)
  return tufa.model { mesh = mesh }:define { initial_porosity = 0.2, viscosity = 1, permeability = 2 }
end

local function steady_outflow(mesh, left, right)
  local model = aquifer(mesh)
  model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = { left = left, right = right } })
  return model:outflow("flux", "right"), model
end

case("flow through a transfer coefficient, a drain and a seepage face", function()
  for _, mesh in ipairs(meshes()) do
    near(steady_outflow(mesh, { pressure = 4 }, { pressure = 1, transfer_coefficient = 1 }), 2, 1e-7)
    near(steady_outflow(mesh, { pressure = -2 }, { pressure = 1, transfer_coefficient = 1 }), -2, 1e-7)
    near(steady_outflow(mesh, { pressure = 4 }, { drain_pressure = 1, transfer_coefficient = 1 }), 2, 1e-7)
    near(steady_outflow(mesh, { pressure = -2 }, { drain_pressure = 1, transfer_coefficient = 1 }), 0)
    near(steady_outflow(mesh, { pressure = 4 }, { seepage_pressure = 1 }), 6, 1e-5)
    near(steady_outflow(mesh, { pressure = -2 }, { seepage_pressure = 1 }), 0)
    -- Rain that the rock cannot take runs off.
    near(steady_outflow(mesh, { pressure = -2 }, { seepage_pressure = 1, inflow = 5 }), -5, 1e-7)
    near(steady_outflow(mesh, { pressure = -2 }, { seepage_pressure = 1, inflow = 50 }), -6, 1e-4)
  end
end)

case("a drain alone sets the level, and can feed no sink", function()
  local drain = { drain_pressure = 7, transfer_coefficient = 0.5 }
  local _, model = steady_outflow(test.unstructured(2), { inflow = 1 }, drain)
  near(model:mean "pressure", 7 + 2 + 0.25, 1e-7)
  test.fails("has a net source of -1", function() steady_outflow(test.unstructured(2), { outflow = 1 }, drain) end)
end)

case("a seepage face lets no water in, and holds no pressure above its own", function()
  local model = aquifer(tufa.mesh.rectangle { size = { 2, 1 }, cells = { 40, 20 } })
  model:define { gravity = { 0, -1 }, fluid_density = 1 }
  model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = {
    left = { pressure = function(s) return 0.8 - s.y end }, right = { seepage_pressure = 0 },
  } })
  local wet = 0
  for i = 0, 19 do
    local point = { 2, (i + 0.5) / 20 }
    assert(model:probe("flux_x", point) > -1e-9 and model:probe("pressure", point) < 2e-3)
    wet = wet + (model:probe("flux_x", point) > 1e-9 and 1 or 0)
  end
  assert(wet > 2 and wet < 16, wet)
  near(model:outflow("flux", "right"), -model:outflow("flux", "left"), 1e-7)
end)

case("heat and solute through a given flux and a transfer coefficient", function()
  for _, mesh in ipairs(meshes()) do
    local model = tufa.model { mesh = mesh }:define {
      porosity = 0.2, thermal_conductivity = 2, solid_heat_capacity = 2e6, effective_diffusion = 2,
    }
    model:define { flux = { table.unpack({ 0, 0, 0 }, 1, mesh.dimension) } }
    local heat = model:add("heat", { initial = 0, boundary = {
      left = { heat_flux = 6 }, right = { temperature = 10, transfer_coefficient = 3 },
    } })
    local transport = model:add("eg-transport", { solutes = {
      a = { initial = 0, boundary = {
        left = { solute_flux = 6 }, right = { concentration = 10, transfer_coefficient = 3 },
      } },
      b = { initial = 0, boundary = {
        left = { solute_flux = 6 }, right = { concentration = 10, transfer_coefficient = 6 },
      } },
    } })
    model:step({ heat, transport }, 1e16)
    near(model:mean "temperature", 13.5, 1e-7)
    near(model:mean "a", 13.5, 1e-7)
    near(model:mean "b", 12.5, 1e-7)
  end
end)

case("a flux that varies brings in its integral, and a transfer stays within the data", function()
  local model = test.line(50):define { porosity = 0.2, flux = { 0 }, effective_diffusion = 1e-5 }
  local transport = model:add("eg-transport", { solutes = {
    a = { initial = 0, boundary = { left = { solute_flux = function(s) return s.t ^ 2 end } } },
    b = { initial = 0, boundary = { left = { concentration = 1, transfer_coefficient = 100 } } },
  } })
  model:run { step = transport, to = 3, max_step = 0.5, accuracy = false, output = false }
  near(0.2 * model:integrate "a", 9, 1e-8)
  local least, greatest = model:range "b"
  assert(least >= 0 and greatest <= 1 and model:range "a" >= 0)
  assert(model:summary().solute_balance_error < 1e-10)
end)

case("conditions that do not go together are refused", function()
  local line = meshes()[1]
  test.fails("is a drain, so it needs a transfer_coefficient", function()
    steady_outflow(line, { pressure = 1 }, { drain_pressure = 0 })
  end)
  test.fails("needs a pressure or a drain_pressure", function()
    steady_outflow(line, { pressure = 1 }, { outflow = 1, transfer_coefficient = 1 })
  end)
  test.fails("needs exactly one of", function() steady_outflow(line, { pressure = 1, inflow = 1 }, "closed") end)
  for words, wall in pairs {
    ["needs the value outside"] = { transfer_coefficient = 1 },
    ["can take no flux"] = { temperature = 1, heat_flux = 1 },
  } do
    local model = test.line():define { porosity = 0.2, thermal_conductivity = 2, solid_heat_capacity = 2e6 }
    model:add("heat", { initial = 0, boundary = { left = wall } })
    test.fails(words, function() model:mean "temperature" end)
  end
end)
