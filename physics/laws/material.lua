--- Stress laws for the option `material` of poroelastic, from physics/materials. Each constant may be any field,
--- and one that is left out is the model's field of that name. docs/materials.md gives their equations.
local tufa = require "tufa"

---@type table<string, fun(constants: table<string, tufa.Field>?): tufa.Material>
local material = {}

for _, name in ipairs {
  "elastic", "transversely_isotropic", "von_mises", "drucker_prager", "cam_clay", "cam_clay_rock", "power_law_creep",
} do
  material[name] = function(constants)
    return tufa.c_material("materials", name, constants)
  end
end

return material
