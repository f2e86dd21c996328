local tufa = require "tufa"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local test = require "harness"
local case, near, fails = test.case, test.near, test.fails
local material, tensor = laws.material, tufa.tensor

local E, nu, strength = 1e10, 0.25, 1e7
local K, G = E / (3 * (1 - 2 * nu)), E / (2 * (1 + nu))

local function block(dimension, axisymmetric)
  local make = ({ tufa.mesh.interval, tufa.mesh.rectangle, tufa.mesh.box })[dimension]
  local mesh = make {
    size = { table.unpack({ 1, 1, 1 }, 1, dimension) }, cells = { table.unpack({ 4, 2, 2 }, 1, dimension) },
  }
  return tufa.model { mesh = mesh, axisymmetric = axisymmetric }:define { youngs_modulus = E, poisson_ratio = nu }
end

-- A cylinder along y.
local function core(of, top, side, options)
  local model = block(2, true)
  options = options or {}
  options.material, options.boundary = of, { bottom = "roller", top = top, right = side }
  return model, model:add("poroelastic", options)
end

local function ramp(to)
  return tufa.time_table { { 0, 0 }, { 1, to } }
end

local function elastic_trial(s)
  local strain, shear = s.strain_increment, s.shear_modulus
  return s.stress + tensor.isotropic(s.bulk_modulus * tensor.trace(strain)) + 2 * shear * tensor.deviator(strain)
end

-- Von Mises's surface, which moves instead of growing.
local function kinematic(s)
  local trial = elastic_trial(s)
  local relative = tensor.deviator(trial) - s.back_stress
  local q = math.sqrt(1.5) * tensor.norm(relative)
  if q > s.yield_stress then
    local flow = relative * (1.5 / q * (q - s.yield_stress) / (3 * s.shear_modulus + s.hardening))
    s.back_stress = s.back_stress + flow * (s.hardening / 1.5)
    s.slip = s.slip + tensor.norm(flow) / math.sqrt(1.5)
    return trial - flow * (2 * s.shear_modulus)
  end
  return trial
end

local function kinematic_material(stress)
  return tufa.material {
    stress = stress, state = { back_stress = "tensor", slip = "scalar" }, constants = { yield_stress = strength },
  }
end

case("an elastic material gives what the linear solid does, under every kind of load", function()
  local plate = { normal_traction = tufa.time_table { { 0, -1e7 }, { 0, -1.3e7 } }, rigid = true }
  for _, shape in ipairs { { 1 }, { 1, true }, { 2 }, { 2, true }, { 3 } } do
    local dimension, found = shape[1], {}
    for _, of in ipairs { false, material.elastic(), tufa.material { stress = elastic_trial } } do
      local model = block(dimension, shape[2]):define {
        youngs_modulus = function(s) return E * (1 + s.x) * (1 - s.t / 2) end,
        free_dilation = function(s) return 1e-4 * s.x * (1 + s.t) end,
        pressure = function(s) return 1e6 * (1 + s.x * s.t) end,
        biot_coefficient = 0.8, initial_stress = -1e7, body_force = { table.unpack({ 0, -1e5, 2e5 }, 1, dimension) },
      }
      local solid = model:add("poroelastic", {
        material = of or nil,
        boundary = {
          left = not shape[2] and { normal_displacement = ramp(1e-5) } or nil,
          right = { normal_traction = function(s) return -1e7 - E * s.displacement_x end },
          bottom = dimension > 1 and "roller" or nil, front = dimension > 2 and "roller" or nil,
          back = dimension > 2 and "roller" or nil,
          top = dimension > 1 and plate or nil,
        },
      })
      model:run { step = solid, to = 1, first_step = 0.25, growth = 1, accuracy = false }
      local point = { table.unpack({ 0.7, 0.6, 0.2 }, 1, dimension) }
      table.insert(found, {
        model:probe("displacement_x", point), model:probe("stress_zz", point), model:mean "dilation",
      })
      for i, value in ipairs(found[#found]) do
        near(value, found[1][i], shape[2] and dimension == 2 and 2e-3 or shape[2] and 1e-3 or 1e-5)
      end
    end
  end
end)

case("a law in Lua keeps a tensor as state, whether it compiles or not", function()
  local calls = 0
  local function interpreted(s)
    calls = calls + 1
    return kinematic(s)
  end
  for _, stress in ipairs { kinematic, interpreted } do
    -- Pulled to 1.5 times its strength, it yields on the way back at −0.5 times that.
    local model, solid = core(kinematic_material(stress),
      { normal_traction = tufa.time_table { { 0, 0 }, { 1, 1.5 * strength }, { 2, -0.7 * strength } } })
    model:define { hardening = E / 10 }
    model:run { step = solid, to = 1 }
    near(model:mean "strain_yy", (1.5 + 5) * strength / E, 1e-7)
    near(model:mean "back_stress_yy", 0.5 * strength / 1.5, 1e-7)
    model:run { step = solid, to = 2 }
    near(model:mean "slip", (5 + 2) * strength / E, 1e-7)
    near(model:mean "strain_yy", (-0.7 + 3) * strength / E, 1e-7)
  end
  assert(calls > 1000)
end)

case("a law in Lua may give its own tangent, and its own moduli", function()
  local asked = 0
  local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 4 } }
  model:add("poroelastic", {
    material = tufa.material {
      has_own_moduli = true,
      stress = function(s) return s.strain * (E * (1 + 1e6 * tensor.dot(s.strain, s.strain))) end,
      tangent = function(s)
        asked = asked + 1
        return s.direction * (E * (1 + 1e6 * tensor.dot(s.strain, s.strain)))
          + s.strain * (2e6 * E * tensor.dot(s.strain, s.direction))
      end,
    },
    boundary = { left = "fixed", right = { normal_traction = 10 * E * 1e-3 } },
  })
  near(model:mean "strain_xx", 2e-3, 1e-8)
  near(model:mean "drained_compressibility", 3 / E)
  assert(asked > 0)
end)

