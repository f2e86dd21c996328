-- The stress around a borehole in a block of 10 m, under unequal horizontal stresses. By symmetry the mesh
-- is a quarter of it. Kirsch's solution has 3 s_max - s_min - p of hoop stress at the top of the wall.
local tufa = require "tufa"
local unit = require "physics.units"

local s_max = tufa.parameter("s_max", 40, "compression along x, MPa") * unit.MPa
local s_min = tufa.parameter("s_min", 20, "compression along y, MPa") * unit.MPa
local mud = tufa.parameter("mud", 10, "pressure in the hole, MPa") * unit.MPa

local RADIUS, REACH = 0.1, 5

local mesh = tufa.mesh.rectangle { size = { 1, math.pi / 2 }, cells = { 100, 40 } }:transform(function(s)
  local r = RADIUS * (REACH / RADIUS) ^ s.x
  return { r * math.cos(s.y), r * math.sin(s.y) }
end)
local model = tufa.model { mesh = mesh }
model:define {
  youngs_modulus = 20 * unit.GPa, poisson_ratio = 0.25,
  initial_stress = { { -s_max, 0, 0 }, { 0, -s_min, 0 }, { 0, 0, -50 * unit.MPa } },
  hoop_compression = tufa.with_unit(function(s)
    return -(s.stress_xx * s.y ^ 2 - 2 * s.stress_xy * s.x * s.y + s.stress_yy * s.x ^ 2) / (s.x ^ 2 + s.y ^ 2)
  end, "Pa"),
}
model:add("poroelastic", {
  boundary = { left = { normal_traction = -mud }, right = "fixed", bottom = "roller", top = "roller" },
})
model:solve { pictures = { "hoop_compression" } }
tufa.record("greatest_hoop_compression", model:probe("hoop_compression", { 0, RADIUS }))
