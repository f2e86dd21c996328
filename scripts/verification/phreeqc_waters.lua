-- Laboratory analyses in mg/L, with pH, alkalinity and density. It speciates each row of `table`, writes
-- computed.csv, and compares with those of PHREEQC's results that the table has. The default rows
-- are sodium waters, in which Tufa's own database and phreeqc.dat form nearly the same ion pairs.
local tufa = require "tufa"
local beaker = require "support.beaker"
local geochemistry = require "physics.geochemistry"
local verify = require "support.verify"

local rows = beaker.read_rows(tufa.parameter("table", tufa.path "support/waters.csv", "the analyses"),
  { "T_C", "pH", "density_kg_L" })
local database = geochemistry.read_database(
  tufa.parameter("database", tufa.share "databases/reservoir.dat", "in PHREEQC's format"))

local ANALYTES = { -- the table's name, the element, and the formula that is weighed
  { "Ca", "Ca" }, { "Mg", "Mg" }, { "Na", "Na" }, { "K", "K" }, { "Cl", "Cl" }, { "SO4", "S", "SO4" },
  { "SiO2", "Si", "SiO2" }, { "NO3", "N", "NO3" }, { "F", "F" }, { "Ba", "Ba" }, { "Sr", "Sr" }, { "Fe2", "Fe" },
  { "Al", "Al" },
}
local RESULTS = { -- each with the elements that it needs
  { "I" }, { "a_water" }, { "charge_error_pct" }, { "alk_eq_kg" }, { "tot_C", "C" }, { "m_Ca+2", "Ca" },
  { "m_Mg+2", "Mg" }, { "m_HCO3-", "C" }, { "m_CO3-2", "C" }, { "m_CO2", "C" }, { "m_SO4-2", "S" },
  { "m_CaSO4", "Ca", "S" }, { "gamma_Ca+2", "Ca" }, { "gamma_HCO3-", "C" }, { "SI_CO2(g)", "C" },
  { "SI_Calcite", "Ca", "C" }, { "SI_Dolomite", "Ca", "Mg", "C" }, { "SI_Gypsum", "Ca", "S" },
  { "SI_Barite", "Ba", "S" }, { "SI_Celestite", "Sr", "S" }, { "SI_Fluorite", "Ca", "F" }, { "SI_Quartz", "Si" },
  { "SI_Siderite", "Fe", "C" }, { "SI_Gibbsite", "Al" }, { "SI_Kaolinite", "Al", "Si" },
}

local function water_of(row)
  local water = { unit = "mg/L", pH = row.pH, temperature = row.T_C, density = 1e3 * row.density_kg_L, as = {} }
  for _, analyte in ipairs(ANALYTES) do
    local name, element, formula = table.unpack(analyte)
    if (row[name .. "_mg_L"] or 0) > 0 then
      water[element], water.as[element] = row[name .. "_mg_L"], formula
    end
  end
  if (row.alk_mg_L or 0) > 0 then
    water.alkalinity, water.as.alkalinity = row.alk_mg_L, row.alk_as
  end
  return water
end

local function has_elements(water, result)
  for i = 2, #result do
    if not water[result[i] == "C" and "alkalinity" or result[i]] then
      return false
    end
  end
  return true
end

local names, indices = { "id", "T_C", "pH" }, { label = "saturation indices", absolute = 0.01 }
for _, analyte in ipairs(ANALYTES) do
  table.insert(RESULTS, { "tot_" .. analyte[2], analyte[2] })
end
for _, result in ipairs(RESULTS) do
  table.insert(names, result[1])
  indices[#indices + 1] = result[1]:match "^SI_.*"
end

--- A database may lack a phase, or an ion pair.
local function speciate(row)
  local water, watch, found = water_of(row), {}, { id = row.id, T_C = row.T_C, pH = row.pH }
  for _, result in ipairs(RESULTS) do
    local phase = result[1]:match "^SI_(.*)"
    watch[#watch + 1] = rawget(database.phases, phase) and has_elements(water, result) and phase or nil
  end
  local model = beaker.fill { database = database, water = water, watch = watch }
  for _, result in ipairs(RESULTS) do
    local column = result[1]
    local is_lacking = column:find "^SI_" and not rawget(database.phases, column:sub(4))
      or column == "m_CaSO4" and database.pitzer
    if not has_elements(water, result) then
      found[column] = (column:find "^tot_" or column:find "^m_") and 0 or nil
    elseif not is_lacking then
      found[column] = beaker.read(model, column)
    end
  end
  return found
end

local computed, scatter = {}, { x = {}, y = {}, points = true }
for i, row in ipairs(rows) do
  computed[i] = speciate(row)
  scatter.x[i], scatter.y[i] = computed[i].I, computed[i].charge_error_pct
end
beaker.write_rows("computed.csv", names, computed)
verify.note("analyses", #computed)
beaker.compare(computed, rows, indices)
beaker.compare(computed, rows, { "I", label = "ionic strength", relative = 0.01 })
beaker.compare(computed, rows, { "tot_C", label = "total C", relative = 0.01 })
beaker.compare(computed, rows, { "charge_error_pct", label = "charge error, in per cent", absolute = 0.1 })
tufa.plot("plot.png", {
  scatter, title = "The analyses", x_label = "ionic strength (mol/kg)", y_label = "charge error (%)", x_log = true,
})
verify.finish()