case("Drucker-Prager has Mohr-Coulomb's strength and dilatancy in the test that its cone names", function()
  local cohesion, sine, confining = 2e6, 0.5, 5e6
  local function strength_under(least) return (least * (1 + sine) + 2 * cohesion * math.sqrt(0.75)) / (1 - sine) end
  for _, angle in ipairs { 0, 10, 30 } do
    for _, cone in ipairs { "plane_strain", "compression", "extension" } do
      local model = block(2, cone ~= "plane_strain"):define { initial_stress = -confining }
      local solid = model:add("poroelastic", {
        material = material.drucker_prager {
          cohesion = cohesion, friction_angle = 30, dilation_angle = angle, cone = cone,
        },
        boundary = {
          left = cone == "plane_strain" and "roller" or nil, bottom = "roller",
          right = { normal_traction = -confining },
          top = { displacement_y = tufa.time_table { { 0, 0 }, { 2, cone == "extension" and 0.06 or -0.06 } } },
        },
      })
      model:run { step = solid, to = 1 }
      local before = model:mean "dilation"
      model:run { step = solid, to = 2 }
      near(-model:mean "stress_1", strength_under(-model:mean "stress_3"), 1e-5)
      local sin_psi = math.sin(math.rad(angle))
      local rate = 2 * sin_psi / (cone == "extension" and 1 + sin_psi or 1 - sin_psi)
      near(1 + (model:mean "dilation" - before) / 0.03, 1 + rate, 1e-3)
    end
  end
end)

case("Drucker-Prager hardens, and parts at its apex", function()
  local rock = { cohesion = 2e6, friction_angle = 30, hardening_modulus = 1e8, cone = "compression" }
  local model = core(material.drucker_prager(rock), { normal_traction = -2 * 3e6 * math.sqrt(3) })
  near(model:mean "plastic_strain", 0.01, 1e-7)
  model = core(material.drucker_prager(rock), { displacement_y = 0.01 }, { displacement_x = 0.01 })
  local apex = 2e6 * math.sqrt(3)
  near(model:mean "stress_1", apex, 1e-6)
  near(model:mean "plastic_dilation", 0.03 - apex / K, 1e-6)
end)

local CLAY = { critical_slope = 1, lambda = 0.2, kappa = 0.04, void_ratio = 1, poisson_ratio = 0.3 }

local function clay(more)
  for name, value in pairs(CLAY) do
    more[name] = value
  end
  return material.cam_clay(more)
end

