-- A plate with a hole is pressed until it yields, on 10,000 cells. The same von Mises law is in C or in Lua.
local tufa = require "tufa"
local laws = require "physics.laws"
local tensor = tufa.tensor

local language = tufa.parameter("language", "c", "of the law: c or lua")
local constants = { yield_stress = 5e7, hardening_modulus = 1e9 }

local in_lua = tufa.material {
  constants = constants,
  state = { plastic_strain = "scalar" },
  stress = function(s)
    local G, H, strain = s.shear_modulus, s.hardening_modulus, s.strain_increment
    local trial = s.stress + tensor.isotropic(s.bulk_modulus * tensor.trace(strain)) + 2 * G * tensor.deviator(strain)
    local q = math.sqrt(1.5) * tensor.norm(tensor.deviator(trial))
    local shear = (q - s.yield_stress - H * s.plastic_strain) / (3 * G + H)
    if shear <= 0 then
      return trial
    end
    s.plastic_strain = s.plastic_strain + shear
    return trial - tensor.deviator(trial) * (3 * G * shear / q)
  end,
}

local model = tufa.model {
  mesh = tufa.mesh.rectangle { size = { 1, math.pi / 2 }, cells = { 100, 50 } }:transform(function(s)
    return { 10 ^ s.x * math.cos(s.y), 10 ^ s.x * math.sin(s.y) }
  end),
}
model:define { youngs_modulus = 2e10, poisson_ratio = 0.25 }
local solid = model:add("poroelastic", {
  material = language == "lua" and in_lua or laws.material.von_mises(constants),
  boundary = {
    bottom = "roller", top = "roller",
    right = { traction = function(s) return { 0, -5e7 * s.t * s.y / 10 } end },
  },
})
model:run { step = solid, to = 1, max_step = 0.02 }
tufa.record("plastic_strain", model:mean "plastic_strain")
