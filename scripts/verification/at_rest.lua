-- A column of rock and brine at rest under gravity, on unstructured meshes, with all the fields
-- coupled. Nothing may flow or drift.
local tufa = require "tufa"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local verify = require "support.verify"

local height, g, brine, k, mu = 100, 9.81, 1025, 1e-13, 1e-3

for dimension = 2, 3 do
  ---@param vertical number
  ---@return number[]
  local function upward(vertical)
    return dimension == 2 and { 0, vertical } or { 0, 0, vertical }
  end
  local mesh = verify.unstructured(dimension, 1):transform(function(s)
    return dimension == 2 and { 60 * s.x, height * s.y } or { 60 * s.x, 60 * s.y, height * s.z }
  end)
  local model = tufa.model { mesh = mesh }
  model:define {
    gravity = upward(-g), solid_density = 2650, fluid_density = laws.density.linear { fresh = 1000, slope = 25 },
    bulk_modulus = 1e9, poisson_ratio = 0.25, biot_coefficient = 0.9, fluid_compressibility = 4e-10,
    initial_porosity = 0.2, porosity = laws.porosity.biot(), permeability = k, viscosity = mu,
  }
  local solid = model:add("poroelastic", { boundary = verify.everywhere(mesh, "roller", { top = "free" }) })
  local flow = model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = { top = { pressure = 0 } } })
  local salt = model:add("eg-transport", { initial = 1 })
  model:define { first_pressure = tufa.initial "pressure" }
  model:run {
    step = { schemes.fixed_stress { flow = flow, solid = solid }, salt }, to = 1e8, first_step = 1, output = false,
  }

  local weight, label = brine * g * height, dimension .. "D: "
  local hydrostatic = laws.pressure.hydrostatic { density = brine, at = upward(height) }
  verify.small(label .. "pressure against ρgh, relative",
    verify.worst_error(model, "pressure", hydrostatic) / weight, 1e-13)
  verify.small(label .. "flux, over kρg/μ", select(2, model:range "flux") / (k * brine * g / mu), 1e-12)
  verify.small(label .. "drift of the pressure, relative",
    verify.worst_error(model, "pressure", function(s) return s.first_pressure end) / weight, 1e-13)
  verify.small(label .. "dilation", verify.worst_error(model, "dilation", function() return 0 end), 1e-14)
  verify.small(label .. "drift of the concentration",
    verify.worst_error(model, "concentration", function() return 1 end), 1e-12)
  local overburden = (0.2 * brine + 0.8 * 2650) * g * height / 2
  verify.near(label .. "mean vertical stress", -model:mean("stress")[dimension][dimension], overburden, 1e-10)
  if dimension == 2 then
    model:plot("plot.png", "pressure")
  end
end
verify.finish()
