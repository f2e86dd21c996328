-- Advection with no diffusion of any kind: a step in 1D, 2D and 3D, and a body that turns once.
-- Cell means must stay within [0, 1], and nothing may be lost.
local tufa = require "tufa"
local verify = require "support.verify"

---@param label string
---@param model tufa.Model
---@param options table of the transport
---@param run tufa.Run
---@return number beyond the largest excursion
local function advect(label, model, options, run)
  model:define { longitudinal_dispersivity = 0 }
  local beyond = 0
  run.step, run.output = model:add("eg-transport", options), false
  function run.on_step()
    local least, greatest = model:range "concentration"
    beyond = math.max(beyond, -least, greatest - 1)
  end
  local summary = model:run(run)
  if options.limiter ~= false then
    verify.small(label .. ": beyond the bounds", beyond, 1e-10)
    verify.small(label .. ": solute balance", summary.solute_balance_error, 1e-10)
  end
  return beyond
end

---@param label string
---@param dimension integer
---@param cfl number
---@param limiter boolean
---@return tufa.Model, number beyond
local function step(label, dimension, cfl, limiter)
  local model = tufa.model {
    mesh = dimension == 1 and verify.column(1, 1, 100) or verify.unstructured(dimension, dimension == 2 and 2 or 1),
  }
  model:define { porosity = 1, flux = { table.unpack({ 1, 0, 0 }, 1, dimension) } }
  local options = { initial = 0, limiter = limiter, order = 3, boundary = { left = { inflow = 1 } } }
  return model, advect(label, model, options,
    { to = 0.4, first_step = 1e-4, cfl = cfl, accuracy = false }) -- the bounds hold however long the steps
end

for dimension = 1, 3 do
  step(("step in %dD"):format(dimension), dimension, 0.3, true)
end
step("step in 2D at CFL 5", 2, 5, true)
verify.at_least("step in 2D with no limiter: beyond the bounds", select(2, step("", 2, 0.3, false)), 0.01)

--- A slotted disc, a cone and a smooth hump, as in LeVeque's test.
---@type tufa.Law
local function bodies(s)
  local function distance(x, y) return math.sqrt((s.x - x) ^ 2 + (s.y - y) ^ 2) / 0.15 end
  local disc = distance(0.5, 0.75) < 1 and (math.abs(s.x - 0.5) > 0.025 or s.y > 0.85) and 1 or 0
  return disc + math.max(1 - distance(0.5, 0.25), 0) + (1 + math.cos(math.pi * math.min(distance(0.25, 0.5), 1))) / 4
end

local mesh = verify.unstructured(2, verify.full and 4 or 3)
local model = tufa.model { mesh = mesh }
model:define {
  porosity = 1, flux = function(s) return { 0.5 - s.y, s.x - 0.5 } end, first = tufa.initial "concentration",
}
advect("rotating body", model, { initial = bodies, order = 3, boundary = verify.everywhere(mesh, { inflow = 0 }) },
  { to = 2 * math.pi, first_step = 1e-4, cfl = 0.5 })
verify.note("rotating body: L1 error after a turn, relative",
  model:integrate(tufa.by_cell(model:values(function(s) return math.abs(s.concentration - s.first) end)))
    / model:integrate "first")
model:plot("plot.png", "concentration")
verify.finish()
