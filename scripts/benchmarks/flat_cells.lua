-- One solve of flow, transport or elasticity by multigrid, on n³ blocks that are `width` times as wide as thick.
local tufa = require "tufa"

local system = tufa.parameter("system", "pressure", "pressure, concentration or displacement")
local n = tufa.parameter("n", 12, "divisions of a side")
local width = tufa.parameter("width", 500, "of a block that is 1 m thick")
local slope = tufa.parameter("slope", 0, "the steepest, of folded layers")
local anisotropy = tufa.parameter("anisotropy", 1, "the vertical permeability or diffusion over the horizontal")
local space = tufa.parameter("flux_space", "bdm1", "of mixed-darcy")

local side = n * width
local mesh = tufa.mesh.box { size = { side, side, n }, cells = { n, n, n } }:transform(function(s)
  return { s.x, s.y, s.z + slope * side / 6 * math.sin(6 * s.x / side) * math.cos(4 * s.y / side) }
end)
local model = tufa.model { mesh = mesh }
local solver = { method = "iterative" }

---@param s table
---@return number
local function bump(s)
  return math.exp(-20 * ((s.x / side - 0.6) ^ 2 + (s.y / side - 0.45) ^ 2))
end

---@param horizontal number
---@return number[][]
local function layered(horizontal)
  return { { horizontal, 0, 0 }, { 0, horizontal, 0 }, { 0, 0, anisotropy * horizontal } }
end

if system == "pressure" then
  model:define { permeability = layered(1e-12), viscosity = 1e-3, initial_porosity = 0.2 }
  model:step(model:add("mixed-darcy", {
    solver = solver, flux_space = space, initial = 0, boundary = { left = { pressure = 0 } },
    fluid_source = function(s) return 1e-4 * bump(s) / side ^ 2 end,
  }), 1)
elseif system == "concentration" then
  -- A block's width is crossed in one step, at a Péclet number of 1.
  model:define { porosity = 0.25, flux = { 1e-6, 4e-7, 0 }, effective_diffusion = layered(1e-6 * width) }
  local clean = { inflow = 0 }
  model:step(model:add("eg-transport", {
    solver = solver, initial = bump, boundary = { left = clean, front = clean, top = clean, bottom = clean },
  }), 0.25 * width / 1e-6)
elseif system == "displacement" then
  model:define {
    youngs_modulus = 1e9, poisson_ratio = 0.25, biot_coefficient = 1,
    pressure = function(s) return 1e5 * s.t * bump(s) end,
  }
  model:step(model:add("poroelastic", {
    solver = solver,
    boundary = {
      left = "roller", right = "roller", front = "roller", back = "roller", bottom = { displacement = { 0, 0, 0 } },
    },
  }), 1)
else
  tufa.fail "the system is pressure, concentration or displacement"
end
local work = model:summary().solvers[system]
assert(work.method == "multigrid", "multigrid has failed")
tufa.record("iterations", work.iterations)
