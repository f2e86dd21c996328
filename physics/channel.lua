--- The channel of Kadeethum, Lee, Ballarin, Choo and Nick: thin, fresh water is pushed into a
--- loaded limestone that holds a thick brine. docs/model.md says where these values come from.
local tufa = require "tufa"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local unit = require "physics.units"

local channel = {}

local defaults = {
  load = 20 * unit.MPa, c_in = 0.1, mu_low = 1e-4, mu_high = 5,
  solute_yield = 1e-3, integrator = "explicit", order = 4, solver = {}, laws = {},
}

---@class physics.Channel
---@field mesh tufa.Mesh with the boundaries left, right, bottom and top
---@field permeability tufa.Field at time 0
---@field rate number injected flux, m/s
---@field load? number
---@field c_in? number
---@field mu_low? number
---@field mu_high? number
---@field solute_yield? number
---@field integrator? "explicit"|"cvode"
---@field order? integer
---@field solver? table
---@field laws? table<string, tufa.Field> fields to define in place of the paper's, such as reaction_rate

---@param setup physics.Channel
---@return tufa.Model model, tufa.Stage step
function channel.model(setup)
  setup = tufa.options(setup, defaults, { "mesh", "permeability", "rate" })
  local model = tufa.model { mesh = setup.mesh }

  model:define {
    bulk_modulus = 8.4 * unit.GPa, poisson_ratio = 0.18, biot_coefficient = 0.74,
    initial_porosity = 0.2, fluid_compressibility = 1e-10, temperature = 20,
    initial_permeability = setup.permeability,
    porosity = laws.porosity.biot(),
    permeability = laws.permeability.exponential { b = 22.2 },
    surface_area = laws.surface_area.logarithmic { initial = 5000 },
    effective_diffusion = laws.diffusion.effective { molecular = 1e-12 },
    viscosity = laws.viscosity.log_linear {
      low = { 0, setup.mu_low }, high = { 1.633486, setup.mu_high },
      -- Over steps much longer than the reaction takes, the concentration has no trend to extend.
      concentration = setup.integrator == "cvode" and "concentration" or nil,
    },
    solubility = laws.calcite.solubility(),
    chemical_porosity_rate = tufa.rate "chemical_porosity",
    mechanical_porosity_rate = tufa.rate(laws.porosity.mechanical_change()),
    reaction_rate = laws.calcite.empirical { solubility = "solubility" },
  }
  model:define(setup.laws)

  local solid = model:add("poroelastic", {
    solver = setup.solver,
    boundary = { left = "roller", right = "roller", bottom = "roller", top = { traction = { 0, -setup.load } } },
  })
  local flow = model:add("mixed-darcy", {
    solver = setup.solver,
    initial = 1 * unit.MPa,
    boundary = { left = { inflow = setup.rate }, right = { pressure = 0.1 * unit.MPa } },
  })
  local transport = model:add("eg-transport", {
    solver = setup.solver,
    initial = "solubility", order = setup.order, stabilisation = 0.25, penalty = 1.1, limiter = false,
    boundary = { left = { inflow = setup.c_in }, right = { inflow = tufa.initial "solubility" } },
  })
  local chemistry = model:add("calcite-chemistry", {
    rate = "reaction_rate",
    solute_yield = setup.solute_yield, integrator = setup.integrator,
  })

  return model, schemes.hmc {
    chemistry = chemistry, flow = flow, solid = solid, transport = transport,
    watch = "porosity", relative_to = "value", tolerance = 1e-6, anderson = 0, -- the paper's criterion
  }
end

--- Runs one of the paper's examples on Tufa's mesh of the channel, with the usual parameters.
---@param permeability tufa.Field at time 0
---@return tufa.Model
function channel.run_example(permeability)
  local rate = tufa.parameter("rate", 2e-4, "injected flux, m/s; the paper also has 1e-4")
  local volume = tufa.parameter("volume", 720, "injected volume at the end, m³")
  local permeability_law = tufa.parameter("permeability_law", "exponential", "see tufa law")
  local rate_law = tufa.parameter("rate_law", "empirical", "see tufa law")
  local model, step = channel.model {
    mesh = tufa.mesh.read(tufa.parameter("mesh", tufa.share "meshes/channel.msh", "gmsh file")),
    permeability = permeability, rate = rate,
    solute_yield = tufa.parameter("solute_yield", 1e-3, "moles gained for each that dissolves"),
    integrator = tufa.parameter("integrator", "explicit", "explicit, or cvode for a yield near 1"),
    laws = {
      permeability = tufa.named_law(permeability_law, laws.permeability),
      reaction_rate = tufa.named_law(rate_law, laws.calcite),
    },
  }
  local inflow = rate * model.mesh.boundaries.left.area
  model:run {
    step = step, to = volume / inflow, first_step = 1e-3, cfl = 0.1, max_step = 100,
    output = {
      at = { 42 / inflow, 180 / inflow, 480 / inflow },
      probes = { inlet = { 2, 15 }, centre = { 50, 15 } },
    },
  }
  return model
end

return channel
