-- A transversely isotropic sample is pressed along z, with its beds at an angle. The exact strain comes from the
-- compliances in the beds' own axes.
local tufa = require "tufa"
local laws = require "physics.laws"
local verify = require "support.verify"

local E, E_across, G_across, nu, nu_across, load = 4e10, 1.5e10, 5e9, 0.2, 0.15, 1e7

--- `dip` is the angle from z to the beds' normal, which leans toward x.
---@param dip number
---@return table<string, number> strains
local function exact(dip)
  local sin, cos = math.sin(dip), math.cos(dip)
  local along, across, sliding = -load * sin ^ 2, -load * cos ^ 2, load * sin * cos
  local e_along = along / E - nu_across * across / E_across
  local e_across = (across - nu_across * along) / E_across
  local e_sliding = sliding / (2 * G_across)
  return {
    strain_zz = sin ^ 2 * e_along + cos ^ 2 * e_across - 2 * sin * cos * e_sliding,
    strain_xx = cos ^ 2 * e_along + sin ^ 2 * e_across + 2 * sin * cos * e_sliding,
    strain_xz = sin * cos * (e_across - e_along) + (cos ^ 2 - sin ^ 2) * e_sliding,
    strain_yy = -nu * along / E - nu_across * across / E_across,
  }
end

local angles, computed, curve, worst = {}, {}, { x = {}, y = {}, label = "exact" }, 0
for degrees = 0, 90, 15 do
  local dip = math.rad(degrees)
  local model = tufa.model { mesh = tufa.mesh.box { size = { 0.05, 0.05, 0.1 }, cells = { 1, 1, 2 } } }
  model:add("poroelastic", {
    material = laws.material.transversely_isotropic {
      youngs_modulus_along = E, youngs_modulus_across = E_across, shear_modulus_across = G_across,
      poisson_ratio_along = nu, poisson_ratio_across = nu_across, bedding_normal = { math.sin(dip), 0, math.cos(dip) },
    },
    boundary = { front = "roller", bottom = "roller", top = { normal_traction = -load } },
    pins = { corner = { at = { 0, 0, 0 }, displacement_x = 0 } },
  })
  model:solve()
  for name, strain in pairs(exact(dip)) do
    worst = math.max(worst, math.abs((model:mean(name) - strain) / exact(dip).strain_zz))
  end
  angles[#angles + 1], computed[#angles + 1] = degrees, -load / model:mean "strain_zz"
end
verify.small("four strains at seven dips, of the axial one", worst, 0.005)

for degrees = 0, 90 do
  curve.x[degrees + 1], curve.y[degrees + 1] = degrees, -load / exact(math.rad(degrees)).strain_zz
end
tufa.plot("plot.png", {
  { x = angles, y = computed, points = true, label = "Tufa" }, curve,
  x_label = "dip of the beds (degrees)", y_label = "Young's modulus along z", y_unit = "Pa",
})
verify.finish()
