-- A square footing on undrained clay in 3D, where an unstable pair of spaces would give a checkerboard. The
-- pressure is the load times the footing's solid angle over 2π. The meshes are a quarter of the ground.
local tufa = require "tufa"
local schemes = require "physics.schemes"
local verify = require "support.verify"

local load = 1e5

---@type tufa.Law
local function exact(s)
  local function corner(a, b) return math.atan(a * b / (-s.z * math.sqrt(a * a + b * b + s.z * s.z))) end
  local function side(a) return corner(a, 1 - s.y) + corner(a, 1 + s.y) end
  return load * (side(1 - s.x) + side(1 + s.x)) / (2 * math.pi)
end

---@param i number
---@return number
local function stretched(i)
  return i <= 6 and i / 4 or 1.5 + 18.5 * (2.4 ^ (i - 6) - 1) / (2.4 ^ 5 - 1)
end

local meshes = {
  box = tufa.mesh.box { size = { 11, 11, 11 }, origin = { 0, 0, -11 }, cells = { 11, 11, 11 } }:transform(function(s)
    return { stretched(s.x), stretched(s.y), -stretched(-s.z) }
  end),
  gmsh = tufa.mesh.read(tufa.share "meshes/footing.msh"),
}

for _, name in ipairs { "gmsh", "box" } do
  local mesh, rollers = meshes[name], {}
  for side, wall in pairs { left = { "x", 0 }, right = { "x", 20 }, front = { "y", 0 }, back = { "y", 20 } } do
    mesh:add_boundary(side, function(s) return math.abs(s[wall[1]] - wall[2]) < 1e-6 end)
    rollers[side] = "roller"
  end
  mesh:add_boundary("bottom", function(s) return s.z < 1e-6 - 20 end)
  mesh:add_boundary("top", function(s) return s.z > -1e-6 end)
  mesh:add_boundary("footing", function(s) return s.z > -1e-6 and s.x < 1.001 and s.y < 1.001 end)
  mesh:add_region("near", function(s) return s.z < -0.5 and s.z > -1.5 and s.x < 1.5 and s.y < 1.5 end)
  rollers.bottom, rollers.footing = "fixed", { normal_traction = tufa.after(0, -load) }

  local model = tufa.model { mesh = mesh }
  model:define {
    youngs_modulus = 1e7, poisson_ratio = 0.3, biot_coefficient = 1, initial_porosity = 0.4, permeability = 1e-16,
    fluid_compressibility = 4.5e-10, viscosity = 1e-3,
  }
  local solid = model:add("poroelastic", { boundary = rollers })
  local flow = model:add("mixed-darcy", { initial = 0, boundary = { top = { pressure = 0 } } })
  model:step(schemes.fixed_stress { flow = flow, solid = solid }, 1)

  local squares = model:values(function(s) return (s.pressure / exact(s) - 1) ^ 2 end)
  verify.small(("%s, %d cells: cell means 0.5 to 1.5 m down, root mean square"):format(name, mesh.cells),
    math.sqrt(model:mean(tufa.by_cell(squares), "near")), 0.03)
  local depths, computed, curve = {}, {}, {}
  for i = 1, 40 do
    depths[i], computed[i] = i / 20, model:probe("pressure", { 0.6, 0.35, -i / 20 })
    curve[i] = exact { x = 0.6, y = 0.35, z = -i / 20 }
  end
  tufa.plot("plot.png", {
    { x = depths, y = computed, points = true, label = "Tufa" }, { x = depths, y = curve, label = "exact" },
    title = "Under a footing, on the box mesh", x_label = "depth (m)", y_label = "pressure (Pa)",
  })
end
verify.finish()
