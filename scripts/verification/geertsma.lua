-- The subsidence over a disc of reservoir that a well has depleted (Geertsma, 1973), in an axisymmetric model.
-- The solid is the whole half-space, and water flows in the reservoir alone.
local tufa = require "tufa"
local schemes = require "physics.schemes"
local special = require "support.special"
local verify = require "support.verify"

local radius, top, thickness, depletion = 1000, 1000, 100, 1e7
local E, nu, alpha = 5e9, 0.25, 0.9
local compaction = alpha * depletion * (1 + nu) * (1 - 2 * nu) / (E * (1 - nu))

--- The sum of the reservoir's nuclei of strain.
---@param r number
---@return number
local function subsidence(r)
  local function of_ring(a, depth)
    return a * special.integrate(function(angle)
      return depth / (r * r + a * a - 2 * r * a * math.cos(angle) + depth * depth) ^ 1.5
    end, 0, 2 * math.pi, 32)
  end
  return compaction * (1 - nu) / math.pi * special.integrate(function(depth)
    return special.integrate(function(a) return of_ring(a, depth) end, 0, radius, 32)
  end, top, top + thickness, 2)
end

--- Even for 12 cells, and growing from there.
---@param i number
---@return number
local function stretched(i)
  return 100 * (i <= 12 and i or 12 + (1.5 ^ (i - 12) - 1) / 0.5)
end

local mesh = tufa.mesh.rectangle { size = { 28, 28 }, origin = { 0, -28 }, cells = { 28, 28 } }:transform(function(s)
  return { stretched(s.x), -stretched(-s.y) }
end)
mesh:add_region("reservoir", function(s) return s.x < radius and -s.y > top and -s.y < top + thickness end)
local model = tufa.model { mesh = mesh, axisymmetric = true }
model:define {
  youngs_modulus = E, poisson_ratio = nu, biot_coefficient = alpha, initial_porosity = 0.2, permeability = 1e-12,
  viscosity = 1e-3, fluid_compressibility = 5e-10,
}
local solid = model:add("poroelastic", { boundary = { right = "roller", bottom = "fixed" } })
local flow = model:add("mixed-darcy", {
  regions = "reservoir", initial = 0,
  wells = { well = { from = { 0, -top }, to = { 0, -top - thickness }, radius = 0.1, pressure = -depletion } },
})
model:run { step = schemes.fixed_stress { flow = flow, solid = solid }, to = 1e8, output = false }

local computed, curve = { x = {}, y = {}, points = true, label = "Tufa" }, { x = {}, y = {}, label = "exact" }
local worst = 0
for i = 1, 25 do
  local r = 125 * (i - 1)
  computed.x[i], computed.y[i] = r, model:probe("displacement", { r, 0 })[2]
  curve.x[i], curve.y[i] = r, -subsidence(r)
  worst = math.max(worst, math.abs(computed.y[i] - curve.y[i]))
end
verify.near("pressure in the reservoir (Pa)", model:mean("pressure", "reservoir"), -depletion, 1e-3)
verify.near("subsidence over the centre (m)", -computed.y[1], subsidence(0), 0.01)
verify.small("the bowl out to 3 km, over its depth", worst / subsidence(0), 0.01)
tufa.plot("plot.png", { computed, curve, title = "Geertsma's bowl", x_label = "r (m)", y_label = "uplift (m)" })
verify.finish()
