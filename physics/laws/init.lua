--- Constitutive laws. Each entry takes a table of constants and returns a field for model:define.
--- docs/laws.md gives their formulas.
local tufa = require "tufa"

local laws = {}
for _, family in ipairs {
  "calcite", "density", "diffusion", "permeability", "porosity", "pressure", "surface_area", "viscosity",
} do
  laws[family] = tufa.strict(require("physics.laws." .. family), family .. " law")
end

return tufa.strict(laws, "family of laws")
