--- Stress laws, for a plugin's option `material`. docs/materials.md describes them.
local from_library = require "tufa.from_library"
local tagged = require "tufa.tagged"

---@alias tufa.Material table

---@class tufa.StressLaw
---@field stress fun(s: table<string, any>): tufa.Tensor after the increment. It may assign to its state in `s`.
---@field state? table<string, "scalar"|"tensor"> each starts at 0
---@field constants? table<string, tufa.Field> read as `s.name`, in place of the model's fields
---@field tangent? fun(s: table<string, any>): tufa.Tensor the stress's derivative along the strain `s.direction`
---@field has_own_moduli? boolean so that it needs no `s.bulk_modulus` and `s.shear_modulus` from the plugin

local materials = {}

---@param law tufa.StressLaw
---@return tufa.Material
function materials.in_lua(law)
  return tagged("material", law)
end

--- A stress law from a shared object.
---@param library string a name, or a path with a slash
---@param name string
---@param constants table<string, tufa.Field|boolean>?
---@return tufa.Material
function materials.in_c(library, name, constants)
  return from_library("material", library, name, constants)
end

return materials
