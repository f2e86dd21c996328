-- Henry's problem: fresh water flows to the sea over a wedge of salt water, until the two are in balance.
local tufa = require "tufa"
local unit = require "physics.units"

local divisions = tufa.parameter("divisions", 30, "over the height")

local GRAVITY, POROSITY, FRESH, SEA = 9.81, 0.35, 1000, 1025
local CHLORIDE = 546 -- of the sea, mol/m³

local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 2, 1 }, cells = { 2 * divisions, divisions } } }
model:define {
  permeability = 1.02e-9, viscosity = 1e-3, initial_porosity = POROSITY, gravity = { 0, -GRAVITY },
  effective_diffusion = POROSITY * 1.886e-5,
  sea_water = function(s) return s.concentration / CHLORIDE end,
  fluid_density = function(s) return FRESH + (SEA - FRESH) * s.sea_water end,
}
local flow = model:add("mixed-darcy", {
  initial = 0,
  boundary = { left = { inflow = 6.6e-5 }, right = { pressure = function(s) return SEA * GRAVITY * (1 - s.y) end } },
})
local salt = model:add("eg-transport", {
  initial = 0, boundary = { left = { inflow = 0 }, right = { concentration = CHLORIDE } },
})
model:run { step = { flow, salt }, to = 12 * unit.hour }
