-- Iterations and solves that are right with default options, whatever the sizes of the numbers.
local tufa = require "tufa"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local unit = require "physics.units"
local test = require "harness"
local case, near = test.case, test.near

case("the undrained pressure is right at any load and datum, with any porosity law or none", function()
  local K, nu, phi, c_f = 1e9, 0.25, 0.2, 4.4e-10
  local share = 1 / (1 + 3 * K * (1 - nu) / (1 + nu) * phi * c_f)
  for _, setup in ipairs {
    { 1e6, 0 }, { 1e-1, 0, laws.porosity.biot() }, { 10, 3e7, phi }, { 1e3, 0, phi, "porosity" },
  } do
    local load, datum, porosity, watch = table.unpack(setup, 1, 4)
    local model = test.line(20)
    model:define {
      bulk_modulus = K, poisson_ratio = nu, biot_coefficient = 1, initial_porosity = phi, porosity = porosity,
      fluid_compressibility = c_f, permeability = 1e-18, viscosity = 1e-3,
    }
    local traction = tufa.time_table { { 0, -2 * datum }, { 0, -2 * datum - load } }
    local solid = model:add("poroelastic", { boundary = { right = "roller", left = { normal_traction = traction } } })
    local flow = model:add("mixed-darcy", { initial = datum, boundary = { left = { pressure = datum } } })
    model:step(schemes.fixed_stress { flow = flow, solid = solid, watch = watch }, 1)
    near(model:probe("pressure", 0.9) - datum, share * load, 1e-4)
  end
end)

case("a change reaches every stage of an iteration, in any order", function()
  local model = test.line(4)
  model:define {
    bulk_modulus = 1e9, poisson_ratio = 0, biot_coefficient = 1, initial_porosity = 0.2, permeability = 1e-15,
    viscosity = 1e-3, fluid_compressibility = 1e-9, thermal_conductivity = 1, solid_heat_capacity = 4.18e6,
    heat_source = 4.18e6, free_dilation = function(s) return 1e-6 * s.temperature end,
  }
  local flow = model:add("mixed-darcy", { initial = 0 })
  local solid = model:add("poroelastic", { boundary = { left = "fixed" } })
  model:step(tufa.iterate { flow, solid, model:add("heat", { initial = 0 }) }, 1)
  -- No water leaves, and no total stress arises: φ c_f p + ε = 0 and 3K ε = p + K ε_f.
  near(model:mean "pressure", -1e3 / (1 + 3e9 * 0.2e-9), 1e-4)
end)

case("an iteration converges on a field that is mostly zero", function()
  local model = test.square(10)
  model:define {
    initial_porosity = 0.2, viscosity = 1e-3, permeability = 1e-18, fluid_compressibility = 5e-10,
    fluid_source = function(s) return -5e-11 * s.pressure end,
  }
  local flow = model:add("mixed-darcy", { initial = 0, wells = { pump = { at = { 0, 0 }, production_rate = 1e-9 } } })
  model:step(tufa.iterate { flow, watch = "pressure" }, 1)
  near(model:integrate "pressure", -1e-9 / (1e-10 + 5e-11), 1e-4)
end)

case("Anderson's method accelerates a law of any output, and comes in by itself", function()
  local function sweeps(anderson)
    local model = test.line(2)
    model:define { youngs_modulus = 1, poisson_ratio = 0 }
    model:define { initial_stress = function(s) return -0.9 * s.strain[1][1] end }
    local right = { normal_traction = tufa.after(0, 1e-3) }
    local solid = model:add("poroelastic", { boundary = { left = "fixed", right = right } })
    model:step(tufa.iterate { solid, anderson = anderson }, 1)
    near(model:mean "dilation", 0.01, 2e-5)
    return model:summary().sweeps
  end
  assert(sweeps(0) > 80 and sweeps(5) < 10 and sweeps(nil) < 10)
end)

local function lens_in_shale(mesh, tight, open, is_lens)
  local model = tufa.model { mesh = mesh }
  model:define {
    initial_porosity = 0.1, viscosity = 1e-3, permeability = function(s) return is_lens(s) and open or tight end,
  }
  model:add("mixed-darcy", {
    initial = 1e7, steady_start = true, boundary = { left = { pressure = 1.1e7 }, right = { pressure = 1e7 } },
  })
  return model
end

case("sand between shales passes the right flow at a contrast of 1e12, in flat cells", function()
  for _, mesh in ipairs {
    tufa.mesh.interval { size = 3000, cells = 300 }, tufa.mesh.rectangle { size = { 3000, 30 }, cells = { 30, 30 } },
    tufa.mesh.box { size = { 3000, 500, 6 }, cells = { 15, 3, 6 } },
  } do
    local model = lens_in_shale(mesh, 1e-22, 1e-10, function(s) return s.x % 1000 > 200 and s.x % 1000 < 600 end)
    local exact = 1e6 / (1800 / 1e-22 + 1200 / 1e-10) / 1e-3 * mesh.volume / 3000
    near(-model:outflow("flux", "left"), exact, 1e-6)
    near(model:outflow("flux", "right"), exact, 1e-6)
  end
end)

case("a lens finds its level, however much flows through a sand beside it", function()
  local mesh = tufa.mesh.rectangle { size = { 3000, 30 }, cells = { 30, 15 } }
  local model = lens_in_shale(mesh, 1e-22, 1e-10, function(s)
    return s.y < 4 or math.abs(s.x - 1500) < 500 and math.abs(s.y - 15) < 5
  end)
  near(model:probe("pressure", { 1200, 15 }) - 1e7, 5e5, 1e-3) -- by symmetry
end)

case("a long step's solver error is no spike in a short one", function()
  local T = 10 * unit.year
  local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1000, 500 }, cells = { 30, 15 } } }
  model:define {
    initial_porosity = 0.2, viscosity = function(s) return 1e-3 * (1 + 0.2 * s.concentration) end,
    permeability = laws.permeability.log_normal { mean = 1e-13, variance = 1, lengths = 100, seed = 1 },
  }
  local flow = model:add("mixed-darcy", {
    initial = 0, steady_start = true, boundary = { left = { pressure = 1e5 }, right = { pressure = 0 } },
  })
  local pulse = tufa.time_table { { 0, 1 }, { T, 1 }, { T, 0 } }
  local step = { flow, model:add("eg-transport", { initial = 0, boundary = { left = { inflow = pulse } } }) }
  model:run { step = step, to = T, max_step = 30 * unit.day, output = false }
  local outflow = model:outflow("flux", "right")
  model:run { step = step, to = T + 1, output = false, on_step = function()
    near(model:outflow("flux", "right"), outflow, 1e-2)
    assert(select(2, model:range "pressure") < 1e5)
  end }
end)
