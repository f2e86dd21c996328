-- Engesgaard and Kipp's column: MgCl₂ water dissolves calcite, and dolomite forms and dissolves in
-- turn. It writes profile.csv, in m and mol/L. With reference=FILE it is compared with PHT3D's table.
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"
local unit = require "physics.units"
local follow_elements = require "support.elements"
local verify = require "support.verify"

local reference = tufa.parameter("reference", "", "PHT3D's result in 50 cells")
local database = tufa.parameter("database", tufa.share "databases/carbonate.dat", "in PHREEQC's format")
local cells, phi = tufa.parameter("cells", 50, "along the column"), 0.32

local model = tufa.model { mesh = tufa.mesh.interval { size = 0.5, cells = cells } }
model:define { porosity = phi, flux = 0.259 / unit.day, longitudinal_dispersivity = 0.0067, temperature = 25 }
local chemistry, transport = geochemistry.add(model, {
  database = database, log_k = { Calcite = -8.48, Dolomite = -17.09 },
  waters = {
    resident = { pH = 9.91, Ca = 1.23e-4, C = 1.23e-4 },
    injected = { pH = 7, Mg = 1e-3, Cl = 2e-3 },
  },
  minerals = { Calcite = { amount = 1.2206e-4 * unit.mol_per_litre * phi }, Dolomite = { amount = 0 } },
  initial = "resident", inflow = { left = "injected" },
})
local on_step, check_elements = follow_elements(model, {
  Ca = { Calcite = 1, Dolomite = 1 }, Mg = { Dolomite = 1 }, C = { Calcite = 1, Dolomite = 2 }, Cl = {},
})
model:run {
  step = { chemistry, transport }, to = 0.24 * unit.day, first_step = 1, cfl = 0.1, on_step = on_step, output = false,
}
check_elements()

local names = { "x", "pH", "Ca", "Mg", "Cl", "Calcite", "Dolomite" }
local profile = { x = model:values "x", pH = model:values "pH" }
local plot = { title = "The column at 0.24 days", x_label = "x (m)", y_label = "mol/L" }
for position = 3, #names do
  local name, is_mineral = names[position], position > 5
  profile[name] = model:values(tufa.product {
    is_mineral and name or ("total(%s)"):format(name), 1e-3 / (is_mineral and phi or 1),
  })
  table.insert(plot, { x = profile.x, y = profile[name], label = name })
end
tufa.write_csv("profile.csv", names, profile)
tufa.plot("plot.png", plot)

--- The first and last x at which there is over half the greatest amount.
---@param amounts number[]
---@return number[]
local function fronts(amounts)
  local half, found = math.max(table.unpack(amounts)) / 2, {}
  for cell, amount in ipairs(amounts) do
    if amount > half then
      found = { found[1] or profile.x[cell], profile.x[cell] }
    end
  end
  return found
end

if reference ~= "" then
  local expected = tufa.read_csv(reference)
  for _, name in ipairs { "Ca", "Mg", "Cl" } do
    local miss, size = 0, 0
    for cell = 1, cells do
      miss, size = miss + math.abs(profile[name][cell] - expected[name][cell]), size + expected[name][cell]
    end
    verify.small(name .. " against PHT3D, relative L1", miss / size, 0.03)
  end
  local edges, furthest, pH_miss = {}, 0, 0
  for _, name in ipairs { "Calcite", "Dolomite" } do
    for i, x in ipairs(fronts(expected[name])) do
      furthest, edges[#edges + 1] = math.max(furthest, math.abs(fronts(profile[name])[i] - x)), x
    end
  end
  verify.at_most("mineral fronts against PHT3D, m", furthest, 0.02)
  -- The pH falls by 2.5 from the dolomite's trailing edge to the inlet, and all of that is a front.
  for cell, x in ipairs(profile.x) do
    local is_far = x > fronts(expected.Dolomite)[1]
    for _, edge in ipairs(edges) do
      is_far = is_far and math.abs(x - edge) > 0.02
    end
    pH_miss = is_far and math.max(pH_miss, math.abs(profile.pH[cell] - expected.pH[cell])) or pH_miss
  end
  verify.at_most("pH against PHT3D, away from fronts", pH_miss, 0.1)
end
verify.finish()
