-- The problem of tests/peer/hmc_fenics.py, with its discretisation and its defaults, on any
-- triangle mesh of a rectangle. At each time T of `at` it writes cells-Ts.csv.
local tufa = require "tufa"
local channel = require "physics.channel"

local path = tufa.parameter("mesh", tufa.share "meshes/channel.msh", "gmsh file of a rectangle")
local k = tufa.parameter("k", "8.8e-10", "kxx[,kxy,kyy], 'layers', or a CSV file with the column k")
local setup = {
  rate = tufa.parameter("rate", 2e-4, "injected flux, m/s"),
  load = tufa.parameter("load", 20e6, "load on the top, Pa"),
  c_in = tufa.parameter("c_in", 0.1, "injected concentration, mol/m³"),
  mu_low = tufa.parameter("mu_low", 1e-4, "viscosity of fresh water, Pa·s"),
  mu_high = tufa.parameter("mu_high", 5, "viscosity of the brine, Pa·s"),
  solute_yield = tufa.parameter("solute_yield", 1e-3, "moles gained for each that dissolves"),
  integrator = tufa.parameter("integrator", "explicit", "explicit or cvode"),
  order = 2,
}
local dt = tufa.parameter("dt", 20, "largest step, s")
local cfl = tufa.parameter("cfl", math.huge, "CFL number")
local at = tufa.parameter("at", { 1000 }, "output times, s")
local every = tufa.parameter("every", 0, "time between further snapshots, s; 0 for none")

if tufa.parameter("c_laws", false, "take the paper's laws from C") then
  local function in_c(name, options) return tufa.c_law("channel-laws", name, options) end
  setup.laws = {
    porosity = in_c "porosity", solubility = in_c "solubility", reaction_rate = in_c "empirical_rate",
    permeability = tufa.product { "initial_permeability", in_c "permeability_factor" },
    surface_area = in_c("surface_area", { initial = 5000, initial_porosity = 0.2 }),
    viscosity = in_c("viscosity", {
      low = setup.mu_low, high = setup.mu_high, brine = 1.633486, concentration = tufa.extrapolated "concentration",
    }),
  }
end

---@return tufa.Field
local function permeability()
  if k:find "%.csv$" then
    return tufa.by_cell(tufa.read_csv(k).k)
  elseif k == "layers" then
    return function(s) return math.abs(s.y - 15) < 5 and 8.8e-10 or 8.8e-11 end
  end
  local xx, xy, yy = k:match "^([^,]+),([^,]+),([^,]+)$"
  if tonumber(xx) and tonumber(xy) and tonumber(yy) then
    return { { tonumber(xx), tonumber(xy) }, { tonumber(xy), tonumber(yy) } }
  end
  return tonumber(k) or error("k=" .. k .. ": expected kxx, kxx,kxy,kyy, layers or a CSV file")
end

-- The sides are found by position, so the file needs no names.
local mesh = tufa.mesh.read(path)
local near = 1e-9 * (mesh.upper[1] - mesh.lower[1])
mesh:add_boundary("left", function(s) return s.x < mesh.lower[1] + near end)
mesh:add_boundary("right", function(s) return s.x > mesh.upper[1] - near end)
mesh:add_boundary("bottom", function(s) return s.y < mesh.lower[2] + near end)
mesh:add_boundary("top", function(s) return s.y > mesh.upper[2] - near end)

setup.mesh, setup.permeability = mesh, permeability()
local model, step = channel.model(setup)

model:run {
  step = step, to = math.max(table.unpack(at)), first_step = 1e-3, max_step = dt, cfl = cfl,
  output = { at = at, every = every > 0 and every or nil },
  on_output = function()
    for _, time in ipairs(at) do
      if time == model:time() then
        model:write_cells(("cells-%gs.csv"):format(time), { "x", "y", "pressure", "concentration", "porosity" })
      end
    end
  end,
}
