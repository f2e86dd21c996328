-- A Gaussian plume in a flow across the axes of the mesh. Its variance grows by 2 α_L and 2 α_T for
-- each metre travelled, along and across the flow.
local tufa = require "tufa"
local verify = require "support.verify"

local along, across, variance, distance = 0.01, 0.002, 0.04 ^ 2, 0.3
local ex, ey = math.cos(0.6), math.sin(0.6)

---@param s table
---@return number ahead of the centre, number aside of it
local function offsets(s)
  local x, y = s.x - 0.3, s.y - 0.35
  return x * ex + y * ey - s.t, y * ex - x * ey
end

---@type tufa.Law
local function exact(s)
  local ahead, aside = offsets(s)
  local a, b = variance + 2 * along * s.t, variance + 2 * across * s.t
  return variance / math.sqrt(a * b) * math.exp(-ahead ^ 2 / (2 * a) - aside ^ 2 / (2 * b))
end

local model = tufa.model { mesh = verify.unstructured(2, 4) }
model:define {
  porosity = 0.25, flux = { 0.25 * ex, 0.25 * ey }, longitudinal_dispersivity = along, transverse_dispersivity = across,
}
local clean = { inflow = 0 }
local transport = model:add("eg-transport", { initial = exact, boundary = { left = clean, bottom = clean } })
model:run { step = transport, to = distance, first_step = 1e-4, max_step = 0.003, output = false }

local amount = model:integrate "concentration"
for axis, dispersivity in ipairs { along, across } do
  local spread = model:integrate(function(s) return s.concentration * select(axis, offsets(s)) ^ 2 end) / amount
  verify.near(axis == 1 and "longitudinal dispersivity" or "transverse dispersivity",
    (spread - variance) / (2 * distance), dispersivity, 0.01)
end
verify.small("concentration, over its peak",
  verify.worst_error(model, "concentration", exact) / select(2, model:range(exact)), 0.01)
model:plot("plot.png", "concentration")
verify.finish()
