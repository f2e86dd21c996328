-- Small models that join features which are otherwise tested apart. All have default options.
local tufa = require "tufa"
local laws = require "physics.laws"
local richards = require "physics.richards"
local schemes = require "physics.schemes"
local unit = require "physics.units"
local test = require "harness"
local case, near = test.case, test.near
local material, tensor = laws.material, tufa.tensor

case("warming brine in a sealed cavern passes the rock's stress, and creep brings it back", function()
  local radius, rock_stress, brine_modulus = 20, 20 * unit.MPa, 2.5 * unit.GPa
  local mesh = tufa.mesh.interval { size = 1, cells = 30 }:transform(function(s) return { radius * 30 ^ s.x } end)
  local model = tufa.model { mesh = mesh, axisymmetric = true }
  model:define {
    youngs_modulus = 25 * unit.GPa, poisson_ratio = 0.25, initial_stress = -rock_stress,
    porosity = 0.01, thermal_conductivity = 5, solid_heat_capacity = 2e6,
    brine_temperature = function(s) return 50 - 30 * math.exp(-s.t / unit.year) end,
    creep_rate = function(s) return 1e-12 * math.exp((s.temperature - 50) / 15) end,
    brine_pressure = function(s)
      return 17 * unit.MPa + brine_modulus * (4e-4 * (s.brine_temperature - 20) - 2 * s.displacement_x / radius)
    end,
  }
  local heat = model:add("heat", { initial = 50, boundary = { left = { temperature = "brine_temperature" } } })
  local solid = model:add("poroelastic", {
    material = material.power_law_creep { reference_stress = 1 * unit.MPa, creep_exponent = 1 },
    boundary = {
      left = { normal_traction = tufa.product { -1, "brine_pressure" } }, right = { normal_traction = -rock_stress },
    },
  })
  model:run { step = { heat, solid }, to = 2 * unit.year }
  assert(model:probe("brine_pressure", radius) > 1.2 * rock_stress)
  model:run { step = { heat, solid }, to = 1e6 * unit.year }
  near(model:probe("displacement_x", radius), radius / 2 * (4e-4 * 30 - 3 * unit.MPa / brine_modulus), 1e-4)
end)

case("ground that sinks over a pumped aquifer recovers only the clay's elastic part", function()
  local drawdown, stress = 2e5, 4e5
  local mesh = tufa.mesh.interval { x = { 0, 5, 10, 10.5, 12, 15, 20 } }
  mesh:add_region("sand", function(s) return s.x < 10 end)
  local model = tufa.model { mesh = mesh }
  model:define {
    youngs_modulus = 1e8, poisson_ratio = 0.3, biot_coefficient = 1, initial_porosity = 0.5, initial_stress = -stress,
    viscosity = 1e-3, permeability = tufa.by_region { 1e-16, sand = 1e-11 },
  }
  local solid = model:add("poroelastic", {
    material = tufa.by_region {
      material.cam_clay { critical_slope = 1, lambda = 0.2, kappa = 0.04, void_ratio = 1, overconsolidation = 1.1 },
      sand = material.elastic(),
    },
    boundary = { left = "fixed", right = { normal_traction = -stress } },
  })
  local flow = model:add("mixed-darcy", {
    initial = 0,
    wells = { town = {
      at = { 3 }, min_pressure = -drawdown, max_pressure = 0,
      production_rate = tufa.time_table { { 1e11, 1e-8 }, { 1e11, 0 } }, injection_rate = tufa.after(1e11, 1e-8),
    } },
  })
  local step = schemes.fixed_stress { flow = flow, solid = solid }
  model:run { step = step, to = 1e11 }
  near(model:mean "pressure", -drawdown, 1e-3)
  local function invariants()
    local vertical, sideways = -model:probe("effective_stress_xx", 17), -model:probe("effective_stress_yy", 17)
    return (vertical + 2 * sideways) / 3, vertical - sideways
  end
  local p, q = invariants()
  local collapse = -0.08 * math.log((p + q ^ 2 / p) / (1.1 * stress))
  near(p + 2 * q / 3, stress + drawdown, 1e-4)
  model:run { step = step, to = 2e11 }
  near(model:mean("dilation", "sand") / collapse, 0, 1e-4)
  near(model:probe("dilation", 17), collapse - 0.02 * math.log(invariants() / stress), 1e-3)
end)

