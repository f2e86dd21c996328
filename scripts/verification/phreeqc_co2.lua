-- NaCl brine at equilibrium with calcite and pure CO₂, at the CO₂'s pressure. It solves each row of
-- `table`, writes computed.csv, and compares with those of PHREEQC's results that the table has. The
-- default rows are from phreeqc.dat, from 25 to 150 °C and up to 30 MPa, for Tufa's own database.
local tufa = require "tufa"
local beaker = require "support.beaker"
local geochemistry = require "physics.geochemistry"
local verify = require "support.verify"

local rows = beaker.read_rows(tufa.parameter("table", tufa.path "support/co2.csv", "the conditions"),
  { "T_C", "P_MPa", "NaCl_molal" })
local database = geochemistry.read_database(
  tufa.parameter("database", tufa.share "databases/reservoir.dat", "in PHREEQC's format"))

local RESULTS = {
  "pH", "tot_Ca", "tot_C", "m_CO2", "m_HCO3-", "I", "a_water", "gamma_Ca+2", "gamma_HCO3-", "gamma_CO2",
}

local function solve(row)
  local pressure, salt = 1e6 * row.P_MPa, row.NaCl_molal
  local model = beaker.fill {
    database = database,
    water = {
      pH = "charge", CO2 = pressure, Ca = "Calcite", Na = salt, Cl = salt, unit = "mol/kg", temperature = row.T_C,
      pressure = pressure,
    },
  }
  local found = { T_C = row.T_C, P_MPa = row.P_MPa, NaCl_molal = salt, P_atm = pressure / 101325 }
  for _, column in ipairs(RESULTS) do
    found[column] = beaker.read(model, column)
  end
  found.phi_CO2 = model:mean "SR(CO2(g))" / found.P_atm
  return found
end

local computed, points = {}, { x = {}, y = {}, points = true }
for i, row in ipairs(rows) do
  computed[i] = solve(row)
  points.x[i], points.y[i] = row.P_MPa, computed[i].tot_C
end
beaker.write_rows("computed.csv", { "T_C", "P_MPa", "NaCl_molal", "P_atm", "phi_CO2", table.unpack(RESULTS) }, computed)
verify.note("brines", #computed)
beaker.compare(computed, rows, { "pH", label = "pH", absolute = 0.02 })
beaker.compare(computed, rows, { "tot_Ca", label = "total Ca", relative = 0.02 })
beaker.compare(computed, rows, { "tot_C", label = "total C", relative = 0.02 })
beaker.compare(computed, rows, { "phi_CO2", label = "fugacity coefficient", relative = 0.005 })
tufa.plot("plot.png", { points, title = "Dissolved carbon", x_label = "pressure (MPa)", y_label = "total C (mol/kg)" })
verify.finish()
