-- A well pumps a confined aquifer at a steady rate, and two piezometers record the drawdown. The mesh is a
-- set of rings around the well. docs/fitting.md finds the permeability and the storage from pumping_test.csv,
-- which is Theis's solution with noise added.
local tufa = require "tufa"
local unit = require "physics.units"

local permeability = tufa.parameter("permeability", 1e-11, "m²")
local storage = tufa.parameter("storage", 1e-5, "specific storage, 1/m")
local rate = tufa.parameter("rate", 0.01, "of the pump, m³/s")
local hours = tufa.parameter("hours", 24, "length of the test")

local THICKNESS, POROSITY, SPECIFIC_WEIGHT = 20, 0.25, 9810

local radii = { 0 } -- from 1 m to 100 km, which the cone does not reach
for ring = 0, 200 do
  radii[ring + 2] = 10 ^ (ring / 40)
end
local model = tufa.model { mesh = tufa.mesh.interval { x = radii }, axisymmetric = true }
model:define {
  permeability = permeability, viscosity = 1e-3, initial_porosity = POROSITY,
  fluid_compressibility = storage / (SPECIFIC_WEIGHT * POROSITY),
  pumping = tufa.with_unit(rate, "m³/s"),
  drawdown = tufa.with_unit(function(s) return -s.pressure / SPECIFIC_WEIGHT end, "m"),
}
local flow = model:add("mixed-darcy", {
  initial = 0, wells = { pump = { at = { 0 }, production_rate = tufa.product { "pumping", 1 / THICKNESS } } },
})
model:run {
  step = flow, to = hours * unit.hour,
  output = { probes = { near = { 30 }, far = { 100 } }, probe_fields = { "drawdown" } },
}
