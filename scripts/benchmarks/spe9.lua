-- Water and a tracer cross the reservoir of SPE9, up its dip, on the grid and the rock of its Eclipse deck.
local tufa = require "tufa"
local eclipse = require "physics.eclipse"
local unit = require "physics.units"

local mesh = tufa.mesh.read(tufa.parameter("deck", "SPE9_CP.DATA", "from github.com/OPM/opm-data"))
local years = tufa.parameter("years", 20, "of injection")

local model = tufa.model { mesh = mesh }
model:define(eclipse.rock(mesh)):define { viscosity = 0.96 * unit.cP }
-- The pressure is that above hydrostatic.
local flow = model:add("mixed-darcy", {
  initial = 0, steady_start = true, boundary = { right = { pressure = 10 * unit.MPa }, left = { pressure = 0 } },
})
local tracer = model:add("eg-transport", { initial = 0, boundary = { right = { inflow = 1 }, left = { inflow = 0 } } })
model:run { step = { flow, tracer }, to = years * unit.year, max_step = years * unit.year / 20 }

tufa.record("rate", model:outflow("flux", "left"))
local pores = model:integrate "initial_porosity"
tufa.record("swept", model:integrate(tufa.product { "initial_porosity", "concentration" }) / pores)
model:plot("section.png", "concentration", { y = 1100 })
model:plot("permeability.png", tufa.by_cell(mesh:array "PERMX"), { y = 1100, log = true, title = "PERMX, m²" })
