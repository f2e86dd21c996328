-- A thick cylinder of von Mises rock in plane strain. A pressure inside makes it yield to the middle of its wall,
-- and is then taken away. Hill's solution is for an incompressible solid. With k = yield stress/√3, and c the
-- plastic radius, the pressure is k (1 − c²/b² + 2 ln(c/a)) and the displacement k c²/(2G r). Unloading is elastic.
local tufa = require "tufa"
local laws = require "physics.laws"
local verify = require "support.verify"

local a, b, c = 1, 2, 1.5
local yield_stress, G, nu = 3e7, 1e10, 0.4999
local k = yield_stress / math.sqrt(3)
local peak = k * (1 - c ^ 2 / b ^ 2 + 2 * math.log(c / a))

---@param r number
---@param is_unloaded boolean
---@return number displacement, number hoop_stress
local function exact(r, is_unloaded)
  local hoop = r < c and k * (1 + c ^ 2 / b ^ 2 + 2 * math.log(r / c)) or k * c ^ 2 * (1 / b ^ 2 + 1 / r ^ 2)
  local relief = is_unloaded and peak * a ^ 2 / (b ^ 2 - a ^ 2) or 0
  return (k * c ^ 2 - relief * b ^ 2) / (2 * G * r), hoop - relief * (1 + b ^ 2 / r ^ 2)
end

local meshes = {
  tufa.mesh.interval { size = b - a, origin = a, cells = 40 },
  tufa.mesh.rectangle { size = { b - a, 0.1 }, origin = { a, 0 }, cells = { 80, 2 } },
}

local curves = { x_label = "radius", x_unit = "m", y_label = "hoop stress", y_unit = "Pa" }
for dimension, mesh in ipairs(meshes) do
  local model = tufa.model { mesh = mesh, axisymmetric = true }
  model:define { youngs_modulus = 2 * G * (1 + nu), poisson_ratio = nu }
  local solid = model:add("poroelastic", {
    material = laws.material.von_mises { yield_stress = yield_stress },
    boundary = {
      left = { normal_traction = tufa.time_table { { 0, 0 }, { 1, -peak }, { 2, 0 } } },
      bottom = dimension == 2 and "roller" or nil, top = dimension == 2 and "roller" or nil,
    },
  })
  for time, stage in ipairs { "loaded", "unloaded" } do
    model:run { step = solid, to = time }
    local function at(field, r) return model:probe(field, { table.unpack({ r, 0.03 }, 1, dimension) }) end
    local label = ("%dD, %s: "):format(dimension, stage)
    verify.near(label .. "displacement of the bore (m)", at("displacement_x", a), exact(a, time == 2), 0.005)
    local radii, computed, expected, worst = {}, {}, {}, 0
    for i = 1, 20 do
      radii[i] = a + (b - a) * (i - 0.5) / 20
      computed[i], expected[i] = at("stress_zz", radii[i]), select(2, exact(radii[i], time == 2))
      worst = math.max(worst, math.abs(computed[i] - expected[i]))
    end
    verify.small(label .. "hoop stress, of the yield stress", worst / yield_stress, 0.005)
    curves[2 * time - 1] = { x = radii, y = expected, label = stage }
    curves[2 * time] = { x = radii, y = computed, points = true, label = stage }
  end
end
tufa.plot("plot.png", curves)
verify.finish()
