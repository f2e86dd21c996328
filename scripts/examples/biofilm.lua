-- Bacteria feed on water that is pushed through a sand, and clog the paths that feed them best. The film is an equation
-- of the script's own. It acts on the flow through the porosity and the permeability, and on the transport as a sink.
local tufa = require "tufa"
local laws = require "physics.laws"
local unit = require "physics.units"

local days = tufa.parameter("days", 8, "length of the run")
local divisions = tufa.parameter("divisions", 24, "across the sand")

local pores, full = 0.35, 0.3 -- the film's volume per volume of sand can reach `full`
local growth, decay, half_saturation = 2 / unit.day, 0.05 / unit.day, 0.2
local appetite = 60 -- moles of nutrient for each m³ of film

local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1, 0.5 }, cells = { 2 * divisions, divisions } } }
model:define {
  initial_porosity = pores, viscosity = 1e-3, longitudinal_dispersivity = 0.01, transverse_dispersivity = 0.002,
  initial_permeability = laws.permeability.log_normal {
    mean = 2e-11, variance = 1.5, lengths = { 0.15, 0.05 }, seed = 4,
  },
  chemical_porosity = function(s) return -s.film end,
  porosity = laws.porosity.rigid(),
  permeability = laws.permeability.kozeny_carman(),
  feeding = function(s) return growth * s.film * (1 - s.film / full) * s.nutrient / (half_saturation + s.nutrient) end,
}

local film = model:add("equations", { unknowns = { film = {
  initial = 1e-3,
  conductivity = function(s) return 2e-9 * (s.film / full) ^ 2 end, -- a crowded film spreads
  source = function(s) return s.feeding - decay * s.film end,
} } })
local flow = model:add("mixed-darcy", {
  initial = 0, steady_start = true, boundary = { left = { pressure = 500 }, right = { pressure = 0 } },
})
local transport = model:add("eg-transport", { solutes = { nutrient = {
  initial = 0, solute_source = function(s) return -appetite * s.feeding end, boundary = { left = { inflow = 1 } },
} } })

local at_first = model:outflow("flux", "right")
model:run {
  step = { film, flow, transport }, to = days * unit.day,
  output = { every = 2 * unit.day, pictures = { "film", "nutrient" } },
}
tufa.record("flow_left", model:outflow("flux", "right") / at_first)
tufa.record("film_volume", model:integrate "film")
