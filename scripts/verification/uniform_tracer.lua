-- A tracer that is the same everywhere, and in the water that enters, must stay so while the rock
-- deforms and dissolves. It rides along in the paper's first example.
local tufa = require "tufa"
local channel = require "physics.channel"
local verify = require "support.verify"

local mesh = verify.full and tufa.mesh.read(tufa.share "meshes/channel.msh")
  or verify.unstructured(2, 2):transform(function(s) return { 60 * s.x, 30 * s.y } end)
local model, step = channel.model { mesh = mesh, permeability = 8.8e-10, rate = 2e-4 }
local tracer = model:add("eg-transport", {
  concentration = "tracer", initial = 1, solute_release = 0, order = 4, limiter = false,
  boundary = { left = { inflow = 1 }, right = { inflow = 1 } },
})

local worst = 0
local summary = model:run {
  step = { step, tracer }, to = 7000, cfl = 0.1, max_step = 100, output = false,
  on_step = function()
    worst = math.max(worst, verify.worst_error(model, "tracer", function() return 1 end))
  end,
}
verify.at_least("largest change of the fluid content", select(2, model:range "fluid_content") - 0.2, 1e-3)
verify.small("largest change of the tracer", worst, 1e-9)
verify.small("fluid balance", summary.fluid_balance_error, 1e-6)
verify.small("solute balance", summary.solute_balance_error, 1e-8)
verify.small("mass residual, 1/s", summary.max_mass_residual, 1e-5)
model:plot("plot.png", "fluid_content")
verify.finish()
