-- Water charged with CO₂ is pushed through a loaded limestone core. As the rate rises, it eats the
-- face away (rate=1e-7), bores wormholes (1e-4), or dissolves the rock evenly (1e-2).
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local unit = require "physics.units"

local rate = tufa.parameter("rate", 1e-4, "injected flux, m/s")
local volumes = tufa.parameter("volumes", 60, "water injected, in volumes of the core")
local n = tufa.parameter("divisions", 30, "across the core")
local length, phi0 = 0.08, 0.2

local model = tufa.model { mesh = tufa.mesh.rectangle { size = { length, length / 2 }, cells = { 2 * n, n } } }
model:define {
  temperature = 25, viscosity = 1e-3, fluid_compressibility = 4e-10,
  poisson_ratio = 0.25, biot_coefficient = 0.8, initial_porosity = phi0,
  bulk_modulus = function(s) return 10 * unit.GPa * math.exp(-3 * s.chemical_porosity) end,
  initial_permeability = laws.permeability.log_normal {
    mean = 0.5 * unit.darcy, variance = 0.5, lengths = 3 * unit.mm, seed = tufa.parameter("seed", 1, "of the rock"),
  },
  porosity = laws.porosity.biot(),
  permeability = laws.permeability.power { exponent = 8 },
  effective_diffusion = laws.diffusion.effective { molecular = 2e-9 },
}

local solid = model:add("poroelastic", {
  boundary = { left = "roller", right = "roller", bottom = "roller", top = { normal_traction = -10 * unit.MPa } },
})
local flow = model:add("mixed-darcy", {
  initial = 5 * unit.MPa, boundary = { left = { inflow = rate }, right = { pressure = 5 * unit.MPa } },
})
local chemistry, transport = geochemistry.add(model, {
  waters = {
    resident = { pH = "charge", CO2 = 2 * unit.MPa, Ca = "Calcite" },
    charged = { pH = "charge", CO2 = 2 * unit.MPa, pressure = 5 * unit.MPa },
  },
  minerals = { Calcite = { volume_fraction = 0.3, rate = laws.mineral.two_thirds { k = 1 } } },
  initial = "resident", inflow = { left = "charged" }, transport = { order = 1 },
})

local one_volume = length / rate
model:run {
  step = schemes.hmc { chemistry = chemistry, flow = flow, solid = solid, transport = transport },
  to = volumes * one_volume, first_step = 1e-3 * one_volume,
  max_step = tufa.parameter("step", 0.05, "longest step, in volumes of the core") * one_volume,
  output = { every = volumes * one_volume / 5, pictures = { "porosity" } },
}

-- Where the rock has gained porosity: how deep that reaches, and what share of that part it fills.
local greatest = select(2, model:range "chemical_porosity")
local function is_open(s) return s.chemical_porosity > greatest / 4 and 1 or 0 end
local depth = select(2, model:range(function(s) return is_open(s) * s.x end)) / length
tufa.record("depth", depth)
tufa.record("filled", model:mean(is_open) / depth)
