local tufa = require "tufa"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local test = require "harness"
local case, near = test.case, test.near

local E, nu = 1e9, 0.3
local confined = E * (1 - nu) / ((1 + nu) * (1 - 2 * nu))

case("rollers hold on tilted walls, in 2D and 3D", function()
  local c, s = math.cos(0.5), math.sin(0.5)
  for dimension = 2, 3 do
    local function turn(p)
      local x, y = c * p.x - s * p.y, s * p.x + c * p.y
      return dimension == 2 and { x, y } or { x, c * y - s * p.z, s * y + c * p.z }
    end
    local model = tufa.model { mesh = test.unstructured(dimension):transform(turn) }
    local boundary = {}
    for name in pairs(model.mesh.boundaries) do
      boundary[name] = name == "right" and { normal_traction = -1e6 } or "roller"
    end
    model:define { youngs_modulus = E, poisson_ratio = nu }:add("poroelastic", { boundary = boundary })
    local u, axis = model:probe("displacement", turn { x = 0.8, y = 0.3, z = 0.6 }), turn { x = 1, y = 0, z = 0 }
    for a = 1, dimension do
      near(u[a], -0.8e6 / confined * axis[a], 1e-10)
    end
  end
end)

case("a roller follows a curved wall", function()
  -- A quarter of a ring, pressed from inside and held outside: u = A (r − 4/r).
  local mesh = tufa.mesh.rectangle { size = { 1, math.pi / 2 }, cells = { 8, 40 }, origin = { 1, 0 } }
    :transform(function(p) return { p.x * math.cos(p.y), p.x * math.sin(p.y) } end)
  local model = tufa.model { mesh = mesh }:define { youngs_modulus = E, poisson_ratio = nu }
  model:add("poroelastic", {
    boundary = { left = { normal_traction = -1e6 }, right = "roller", top = "roller", bottom = "roller" },
  })
  local G = E / (2 * (1 + nu))
  local A = -1e6 / (2 * (confined - G) + 8 * G)
  near(model:probe("displacement", { 1.5, 0 })[1], A * (1.5 - 4 / 1.5), 0.002)
end)

case("stress and strain are those of plane strain", function()
  local model = test.square():define { youngs_modulus = E, poisson_ratio = nu }
  model:add("poroelastic", { boundary = { left = "roller", bottom = "roller", top = { traction = { 0, -1e6 } } } })
  local stress, strain = model:probe("stress", { 0.4, 0.7 }), model:probe("strain", { 0.4, 0.7 })
  near(stress[2][2], -1e6, 1e-10)
  near(stress[3][3], -nu * 1e6, 1e-10)
  near(stress[1][1] / 1e6, 0)
  near(strain[1][1], nu * (1 + nu) * 1e6 / E, 1e-10)
  near(model:mean "dilation", 0)
end)

case("moduli may vary by cell and weaken in time", function()
  local model = test.line()
  model:define { poisson_ratio = 0, youngs_modulus = function(s) return (s.x < 0.5 and E or 3 * E) / (1 + s.t) end }
  local solid = model:add("poroelastic", { boundary = { left = "fixed", right = { traction = -1e6 } } })
  local settlement = 0.5e6 / E + 0.5e6 / (3 * E)
  near(model:probe("displacement", 1)[1], -settlement)
  model:step(solid, 2)
  near(model:probe("displacement", 1)[1], -3 * settlement)
  near(model:mean "dilation", -2 * settlement)
end)

case("an in-situ stress in equilibrium moves nothing", function()
  local model = tufa.model { mesh = test.unstructured(2) }
  local function vertical(s) return -5e6 - 2320 * 10 * (1 - s.y) end
  model:define {
    youngs_modulus = E, poisson_ratio = nu, biot_coefficient = 0.8, gravity = { 0, -10 },
    porosity = 0.2, solid_density = 2650, fluid_density = 1000,
    pressure = laws.pressure.hydrostatic { density = 1000, at = { 0, 1 }, pressure = 2e6 },
    initial_stress = { function(s) return 0.7 * vertical(s) end, vertical },
  }
  model:add("poroelastic", {
    boundary = { left = "roller", right = "roller", bottom = "roller", top = { normal_traction = -5e6 } },
  })
  near(select(2, model:range "displacement"), 0, 1e-15)
  near(model:mean("stress")[1][1], 0.7 * vertical { y = 0.5 })
end)

case("undrained loading gives Skempton's pressure", function()
  local K, alpha, phi, c_f = 5e9, 0.8, 0.2, 4e-10
  local model = tufa.model { mesh = test.unstructured(3) }
  model:define {
    bulk_modulus = K, poisson_ratio = nu, biot_coefficient = alpha, fluid_compressibility = c_f,
    initial_porosity = phi, porosity = laws.porosity.biot(), permeability = 1e-15, viscosity = 1e-3,
  }
  local load = { normal_traction = tufa.after(0, -1e6) }
  local solid = model:add("poroelastic", {
    boundary = { left = "roller", front = "roller", bottom = "roller", right = load, back = load, top = load },
  })
  model:step(schemes.fixed_stress {
    flow = model:add("mixed-darcy", { initial = 0 }), solid = solid, tolerance = 1e-12,
  }, 1)
  local per_M = phi * c_f + (alpha - phi) * (1 - alpha) / K
  near(model:mean "pressure", 1e6 * alpha / (K * per_M + alpha ^ 2), 1e-8)
end)
