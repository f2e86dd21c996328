-- Steady flow with RT0 on a grid of the size and the contrast of SPE10's model 2, of 60 × 220 × 85 blocks. The layers
-- in `data` are repeated to fill it, each time shifted. As in that model, tight rock is far tighter vertically.
local tufa = require "tufa"
local unit = require "physics.units"

local data = tufa.parameter("data", "", "folder with model2-permx.txt, of any number of layers")
local layers = tufa.parameter("layers", 85, "of the grid")
if data == "" then
  tufa.fail "give data=FOLDER"
end

local NX, NY = 60, 220
local given, values = tufa.read_numbers(data .. "/model2-permx.txt", unit.mD), {}
local given_layers = #given // (NX * NY)
for z = 0, layers - 1 do
  local turn, first = z // given_layers, z % given_layers * NX * NY + 1
  for y = 0, NY - 1 do
    for x = 0, NX - 1 do
      values[#values + 1] = given[first + (y + 53 * turn) % NY * NX + (x + 17 * turn) % NX]
    end
  end
end

local size, cells = { 1200 * unit.ft, 2200 * unit.ft, 2 * layers * unit.ft }, { NX, NY, layers }
local model = tufa.model { mesh = tufa.mesh.box { size = size, cells = cells } }
model:define {
  viscosity = 1e-3, initial_porosity = 0.2,
  kh = tufa.by_grid { values = values, cells = cells, size = size },
  kv = function(s) return s.kh * (s.kh > 10 * unit.mD and 0.3 or 1e-3) end,
  permeability = { { "kh", 0, 0 }, { 0, "kh", 0 }, { 0, 0, "kv" } },
}
model:add("mixed-darcy", {
  flux_space = "rt0", initial = 0, steady_start = true,
  boundary = { front = { pressure = 1 * unit.MPa }, back = { pressure = 0 } },
})
model:solve(false)
tufa.record("imbalance", model:outflow("flux", "front") / model:outflow("flux", "back") + 1)
tufa.record("iterations", model:summary().solvers.pressure.iterations)
