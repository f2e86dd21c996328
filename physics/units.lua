--- Factors to SI: `8.4 * unit.GPa`.
local tufa = require "tufa"

---@type table<string, number>
local units = {
  mm = 1e-3, cm = 1e-2, m = 1, km = 1e3, ft = 0.3048,
  s = 1, minute = 60, hour = 3600, day = 86400, year = 365.25 * 86400,
  Pa = 1, kPa = 1e3, MPa = 1e6, GPa = 1e9, bar = 1e5, atm = 101325, psi = 6894.757293168,
  darcy = 9.869233e-13, mD = 9.869233e-16,
  cP = 1e-3,
  litre = 1e-3,
  mol_per_litre = 1e3, mmol_per_litre = 1,
}

return tufa.strict(units, "unit")
