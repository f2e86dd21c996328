local tufa = require "tufa"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local harness = require "harness"
local case, near, fails = harness.case, harness.near, harness.fails

local function cylinder()
  return tufa.model { mesh = harness.unstructured(2):refine(), axisymmetric = true }
end

local function with_water(model)
  return model:define { permeability = 1, viscosity = 1, initial_porosity = 0.25 }
end

case("integrals and outflows are over the full turn", function()
  local model = cylinder():define { spreading = function(s) return { s.x, s.y * s.x ^ 2 } end }
  near(model:integrate(1), math.pi)
  near(model:mean "x", 2 / 3)
  near(model:outflow("spreading", "right"), 2 * math.pi)
  near(model:outflow("spreading", "top"), math.pi / 2)
  near(model.mesh.volume, 1)
end)

case("flow along the axis is exact, and so are its probes", function()
  local model = with_water(cylinder())
  model:add("mixed-darcy", {
    initial = 0, steady_start = true, boundary = { bottom = { inflow = 2 }, top = { pressure = 0 } },
  })
  near(model:outflow("flux", "top"), 2 * math.pi, 1e-7)
  for _, x in ipairs { 0, 0.01, 0.6 } do
    near(model:probe("pressure", { x, 0.37 }), 2 * 0.63, 1e-7)
    near(model:probe("flux_y", { x, 0.37 }), 2, 1e-6)
  end
end)

case("a line of rings is Thiem's aquifer, and Lamé's tube", function()
  local mesh = tufa.mesh.interval { size = 1, cells = 40 }:transform(function(s) return 0.1 * 100 ^ s.x end)
  local model = with_water(tufa.model { mesh = mesh, axisymmetric = true })
  model:add("mixed-darcy", {
    initial = 0, steady_start = true, boundary = { left = { pressure = 1 }, right = { pressure = 0 } },
  })
  near(model:outflow("flux", "right"), 2 * math.pi / math.log(100), 1e-3)

  model = tufa.model { mesh = mesh, axisymmetric = true }:define { youngs_modulus = 100, poisson_ratio = 0.25 }
  model:add("poroelastic", { boundary = { left = { normal_traction = -1 } } })
  near(model:probe("stress_zz", 1), 0.01 * 101 / 99.99, 0.01)
  near(model:probe("displacement_x", 0.1), 1.25 / 100 * 0.001 * (0.5 + 1e4) / 99.99, 1e-4)
end)

case("layered water stays at rest", function()
  local model = with_water(cylinder()):define {
    gravity = { 0, -1 }, fluid_density = laws.density.linear { fresh = 1, slope = 1 },
  }
  local flow = model:add("mixed-darcy", { initial = 0 })
  local salt = model:add("eg-transport", { initial = function(s) return 1 - s.y end })
  model:run { step = { flow, salt }, to = 1, max_step = 0.1, output = false }
  assert(select(2, model:range "flux") < 1e-8)
end)

case("a uniform tracer stays so while the rock consolidates, and a front keeps its amount", function()
  local model = with_water(cylinder()):define { youngs_modulus = 100, poisson_ratio = 0.2, biot_coefficient = 1 }
  local solid = model:add("poroelastic", {
    boundary = { bottom = "fixed", top = { normal_traction = tufa.after(0, -1), rigid = true } },
  })
  local flow = model:add("mixed-darcy", {
    initial = 0, boundary = { right = { pressure = 0 } },
    wells = { well = { from = { 0, 0.2 }, to = { 0, 0.8 }, injection_rate = 10 } },
  })
  local transport = model:add("eg-transport", { limiter = false, solutes = {
    even = { initial = 1, wells = { well = { concentration = 1 } }, boundary = { right = { inflow = 1 } } },
    front = { initial = 0, wells = { well = { concentration = 2 } }, boundary = { right = { inflow = 0 } } },
  } })
  model:run { step = { schemes.fixed_stress { flow = flow, solid = solid }, transport }, to = 0.005, output = false }
  near(model:integrate(function(s) return (s.even - 1) ^ 2 end), 0, 1e-16)
  near(model:integrate(function(s) return s.fluid_content * s.front end), 0.1, 1e-5)
  near(model:mean "stress_yy", -1, 1e-7)
end)

case("fluxes and transfers of heat act on the whole surface", function()
  local model = cylinder():define { porosity = 0.2, thermal_conductivity = 2, solid_heat_capacity = 1 }
  model:step(model:add("heat", { initial = 0, boundary = {
    bottom = { heat_flux = 6 }, top = { temperature = 1, transfer_coefficient = 3 },
  } }), 1e18)
  near(model:probe("temperature", { 0, 0.25 }), 3 + 3 * 0.75, 1e-7)
  near(model:probe("temperature", { 0.9, 0.25 }), 3 + 3 * 0.75, 1e-7)
end)

case("an equation's flux along the axis is exact", function()
  local model = cylinder()
  model:add("equations", { steady_start = true, unknowns = { u = {
    initial = 0, conductivity = 2, boundary = { bottom = { inflow = 6 }, top = { value = 1 } },
  } } })
  near(model:probe("u", { 0, 0.25 }), 1 + 3 * 0.75, 1e-7)
  near(model:probe("u_flux_y", { 0.02, 0.5 }), 6, 1e-6)
  near(model:outflow("u_flux", "top"), 6 * math.pi, 1e-7)
end)

case("an in-situ stress under gravity is at rest", function()
  local model = cylinder():define {
    youngs_modulus = 100, poisson_ratio = 0.25, gravity = { 0, -1 }, solid_density = 2,
    initial_stress = function(s) return { { s.y - 1, 0, 0 }, { 0, 2 * (s.y - 1), 0 }, { 0, 0, s.y - 1 } } end,
  }
  model:add("poroelastic", { boundary = { bottom = "roller", right = "roller" } })
  assert(select(2, model:range "displacement") < 1e-12)
  near(model:probe("stress_zz", { 0, 0.3 }), -0.7, 1e-9)
end)

case("what cannot turn about an axis is refused", function()
  fails("in 1D or 2D, not 3D", function() tufa.model { mesh = harness.unstructured(3), axisymmetric = true } end)
  fails("reaches x = -1", function()
    tufa.model { mesh = tufa.mesh.interval { size = 2, origin = -1, cells = 4 }, axisymmetric = true }
  end)
  fails("free to translate along y", function()
    local model = cylinder():define { youngs_modulus = 1, poisson_ratio = 0 }
    model:add("poroelastic", { boundary = { right = "roller" } })
    model:solve(false)
  end)
end)