case("cold water opens rock that nears failure, alike in a mirror", function()
  local found = {}
  for _, side in ipairs { 1, -1 } do
    local mesh = tufa.mesh.box { size = { 60, 40, 40 }, cells = { 3, 2, 2 } }:transform(function(s)
      return { side * s.x, s.y, s.z }
    end)
    local model = tufa.model { mesh = mesh }
    model:define {
      initial_stress = { { -3e7, 0, side * 5e6 }, { 0, -3e7, 0 }, { side * 5e6, 0, -4e7 } },
      biot_coefficient = 0.8, initial_porosity = 0.05, viscosity = 1e-3, fluid_compressibility = 4e-10,
      thermal_conductivity = 2.5, solid_heat_capacity = 2.2e6, cohesion = 1e6, friction_angle = 30,
      free_dilation = laws.expansion.thermal { linear = 1e-5, reference = 120 },
      fluid_dilation = laws.expansion.thermal { linear = 1e-4, reference = 120 },
      permeability = function(s) return 1e-14 * (1 + 9 / (1 + math.exp(s.failure_distance / 1e6))) end,
    }
    local boundary = {}
    for name in pairs(mesh.boundaries) do
      boundary[name] = "fixed"
    end
    local solid = model:add("poroelastic", {
      material = material.transversely_isotropic {
        youngs_modulus_along = 3e10, youngs_modulus_across = 2e10, shear_modulus_across = 8e9,
        poisson_ratio_along = 0.2, poisson_ratio_across = 0.2, bedding_normal = { side, 0, 2 },
      },
      boundary = boundary,
    })
    local flow = model:add("mixed-darcy", {
      initial = 1e7, boundary = { left = { inflow = 2e-7 }, right = { pressure = 1e7 } },
    })
    local heat = model:add("heat", { initial = 120, boundary = { left = { inflow = 60 }, right = { inflow = 120 } } })
    model:run { step = { heat, schemes.fixed_stress { flow = flow, solid = solid } }, to = 2 * unit.year }
    found[side] = { model:mean "permeability", model:mean "pressure" - 1e7, side * model:mean "displacement_x" }
  end
  for i, value in ipairs(found[1]) do
    near(found[-1][i], value, 2e-3)
  end
  assert(found[1][1] > 2e-14)
end)

case("a soil that dries while it is held cracks, and presses when it is wet again", function()
  local model = tufa.model { mesh = tufa.mesh.interval { size = 0.02, cells = 10 } }
  local water = richards.add(model, {
    soil = richards.gardner { residual = 0.1, saturated = 0.5, conductivity = 1e-7, alpha = 0.2 },
    initial = function(s) return -1 - s.x end,
    boundary = { left = { head = tufa.time_table { { 0, -1 }, { 1e5, -10 }, { 1e6, -10 }, { 1.1e6, -1 } } } },
  })
  local K, nu, cohesion = 1e7, 0.25, 2e3
  model:define {
    bulk_modulus = K, poisson_ratio = nu,
    free_dilation = tufa.law(function(s) return 0.01 * (s.water_content - s.first) end,
      { first = tufa.initial "water_content" }),
  }
  local solid = model:add("poroelastic", {
    material = material.drucker_prager { cohesion = cohesion, friction_angle = 30, cone = "compression" },
    boundary = { left = "fixed", right = "fixed" },
  })
  model:run { step = { water, solid }, to = 1e6 }
  local apex, shrinkage = cohesion * math.sqrt(3), -model:mean "free_dilation"
  near(model:mean "stress_yy", apex, 1e-3)
  near(model:mean "plastic_dilation", shrinkage - apex / K, 1e-3)
  model:run { step = { water, solid }, to = 2e6 }
  near(model:mean(function(s) return tensor.trace(s.stress) / 3 end), apex - K * shrinkage, 1e-3)
end)

case("pressure solution stops once its silica has saturated the water", function()
  local molar_volume, phi, solubility, RT, load = 2.3e-5, 0.2, 1, 3000, 4e7
  local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1e-3, 1e-3 }, cells = { 3, 3 } } }
  model:define {
    youngs_modulus = 1e10, poisson_ratio = 0.25, porosity = phi, effective_diffusion = 1e-10,
    speed = function(s) return 1e-13 * (1 + 2000 * s.x) end,
  }
  local solid = model:add("poroelastic", {
    material = tufa.material {
      state = { dissolved = "scalar" },
      stress = function(s)
        local K, strain = s.bulk_modulus, s.strain_increment
        local trial = s.stress + tensor.isotropic(K * tensor.trace(strain))
          + 2 * s.shear_modulus * tensor.deviator(strain)
        local per_stress, rate = molar_volume / RT, s.speed * s.dt
        local shortfall = 1 - tensor.trace(trial) / 3 * per_stress - s.concentration / solubility
        local gone = rate * shortfall / (1 + rate * K * per_stress)
        s.dissolved = s.dissolved + gone
        return trial + tensor.isotropic(K * gone)
      end,
    },
    boundary = {
      left = "roller", bottom = "roller", top = { normal_traction = -load }, right = { normal_traction = -load },
    },
  })
  local silica = model:add("eg-transport", {
    initial = solubility, flux = { 0, 0 }, solute_source = tufa.product { 1 / molar_volume, tufa.rate "dissolved" },
  })
  model:run { step = { solid, silica }, to = 100 * unit.year }
  local rise = solubility * molar_volume / RT * -model:mean(function(s) return tensor.trace(s.stress) / 3 end)
  near(model:mean "concentration" - solubility, rise, 1e-3)
  near(model:mean "dissolved", phi * rise * molar_volume, 1e-3)
end)
