-- Five layers whose permeabilities differ by 1e8, in cells 100 times as long as they are high.
-- The flux across and along them is exact, and transport along them stays stable.
local tufa = require "tufa"
local verify = require "support.verify"

local length, height, drop, mu = 400, 2, 1e5, 1e-3
local layers = { 1e-18, 1e-10, 1e-18, 1e-10, 1e-14 }

local harmonic, arithmetic = 0, 0
for _, k in ipairs(layers) do
  harmonic, arithmetic = harmonic + 1 / k / #layers, arithmetic + k / #layers
end
harmonic = 1 / harmonic

---@param dimension 2|3
---@param from string
---@param to string
---@return tufa.Model, tufa.Plugin
local function layered_flow(dimension, from, to)
  local mesh = dimension == 2 and tufa.mesh.rectangle { size = { length, height }, cells = { 40, 20 } }
    or tufa.mesh.box { size = { length, 1, height }, cells = { 40, 1, 20 } }
  local model, up = tufa.model { mesh = mesh }, dimension == 2 and "y" or "z"
  model:define {
    permeability = function(s) return layers[math.floor(s[up] / height * #layers) + 1] end,
    viscosity = mu, initial_porosity = 0.2,
  }
  return model, model:add("mixed-darcy", {
    initial = 0, steady_start = true, boundary = { [from] = { pressure = 1e7 + drop }, [to] = { pressure = 1e7 } },
  })
end

for dimension = 2, 3 do
  local label = dimension .. "D: "
  local across = layered_flow(dimension, "bottom", "top")
  local series = harmonic * drop / (mu * height)
  verify.small(label .. "flux in series, in every cell, relative",
    select(2, across:range(function(s) return math.abs(s.flux[dimension] / series - 1) end)), 1e-6)
  verify.small(label .. "flow in series, relative", across:outflow("flux", "top") / (series * length) - 1, 1e-9)

  local along, flow = layered_flow(dimension, "left", "right")
  -- No limiter, which would hide an instability.
  along:define { longitudinal_dispersivity = 5, transverse_dispersivity = 0.5, effective_diffusion = 1e-9 }
  local tracer = along:add("eg-transport", { initial = 0, limiter = false, boundary = { left = { inflow = 1 } } })
  verify.small(label .. "flow in parallel, relative",
    along:outflow("flux", "right") / (arithmetic * drop / (mu * length) * height) - 1, 1e-9)
  local lowest, highest = 0, 0
  local summary = along:run {
    step = { flow, tracer }, to = 3e6, first_step = 100, max_step = 3e4, output = false,
    on_step = function()
      local least, greatest = along:range "concentration"
      lowest, highest = math.min(lowest, least), math.max(highest, greatest)
    end,
  }
  verify.small(label .. "tracer beyond [0, 1], with no limiter", math.max(-lowest, highest - 1), 0.1)
  verify.small(label .. "solute balance", summary.solute_balance_error, 1e-8)
  if dimension == 2 then
    along:plot("plot.png", "concentration")
  end
end
verify.finish()
