-- Water flows through a column in which silica dissolves or precipitates at the rate k (1 − Ω). The
-- steady profile is c = c_eq + (c_in − c_eq) exp(−x/L), with L = q c_eq / k, or five cells. From a
-- saturated column, the exact amount of mineral at x follows the same curve once the water has arrived.
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"
local verify = require "support.verify"

local SILICA = {
  masters = { Si = { species = "H4SiO4" } },
  species = {
    { reaction = "H+ = H+" }, { reaction = "H4SiO4 = H4SiO4" }, { reaction = "H2O = OH- + H+", log_k = -14 },
  },
  phases = { Silica = { reaction = "SiO2 + 2 H2O = H4SiO4", log_k = -4, molar_volume = 22.7e-6 } },
}
local cells, phi, q, c_eq, L, amount = 50, 0.25, 1e-5, 0.1, 0.1, 1000
local k, crossing = q * c_eq / L, phi / cells / q
local duration = (verify.full and 3000 or 1000) * crossing

local function run(dimension, c_in, courant)
  local model = tufa.model { mesh = verify.column(dimension, 1, cells) }
  model:define { porosity = phi, flux = { table.unpack({ q, 0, 0 }, 1, dimension) }, temperature = 25 }
  model:define { longitudinal_dispersivity = 1e-9 } -- none, and so no added diffusion either
  local chemistry, transport = geochemistry.add(model, {
    database = SILICA, initial = "pore", inflow = { left = "inflow" },
    waters = { pore = { pH = 7, Si = c_eq, unit = "mol/m3" }, inflow = { pH = 7, Si = c_in, unit = "mol/m3" } },
    minerals = { Silica = { amount = amount, rate = function(s) return k * (1 - s.saturation_ratio) end } },
  })
  model:run {
    step = { chemistry, transport }, to = duration, max_step = courant and courant * crossing, output = false,
  }
  return model
end

local plot = { title = "The front at a Courant number of 100", x_label = "x (m)", y_label = "Si (mol/m³)" }
for _, case in ipairs { { "dissolving", 0 }, { "precipitating", 0.5 } } do
  local name, c_in = table.unpack(case)
  local function excess(s) return (c_in - c_eq) * math.exp(-s.x / L) end
  local function exact(s) return c_eq + excess(s) end
  local function grown(s) return amount + q / L * excess(s) * (duration - phi * s.x / q) end
  local jump, most_grown = math.abs(c_in - c_eq), math.abs(grown { x = 0 } - amount)
  local function check(label, model)
    local miss = math.max(verify.worst_error(model, "total(Si)", exact) / jump,
      verify.worst_error(model, "Silica", grown) / most_grown)
    verify.small(("%s, %s: water and mineral"):format(name, label), miss, 0.03)
    return model
  end
  for _, courant in ipairs { 0.1, 1, 10 } do
    check("Courant number " .. courant, run(1, c_in, courant))
  end
  local points, curve = verify.profiles(check("Courant number 100", run(1, c_in, 100)), "total(Si)", exact, name)
  table.insert(plot, points)
  table.insert(plot, curve)
  check("Tufa's own steps", run(1, c_in))
  for dimension = 2, verify.full and 3 or 2 do
    check(("Courant number 100 in %dD"):format(dimension), run(dimension, c_in, 100))
  end
end
tufa.plot("plot.png", plot)
verify.finish()