case("a clay stays at rest under its weight, and consolidates along its line", function()
  -- At this ratio of stresses, a clay with M = 1 that cannot spread keeps the ratio.
  local lower, upper = 0, 1
  for _ = 1, 60 do
    local eta = (lower + upper) / 2
    local shear = eta * 0.2 * 2 * 1.3 / (9 * 0.4) + 0.8 * 2 * eta / (1 - eta ^ 2)
    lower, upper = shear < 2 / 3 and eta or lower, shear < 2 / 3 and upper or eta
  end
  local at_rest, depth, buoyant, load = (3 - lower) / (3 + 2 * lower), 10, 8500, 2e4
  local model = tufa.model { mesh = tufa.mesh.interval { size = depth, cells = 20 } }
  local function effective(s) return 1e4 + buoyant * s.x end
  model:define {
    gravity = { 10 }, solid_density = 2700, fluid_density = 1000, initial_porosity = 0.5, porosity = 0.5,
    biot_coefficient = 1, permeability = 1e-15, viscosity = 1e-3, fluid_compressibility = 4e-10,
    initial_stress = function(s)
      local sideways = -at_rest * effective(s) - 1e4 * s.x
      return { { -effective(s) - 1e4 * s.x, 0, 0 }, { 0, sideways, 0 }, { 0, 0, sideways } }
    end,
  }
  local solid = model:add("poroelastic", {
    material = clay { overconsolidation = 1 },
    boundary = {
      right = "fixed", left = { normal_traction = tufa.time_table { { 1e6, -1e4 }, { 1e6, -1e4 - load } } },
    },
  })
  local flow = model:add("mixed-darcy", {
    initial = function(s) return 1e4 * s.x end, boundary = { left = { pressure = 0 } },
  })
  local step = schemes.fixed_stress { flow = flow, solid = solid }
  model:run { step = step, to = 1e6 }
  near(model:probe("displacement_x", { 0 }), 0, 1e-10)
  near(model:probe("effective_stress_1", { 5.1 }), -effective { x = 5.1 }, 1e-9)
  model:run { step = step, to = 1e11 }
  local function primitive(stress) return stress * math.log(stress) / buoyant end
  local bottom = 1e4 + buoyant * depth
  near(model:probe("displacement_x", { 0 }),
    0.1 * (primitive(bottom + load) - primitive(1e4 + load) - primitive(bottom) + primitive(1e4)), 0.005)
end)

case("a sealed sand that dilates gains strength by suction", function()
  local confining, c_f, phi = 1e6, 1e-9, 0.3
  local model, solid = core(
    material.drucker_prager { cohesion = 0, friction_angle = 30, dilation_angle = 10, cone = "compression" },
    { displacement_y = ramp(-0.005) }, { normal_traction = -confining })
  model:define {
    initial_stress = -confining, biot_coefficient = 1, initial_porosity = phi, fluid_compressibility = c_f,
    permeability = 1e-18, viscosity = 1e-3,
  }
  model:run { step = schemes.fixed_stress { flow = model:add("mixed-darcy", { initial = 0 }), solid = solid }, to = 1 }
  -- With the effective confining stress c, q = 2c and the mean is 5c/3. The strain is linear in c.
  local N = 6 * math.sin(math.rad(10)) / (3 - math.sin(math.rad(10)))
  local function axial_strain(c)
    local dilation = phi * c_f * (c - confining)
    return 2 * c / (3 * G) + (dilation + (5 * c / 3 - confining) / K) / N - dilation / 3
  end
  near(axial_strain(confining - model:mean "pressure"), 0.005, 1e-4)
end)

case("a rock's pores collapse as it weakens", function()
  local model, solid = core(material.cam_clay_rock { critical_slope = 1.2, lambda = 0.05, void_ratio = 0.25 },
    { normal_traction = -2e7 }, { normal_traction = -2e7 })
  model:define { preconsolidation = function(s) return 4e7 * (1 - 0.75 * s.t) end }
  model:run { step = solid, to = 0.6 }
  near(model:mean "plastic_dilation", 0)
  model:run { step = solid, to = 1 }
  near(model:mean "dilation", -0.04 * math.log(2), 1e-7)
end)

case("a constant may be a law of the material's own state", function()
  local function hardened(s) return strength * (2 - math.exp(-100 * s.plastic_strain)) end
  local model, solid = core(material.von_mises { yield_stress = hardened },
    { displacement_y = ramp(0.01 + 1.5 * strength / E) })
  model:run { step = solid, to = 1 }
  near(model:mean "stress_yy", model:mean(hardened), 1e-5)
  near(model:mean "plastic_strain", model:mean "strain_yy" - model:mean "stress_yy" / E, 1e-7)
end)

case("heat makes a held bar yield, and cooling leaves it in tension", function()
  local model, solid = core(material.von_mises { yield_stress = strength }, "roller")
  model:define { free_dilation = tufa.time_table { { 0, 0 }, { 1, 4.5 * strength / E }, { 2, 0 } } }
  model:run { step = solid, to = 2 }
  near(model:mean "stress_yy", 0.5 * strength, 1e-7)
end)

