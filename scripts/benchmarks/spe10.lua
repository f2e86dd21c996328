-- Steady flow and a tracer through the rock of the Tenth SPE Comparative Solution Project (Christie
-- and Blunt). The data are not part of Tufa: `data` is the folder that holds them.
local tufa = require "tufa"
local unit = require "physics.units"

local data = tufa.parameter("data", "", "folder with PERM_SPE10MODEL1.INC, or model2-{permx,permy,poro}.txt")
local which = tufa.parameter("model", 1, "1 is a vertical section, and 2 a horizontal layer")
local layer = tufa.parameter("layer", 1, "which of the layers in model 2's files")
local pore_volumes = tufa.parameter("pore_volumes", 0.3, "water injected")
if data == "" or which ~= 1 and which ~= 2 then
  tufa.fail "give data=FOLDER, and model=1 or model=2"
end

local cells = which == 1 and { 100, 20 } or { 60, 220 }
local size = which == 1 and { 2500 * unit.ft, 50 * unit.ft } or { 1200 * unit.ft, 2200 * unit.ft }
local inlet, outlet = table.unpack(which == 1 and { "left", "right" } or { "bottom", "top" })

---@param name string
---@param factor number to SI
---@return tufa.Field
local function property(name, factor)
  local values = which == 1 and tufa.read_eclipse(data .. "/PERM_SPE10MODEL1.INC", name, factor)
    or tufa.read_numbers(("%s/model2-%s.txt"):format(data, name), factor)
  return tufa.by_grid { values = values, cells = cells, size = size, top_first = which == 1, layer = layer }
end

local model = tufa.model { mesh = tufa.mesh.rectangle { size = size, cells = cells } }
model:define {
  viscosity = 1 * unit.cP,
  initial_porosity = which == 1 and 0.2 or property("poro", 1), porosity = "initial_porosity",
  kx = property("permx", unit.mD), ky = property(which == 1 and "permz" or "permy", unit.mD),
  permeability = { { "kx", 0 }, { 0, "ky" } },
}
local flux = 1e-6
local flow = model:add("mixed-darcy", {
  initial = 0, boundary = { [inlet] = { inflow = flux }, [outlet] = { pressure = 0 } },
})
local transport = model:add("eg-transport", { initial = 0, boundary = { [inlet] = { inflow = 1 } } })

local duration = pore_volumes * model:integrate "porosity" / (flux * model.mesh.boundaries[inlet].area)
model:run {
  step = { flow, transport }, to = duration, first_step = 1e-4 * duration, max_step = duration / 100,
  output = { every = duration / 3 },
}
model:plot("permeability.png", "kx", { log = true, unit = "m²" })
local least, greatest = model:range "concentration"
tufa.record("least_concentration", least)
tufa.record("greatest_concentration", greatest)
