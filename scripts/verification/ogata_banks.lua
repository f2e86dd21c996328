-- Ogata and Banks: a column held at c = 1 at its inlet, in 1D, 2D and 3D. One solute is inert, and
-- the other sorbs and decays.
local tufa = require "tufa"
local special = require "support.special"
local verify = require "support.verify"

local length, phi, flux, dispersivity, diffusion, duration = 10, 0.25, 1e-5, 0.08, 2e-7, 1e5
local sorption, decay_rate = 0.2, 1e-5

---@param capacity number
---@param decay number
---@return tufa.Law
local function exact(capacity, decay)
  local v, D = flux / capacity, (dispersivity * flux + diffusion) / capacity
  local u = math.sqrt(v * v + 4 * decay * D)
  return function(s)
    local spread = 2 * math.sqrt(D * s.t)
    return (special.exp_erfc((v - u) * s.x / (2 * D), (s.x - u * s.t) / spread)
      + special.exp_erfc((v + u) * s.x / (2 * D), (s.x + u * s.t) / spread)) / 2
  end
end

for dimension = 1, 3 do
  local model = tufa.model { mesh = verify.column(dimension, length, 160) }
  model:define {
    permeability = 1e-12, viscosity = 1e-3, initial_porosity = phi,
    longitudinal_dispersivity = dispersivity, transverse_dispersivity = dispersivity / 10,
    effective_diffusion = diffusion,
  }
  local flow = model:add("mixed-darcy", {
    initial = 0, boundary = { left = { inflow = flux }, right = { pressure = 0 } },
  })
  local inlet = { left = { concentration = 1 } }
  local transport = model:add("eg-transport", {
    initial = 0,
    solutes = {
      inert = { boundary = inlet }, reactive = { boundary = inlet, sorption = sorption, decay_rate = decay_rate },
    },
  })
  local summary = model:run {
    step = { flow, transport }, to = duration, first_step = 1, max_step = 500, output = false,
  }

  local inert, reactive = exact(phi, 0), exact(phi + sorption, decay_rate)
  verify.small(("%dD: inert"):format(dimension), verify.worst_error(model, "inert", inert), 0.005)
  verify.small(("%dD: with sorption and decay"):format(dimension),
    verify.worst_error(model, "reactive", reactive), 0.005)
  verify.small(("%dD: solute balance"):format(dimension), summary.solute_balance_error, 1e-8)

  local plot = { title = "Ogata-Banks, in 3D", x_label = "x (m)", y_label = "c/c₀" }
  plot[1], plot[2] = verify.profiles(model, "inert", inert, "inert")
  plot[3], plot[4] = verify.profiles(model, "reactive", reactive, "reactive")
  tufa.plot("plot.png", plot)
end
verify.finish()
