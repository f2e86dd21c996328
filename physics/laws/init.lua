--- Constitutive laws. Each entry takes a table of constants and returns a field for model:define.
--- docs/laws.md gives their formulas.
local tufa = require "tufa"

local laws = {
  calcite = require "physics.laws.calcite",
  density = require "physics.laws.density",
  diffusion = require "physics.laws.diffusion",
  expansion = require "physics.laws.expansion",
  material = require "physics.laws.material",
  mineral = require "physics.laws.mineral",
  permeability = require "physics.laws.permeability",
  porosity = require "physics.laws.porosity",
  pressure = require "physics.laws.pressure",
  surface_area = require "physics.laws.surface_area",
  tortuosity = require "physics.laws.tortuosity",
  viscosity = require "physics.laws.viscosity",
}
for name, family in pairs(laws) do
  tufa.strict(family, name .. " law")
end

return tufa.strict(laws, "family of laws")
