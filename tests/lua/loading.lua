local tufa = require "tufa"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local harness = require "harness"
local case, near, fails = harness.case, harness.near, harness.fails

local function block(dimension, axisymmetric)
  local model = tufa.model { mesh = harness.unstructured(dimension), axisymmetric = axisymmetric }
  return model:define { youngs_modulus = 100, poisson_ratio = 0.25 }
end

case("a plate loads springs side by side as one", function()
  for dimension = 2, 3 do
    local make = dimension == 2 and tufa.mesh.rectangle or tufa.mesh.box
    local model = tufa.model { mesh = make {
      size = { table.unpack({ 1, 1, 1 }, 1, dimension) }, cells = { table.unpack({ 4, 3, 3 }, 1, dimension) },
    } }
    model:define { youngs_modulus = function(s) return s.x < 0.5 and 100 or 300 end, poisson_ratio = 0 }
    model:add("poroelastic", { boundary = {
      left = "roller", bottom = "roller", front = dimension == 3 and "roller" or nil,
      top = { normal_traction = -2, rigid = true },
    } })
    local least, greatest = model:range(dimension == 2 and "strain_yy" or "strain_zz")
    near(least, -0.01, 1e-7)
    near(greatest, -0.01, 1e-7)
  end
end)

case("two plates on a turned block each carry their own load", function()
  local c, s = math.cos(0.4), math.sin(0.4)
  local mesh = harness.unstructured(2):transform(function(at) return { c * at.x - s * at.y, s * at.x + c * at.y } end)
  local model = tufa.model { mesh = mesh }:define { youngs_modulus = 100, poisson_ratio = 0.25 }
  model:add("poroelastic", { boundary = {
    left = "roller", bottom = "roller",
    right = { normal_traction = -1, rigid = true }, top = { normal_traction = -3, rigid = true },
  } })
  near(model:probe("stress_xx", { 0.2, 0.7 }), -c * c - 3 * s * s, 1e-7)
  near(model:probe("stress_xy", { 0.2, 0.7 }), 2 * c * s, 1e-7)
end)

case("a plate must be flat, and cannot hold the body up", function()
  local plate = { normal_traction = -1, rigid = true }
  fails("free to translate along y", function()
    local model = block(2)
    model:add("poroelastic", { boundary = { left = "roller", bottom = plate, top = plate } })
    model:solve(false)
  end)
  fails("must be flat", function()
    local mesh = harness.unstructured(2):add_boundary("bend", function(s) return s.x == 1 or s.y == 1 end)
    local model = tufa.model { mesh = mesh }:define { youngs_modulus = 1, poisson_ratio = 0 }
    model:add("poroelastic", { boundary = { left = "fixed", bend = plate } })
    model:solve(false)
  end)
  fails("needs a normal_traction", function() block(2):add("poroelastic", { boundary = { top = "rigid" } }) end)
end)

case("pins hold a body whose loads balance", function()
  local model, pull = block(2), { normal_traction = 1 }
  model:add("poroelastic", {
    boundary = { left = pull, right = pull },
    pins = { corner = { at = { 0, 0 }, fixed = true }, other = { at = { 1, 0 }, displacement_y = 0 } },
  })
  near(model:probe("displacement_x", { 1, 1 }), (1 - 0.25 ^ 2) / 100, 1e-8)
end)

case("cement that sets under load lifts nothing, and carries later loads", function()
  for _, shape in ipairs { { 2 }, { 3 }, { 2, true } } do
    local model = block(table.unpack(shape)):define {
      youngs_modulus = tufa.time_table { { 0, 100 }, { 1, 400 }, { 3, 400 }, { 4, 200 } }, free_dilation = 1e-3,
    }
    local load = tufa.time_table { { 1, -1 }, { 2, -2 } }
    local solid = model:add("poroelastic", {
      stiffening = "incremental", boundary = { bottom = "fixed", top = { normal_traction = load } },
    })
    local point, up = { table.unpack({ 0.7, 1, 1 }, 1, shape[1]) }, shape[1]
    local function state(time)
      model:run { step = solid, to = time, output = false }
      return model:probe("displacement", point)[up], (model:range "stress_xx")
    end
    local first, stress = state(0)
    local cemented, cemented_stress = state(1)
    near(cemented, first, 1e-7)
    near(cemented_stress, stress, 1e-6)

    local plain = block(table.unpack(shape))
    plain:add("poroelastic", { boundary = { bottom = "fixed", top = { normal_traction = -1 } } })
    local per_load = plain:probe("displacement", point)[up]
    near(state(2) - first, per_load / 4, 1e-6)
    near(state(4) - first, per_load / 4 + per_load / 2, 0.1)
  end
end)

-- The strain is ∫ dσ / E, and E triples as the load rises.
case("a first load, after a long rest, meets the cement as it sets", function()
  local model = block(2):define { youngs_modulus = tufa.time_table { { 40, 100 }, { 41, 300 } }, poisson_ratio = 0 }
  local load = tufa.time_table { { 40, 0 }, { 41, -1 } }
  local solid = model:add("poroelastic", {
    stiffening = "incremental", boundary = { bottom = "fixed", top = { normal_traction = load } },
  })
  model:run { step = solid, to = 41, output = false }
  near(model:probe("displacement_y", { 0.5, 1 }), -math.log(3) / 200, 1e-3)
end)

-- φ (β_w − β_s) ΔT over the compressibilities, for a sample that is free to swell.
case("sealed rock that is heated gains pressure, and no porosity but by that", function()
  for _, alpha in ipairs { 1, 0.7 } do
    for _, is_option in ipairs { false, true } do
      local K, phi, c_f, of_grains = 5e9, 0.2, 4e-10, tufa.after(0, 3e-4)
      local model = tufa.model { mesh = harness.unstructured(3) }:define {
        bulk_modulus = K, poisson_ratio = 0.25, biot_coefficient = alpha, initial_porosity = phi, permeability = 1e-18,
        viscosity = 1e-3, fluid_compressibility = c_f, porosity = laws.porosity.biot(),
        fluid_dilation = tufa.after(0, 3e-3), free_dilation = not is_option and of_grains or nil,
      }
      local solid = model:add("poroelastic", {
        free_dilation = is_option and of_grains or nil,
        boundary = { left = "roller", front = "roller", bottom = "roller" },
      })
      model:step(schemes.fixed_stress { flow = model:add("mixed-darcy", { initial = 0 }), solid = solid }, 1)
      local p = phi * 2.7e-3 / (phi * c_f + ((alpha - phi) * (1 - alpha) + alpha ^ 2) / K)
      near(model:mean "pressure", p, 1e-4)
      near(model:mean "porosity" - phi, (alpha - phi) * p / K, 1e-3)
    end
  end
end)

-- The steam tables have 999.97, 998.21, 971.79 and 958.35 kg/m³.
case("water has its density and its expansion", function()
  local model = harness.line():define { temperature = 80 }
  for celsius, expected in pairs { [4] = 999.97, [20] = 998.21, [80] = 971.79, [100] = 958.35 } do
    near(model:mean(laws.density.water { temperature = celsius }), expected, 3e-5)
  end
  near(model:mean(laws.expansion.water { reference = 20 }), math.log(998.21 / 971.79), 1e-3)
end)
