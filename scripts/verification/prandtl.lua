-- A smooth, rigid footing is pushed into weightless von Mises ground until that flows. With k = yield stress/√3,
-- Prandtl's limit for a strip is (2 + π) k. For a disc, Shield's is 5.69 times the shear strength of Tresca's ground.
-- Von Mises's surface lies between Tresca's for k and for k √3/2, and so does the disc's limit.
local tufa = require "tufa"
local laws = require "physics.laws"
local verify = require "support.verify"

local k, n = 1e5, verify.full and 16 or 8

--- Cells shrink toward the footing's edge at (1, 0). The ground is 5 wide and 4 deep.
local grid = tufa.mesh.rectangle { size = { 3, 2 }, origin = { -1, -2 }, cells = { 3 * n, 2 * n } }
local mesh = grid:transform(function(s)
  local function graded(x) return x > 0 and 4 * (x / 2) ^ 3 or -(-x) ^ 3 end
  return { 1 + graded(s.x), -graded(-s.y) }
end)
mesh:add_boundary("footing", function(s) return s.y > -1e-9 and s.x < 1 + 1e-9 end)

local curves = { x_label = "settlement", x_unit = "m", y_label = "mean pressure over k" }

---@param is_disc boolean
---@return number limit over k
local function push(is_disc)
  local model = tufa.model { mesh = mesh, axisymmetric = is_disc }
  model:define { youngs_modulus = 1e8, poisson_ratio = 0.3 }
  local solid = model:add("poroelastic", {
    material = laws.material.von_mises { yield_stress = math.sqrt(3) * k },
    boundary = {
      left = "roller", right = "roller", bottom = "fixed",
      footing = { displacement_y = tufa.time_table { { 0, 0 }, { 1, -0.05 } } },
    },
  })
  local curve = { x = { 0 }, y = { 0 }, label = is_disc and "disc" or "strip" }
  table.insert(curves, curve)
  model:run { step = solid, to = 1, on_step = function()
    -- Every level of the ground carries the footing's force.
    table.insert(curve.x, 0.05 * model:time())
    table.insert(curve.y, -model:integrate "stress_yy" / 4 / (is_disc and math.pi or 1) / k)
  end }
  if not is_disc then
    model:plot("flow.png", "plastic_strain", { range = { 0, 0.1 }, arrows = "displacement" })
  end
  return curve.y[#curve.y]
end

verify.near(("strip, %d cells: limit load over k"):format(mesh.cells), push(false), 2 + math.pi, 0.03)
local disc = push(true)
verify.at_least("disc: limit load over k", disc, 5.69 * math.sqrt(3) / 2)
verify.at_most("the same, over Shield's", disc / 5.69, 1)
table.insert(curves, { x = { 0, 0.05 }, y = { 2 + math.pi, 2 + math.pi }, label = "Prandtl" })
tufa.plot("plot.png", curves)
verify.finish()