case("each region has its own material, also in a solid on some regions", function()
  for _, regions in ipairs { false, { "salt", "bedded" } } do
    local mesh = tufa.mesh.interval { size = 3, cells = 6 }
    for i, name in ipairs { "salt", "bedded", "rest" } do
      mesh:add_region(name, function(s) return s.x > i - 1 and s.x < i end)
    end
    local model = tufa.model { mesh = mesh }:define { youngs_modulus = E, poisson_ratio = nu }
    local solid = model:add("poroelastic", {
      regions = regions or nil,
      material = tufa.by_region {
        salt = material.power_law_creep { creep_rate = 1, reference_stress = 1e6, creep_exponent = 1 },
        bedded = material.transversely_isotropic {
          youngs_modulus_along = E, youngs_modulus_across = E / 2, shear_modulus_across = G,
          poisson_ratio_along = 0, poisson_ratio_across = 0, bedding_normal = { 1 },
        },
        not regions and tufa.material { stress = elastic_trial } or nil,
      },
      body_force = { -1e6 }, boundary = { left = "fixed" },
    })
    model:run { step = solid, to = 1 }
    local length = regions and 2 or 3
    near(model:mean("strain_xx", "salt"), -1e6 * (length - 0.5) / K, 1e-5)
    near(model:mean("strain_xx", "bedded"), -1e6 * (length - 1.5) / (E / 2), 1e-7)
    near(model:mean("stress_1", "bedded"), -1e6 * (length - 1.5), 1e-7)
    near(model:mean("creep_strain", "bedded"), 0)
  end
end)

case("a step that is rolled back leaves no plastic strain", function()
  local is_first = true
  local model, solid = core(material.von_mises { yield_stress = strength, hardening_modulus = E },
    { normal_traction = function(s) return is_first and 2 * strength * s.t or 0 end })
  local function refuse_the_first()
    local passes = not is_first
    is_first = false
    return passes
  end
  model:run { step = { solid, refuse_the_first }, to = 1, first_step = 1, max_step = 1, accuracy = false }
  near(model:mean "plastic_strain", 0)
end)

case("a load beyond collapse says so, and when", function()
  local function sample(load)
    return core(material.von_mises { yield_stress = strength }, { normal_traction = load })
  end
  fails("at 79.9% of a sudden load: the rock finds no equilibrium: the load is beyond collapse", function()
    sample(-1.25 * strength):solve()
  end)
  for _, words in ipairs { "at t = 0.8", "beyond collapse" } do
    fails(words, function()
      local model, solid = sample(ramp(-1.24 * strength))
      model:run { step = solid, to = 1 }
    end)
  end
end)

case("effective stress, principal stresses and the distance to failure are fields of any solid", function()
  local model = block(3):define {
    initial_stress = { { -3e6, 1e6, 0 }, { 1e6, -3e6, 0 }, { 0, 0, -5e6 } },
    pressure = 1e6, biot_coefficient = 0.5, cohesion = 1e6, friction_angle = 30,
  }
  model:add("poroelastic", {
    boundary = { left = "fixed", right = "fixed", top = "fixed", bottom = "fixed", front = "fixed", back = "fixed" },
  })
  for rank, stress in ipairs { -5e6, -4e6, -2e6 } do
    near(model:mean("stress_" .. rank), stress)
    near(model:probe("effective_stress_" .. rank, { 0.3, 0.3, 0.3 }), stress + 5e5)
  end
  near(model:mean "effective_stress_xy", 1e6)
  near(model:mean "failure_distance", 1e6 * math.sqrt(0.75) + 3e6 * 0.5 - 1.5e6)
  model:define { cohesion = 0 }
  near(model:mean "failure_distance" / 1e6, 0)
end)

case("a script keeps a field of its own that has one of those names", function()
  local model = block(1):define { effective_stress = 7 }
  model:add("poroelastic", { boundary = { left = "fixed" } })
  model:define { stress_1 = 8 }
  near(model:mean "effective_stress" + model:mean "stress_1", 15)
end)

case("bad materials are refused", function()
  local function refuses(words, of)
    fails(words, function() core(of, { normal_traction = -1e6 }):solve() end)
  end
  refuses("expected a material", function() return 1 end)
  refuses("did you mean 'yield_stress'", material.von_mises { yeild_stress = 1 })
  refuses("the field 'yield_stress' is not defined", material.von_mises())
  refuses("yield_stress must lie in (0, inf), but is -1", material.von_mises { yield_stress = -1 })
  refuses("above the friction_angle",
    material.drucker_prager { cohesion = 1, friction_angle = 10, dilation_angle = 20 })
  refuses("give an initial_stress", clay { preconsolidation = 1e5 })
  refuses("s.slipp is not a variable of its state",
    tufa.material { state = { slip = "scalar" }, stress = function(s) s.slipp = 1 end })
  refuses("is not a 3 x 3 tensor", tufa.material { stress = function() return 1 end })
  refuses("its stress is NaN", tufa.material { stress = function(s) return s.strain / 0 end })
  refuses('expected "scalar" or "tensor"', tufa.material { state = { slip = 0 }, stress = elastic_trial })
  refuses("s.strain has a meaning already", tufa.material { state = { strain = "tensor" }, stress = elastic_trial })
  refuses("unknown field 'hardening'", kinematic_material(function(s) return s.strain * s.hardening end))
end)
