-- Steady flow from a well whose pressure is given, which tests the resistance between a well and
-- its cells. The boundary has the exact pressure of a line or point source of rate 1.
local tufa = require "tufa"
local verify = require "support.verify"

local radius = 1e-3

---@param dimension 2|3
---@param well table its place
---@param exact fun(s: tufa.Position): number
---@param at_wall tufa.Position a point on the well's wall
---@param closed table<string, string>? boundaries that the well ends on
---@return number rate
local function injection_rate(dimension, well, exact, at_wall, closed)
  local mesh = verify.unstructured(dimension, dimension == 2 and 2 or verify.full and 3 or 2)
  local model = tufa.model { mesh = mesh }
  model:define { permeability = 1, viscosity = 1, initial_porosity = 0.2 }
  well.pressure, well.radius = exact(at_wall), radius
  model:add("mixed-darcy", {
    initial = 0, steady_start = true, wells = { well = well },
    boundary = verify.everywhere(mesh, { pressure = exact }, closed),
  })
  if dimension == 2 then
    model:plot("plot.png", "pressure")
  end
  return model:mean "well_injection_rate"
end

local x, y, z = 0.47, 0.52, 0.45
local wall = { x = x + radius, y = y, z = z }

---@param s tufa.Position
---@return number
local function line_source(s)
  return -math.log((s.x - x) ^ 2 + (s.y - y) ^ 2) / (4 * math.pi)
end

---@param s tufa.Position
---@return number
local function point_source(s)
  return 1 / (4 * math.pi * math.sqrt((s.x - x) ^ 2 + (s.y - y) ^ 2 + (s.z - z) ^ 2))
end

verify.near("a point in 2D: rate", injection_rate(2, { at = { x, y } }, line_source, wall), 1, 0.05)
verify.near("a segment in 3D: rate",
  injection_rate(3, { from = { x, y, 1 }, to = { x, y, 0 } }, line_source, wall, { top = "closed", bottom = "closed" }),
    1, 0.05)
verify.near("a point in 3D: rate", injection_rate(3, { at = { x, y, z } }, point_source, wall), 1, 0.05)
verify.finish()
