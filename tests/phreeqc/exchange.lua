-- Set d: the effluent of a column with a cation exchanger.
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"
local reference = require "reference"
local follow_elements = require "support.elements"

local rows, phi, length = reference.rows "d_exchange_column", 0.3, 0.4
local model = tufa.model { mesh = tufa.mesh.interval { size = length, cells = 120 } }
model:define { porosity = phi, flux = phi * 1e-5, longitudinal_dispersivity = 0.005, temperature = 25 }
local chemistry, transport = geochemistry.add(model, {
  database = reference.database "phreeqc", exchange = { X = 12 * phi },
  waters = {
    resident = { pH = 7, Na = 9, K = 0.6, Mg = 1.1, Ca = 0.4, Cl = 12.6, unit = "mmol/L" },
    injected = { pH = 7, Na = 0.8, K = 0.1, Mg = 0.5, Ca = 3.2, Cl = 8.3, unit = "mmol/L" },
  },
  initial = "resident", inflow = { left = "injected" },
})
local on_step, check_elements = follow_elements(model, {
  Na = { ["sorbed(Na)"] = 1 }, K = { ["sorbed(K)"] = 1 }, Mg = { ["sorbed(Mg)"] = 1 }, Ca = { ["sorbed(Ca)"] = 1 },
  Cl = {},
})

local names, misses, peaks = { "Na", "K", "Mg", "Ca", "Cl", "NaX", "KX", "MgX2", "CaX2" }, {}, {}
local plot = { title = "Effluent: lines are Tufa's", x_label = "pore volumes", y_label = "mol/kg" }
for i = 1, 5 do
  plot[2 * i - 1], plot[2 * i] = { x = {}, y = {}, label = names[i] }, { x = {}, y = {}, points = true }
end
for _, row in ipairs(rows) do
  if row.time_s > 0 then
    model:run { step = { chemistry, transport }, to = row.time_s, on_step = on_step, output = false }
  end
  for i, name in ipairs(names) do
    local value = model:values((i > 5 and "[%s]" or "total(%s)"):format(name))[120] / 1e3
    misses[name] = math.max(misses[name] or 0, math.abs(value - row[name]))
    peaks[name] = math.max(peaks[name] or 0, row[name])
    for offset, y in ipairs(i <= 5 and { value, row[name] } or {}) do
      table.insert(plot[2 * i - 2 + offset].x, row.pore_volumes)
      table.insert(plot[2 * i - 2 + offset].y, y)
    end
  end
end
-- The table's own error reaches 3.3% on the exchanger, as PHREEQC shows with twice the cells. So only
-- the effluent is held to the limit.
for i, name in ipairs(names) do
  if i <= 5 then
    reference.verify.small(name .. ", over its peak", misses[name] / peaks[name], 0.03)
  else
    reference.verify.note(name .. ", over its peak", misses[name] / peaks[name])
  end
end
check_elements()
reference.verify.note("steps", model:summary().steps)
tufa.plot("plot.png", plot)
reference.verify.finish()
