local tufa = require "tufa"
local schemes = require "physics.schemes"
local harness = require "harness"
local case, near, fails = harness.case, harness.near, harness.fails

-- A strip of length 4 in any dimension, whose first unit is "sand", and the rest "clay".
local function strip(dimension)
  local make = ({ tufa.mesh.interval, tufa.mesh.rectangle, tufa.mesh.box })[dimension]
  local mesh = make {
    size = { table.unpack({ 4, 1, 1 }, 1, dimension) }, cells = { table.unpack({ 16, 2, 2 }, 1, dimension) },
  }
  mesh:add_region("sand", function(s) return s.x < 1 end):add_region("clay", function(s) return s.x > 1 end)
  mesh:add_interface("fault", function(s) return s.x == 2 end)
  return tufa.model { mesh = mesh }
end

local function with_water(model)
  return model:define { permeability = 1, viscosity = 1, initial_porosity = 0.25 }
end

case("a flow in one region takes a condition on its new boundary", function()
  for dimension = 1, 3 do
    local model = with_water(strip(dimension)):define { permeability = tufa.by_region { sand = 2, clay = 0 } }
    model:add("mixed-darcy", {
      regions = "sand", initial = 7, steady_start = true,
      boundary = { left = { pressure = 3 }, clay = { pressure = 1 } },
    })
    near(model:outflow("flux", "clay"), 4, 1e-7)
    near(model:outflow("flux", "sand"), 4, 1e-7)
    near(model:probe("pressure", { table.unpack({ 0.3, 0.4, 0.4 }, 1, dimension) }), 2.4, 1e-7)
    near(model:mean("pressure_gradient_x", "sand"), -2, 1e-7)
    near(model:mean("pressure", "clay"), 7)
    assert(model:mean("flux_x", "clay") == 0 and #model:values "pressure" == model.mesh.cells)
  end
end)

case("a law of a confined plugin's own unknown is solved for", function()
  local model = with_water(strip(2)):define { permeability = function(s) return 1 + s.pressure end }
  model:add("mixed-darcy", {
    regions = "clay", initial = 0, steady_start = true,
    boundary = { sand = { pressure = 1 }, right = { outflow = function(s) return 100 * s.pressure end } },
  })
  local p = math.sqrt(301 ^ 2 + 3) - 301 -- from (1.5 − p − p²/2)/3 = 100 p
  near(model:outflow("flux", "right"), 100 * p, 2e-3)

  model = strip(2)
  model:add("equations", { regions = "clay", steady_start = true, unknowns = { u = {
    initial = 0, flux = function(s) return { -(1 + s.u) * s.u_gradient_x / 2, 0 } end,
    conductivity = function(s) return (1 + s.u) / 2 end, boundary = { sand = { value = 1 }, right = { value = 0 } },
  } } })
  near(model:outflow("u_flux", "right"), 0.5, 0.01)
end)

case("interior faces can seal, drain or feed", function()
  for dimension = 1, 3 do
    local function outflows(condition)
      local model = with_water(strip(dimension))
      model:add("mixed-darcy", {
        initial = 0, steady_start = true,
        boundary = { left = { pressure = 4 }, right = { pressure = 2 }, fault = condition },
      })
      return model:outflow("flux", "right"), model:outflow("flux", "fault")
    end
    near(outflows "closed", 0, 1e-9)
    near(select(2, outflows { pressure = 0 }), 3, 1e-7)
    near(outflows { inflow = 5 }, 5, 1e-7)
  end
end)

case("interior faces can hold a temperature, or a solid", function()
  local model = strip(2):define { porosity = 0.2, thermal_conductivity = 1, solid_heat_capacity = 1 }
  model:step(model:add("heat", {
    initial = 0, boundary = { left = { temperature = 0 }, fault = { temperature = 10 }, right = { temperature = 4 } },
  }), 1e15)
  near(model:probe("temperature", { 1, 0.3 }), 5, 1e-6)
  near(model:probe("temperature", { 3, 0.3 }), 7, 1e-6)

  model = strip(2):define { youngs_modulus = 100, poisson_ratio = 0 }
  model:add("poroelastic", { boundary = { fault = "fixed", right = { normal_traction = 1 } } })
  near(model:probe("displacement_x", { 4, 0.5 }), 0.02, 1e-8)
  near(model:probe("displacement_x", { 0, 0.5 }), 0, 1e-10)
end)

case("a pressure on interior faces opens a crack as Sneddon says", function()
  local function graded(x) return 30 * (math.exp(4 * x) - math.exp(-4 * x)) / (math.exp(4) - math.exp(-4)) end
  local mesh = tufa.mesh.rectangle { size = { 1, 2 }, origin = { 0, -1 }, cells = { 32, 32 } }:transform(function(s)
    return { graded(s.x), graded(s.y) / 2 }
  end)
  local tip = graded(12 / 32)
  mesh:add_interface("crack", function(s) return s.y == 0 and s.x < 1.001 * tip end)
  local model = tufa.model { mesh = mesh }:define { youngs_modulus = 100, poisson_ratio = 0 }
  model:add("poroelastic", {
    boundary = { left = "roller", crack = { normal_traction = -1 } },
    pins = { far = { at = { 30, 0 }, displacement_y = 0 } },
  })
  local opening = model:probe("displacement_y", { 0, 1e-6 }) - model:probe("displacement_y", { 0, -1e-6 })
  near(opening, 4 * tip / 100, 0.05)
end)

case("a flow in one region loads a solid in all", function()
  for dimension = 1, 3 do
    local model = with_water(strip(dimension)):define { youngs_modulus = 100, poisson_ratio = 0, biot_coefficient = 1 }
    local walls = { left = "fixed" }
    for _, side in ipairs(({ {}, { "top", "bottom" }, { "top", "bottom", "front", "back" } })[dimension]) do
      walls[side] = "roller"
    end
    local solid = model:add("poroelastic", { boundary = walls })
    local flow = model:add("mixed-darcy", { regions = "sand", initial = 0, boundary = { left = { pressure = 1 } } })
    model:step(schemes.fixed_stress { flow = flow, solid = solid }, 1e6)
    near(model:mean("pressure", "sand"), 1, 1e-6)
    assert(model:mean("pressure", "clay") == 0)
    near(model:summary().fluid_balance_error, 0, 1e-7)
    near(model:mean("displacement_x", "clay"), 0.01, 1e-6)
  end
end)

case("heat in all the rock rides on a flow in part of it", function()
  local mesh = tufa.mesh.rectangle { size = { 4, 3 }, cells = { 16, 6 } }
  mesh:add_region("aquifer", function(s) return s.y > 1 and s.y < 2 end)
  local model = with_water(tufa.model { mesh = mesh }):define { thermal_conductivity = 1e5, solid_heat_capacity = 2e6 }
  local heat = model:add("heat", { initial = 50, wells = { cold = { temperature = 10 } } })
  local flow = model:add("mixed-darcy", {
    regions = "aquifer", initial = 0, boundary = { right = { pressure = 0 } },
    wells = { cold = { from = { 0.3, 0 }, to = { 0.3, 3 }, injection_rate = 1 } },
  })
  model:run { step = { flow, heat }, to = 0.5, output = false }
  local capacity = 0.25 * 4.18e6 + 0.75 * 2e6
  near(capacity * (model:integrate "temperature" - 50 * 12), -40 * 4.18e6 * 0.5, 1e-4)
  assert(model:range "temperature" >= 10 - 1e-6 and model:probe("temperature", { 0.3, 0.9 }) < 50)
end)

case("reactions in one region act on a solute in all", function()
  local model = strip(1):define { porosity = 0.25, flux = 1, longitudinal_dispersivity = 1e-3 }
  local barrier = model:add("reactions", { regions = "sand", reactions = {
    decay = { stoichiometry = { concentration = -1 }, rate = function(s) return 0.5 * s.concentration end },
  } })
  local transport = model:add("eg-transport", { initial = 1, boundary = { left = { inflow = 1 } } })
  model:run { step = { barrier, transport }, to = 5, output = false }
  near(model:probe("concentration", 3.9), math.exp(-0.5), 0.01)
end)

case("pores that open in one region take their water from a flow in more", function()
  local mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 8, 8 } }
  mesh:add_region("open", function(s) return s.y < 0.75 end)
  for i = 0, 7 do
    mesh:add_region("spot", function(s) return s.y < 0.25 and math.abs(8 * s.x - i - 0.5) < 0.5 end)
    local model = with_water(tufa.model { mesh = mesh })
    local opening = model:add("equations", {
      regions = "spot", unknowns = { chemical_porosity = { initial = 0, source = 0.1 } },
    })
    local flow = model:add("mixed-darcy", { regions = "open", initial = 0, boundary = { open = { pressure = 0 } } })
    model:step({ opening, flow }, 1)
    near(model:outflow("flux", "open"), -0.1 / 32, 1e-6)
  end
end)

-- On several ranks, some have none of these cells.
case("every plugin gives in a corner of a mesh what it gives on that corner alone", function()
  local function solve(cells, regions)
    local mesh = tufa.mesh.rectangle { size = { cells / 3, 1 }, cells = { cells, 3 } }
    mesh:add_region("corner", function(s) return s.x < 1 end)
    local model = with_water(tufa.model { mesh = mesh }):define {
      youngs_modulus = 100, poisson_ratio = 0.2, biot_coefficient = 1, thermal_conductivity = 1e6,
      solid_heat_capacity = 1e6, gravity = { 0, -1 }, solid_density = 1, porosity = 0.25,
      fluid_density = function(s) return 1 + s.x end,
    }
    local function add(plugin, options)
      options.regions = regions
      return model:add(plugin, options)
    end
    local step = {
      add("reactions", { immobile = { film = 1 }, reactions = {
        growth = { stoichiometry = { concentration = -1, film = 1 }, rate = function(s) return s.concentration end },
      } }),
      tufa.iterate {
        add("mixed-darcy", { initial = 0, boundary = { left = { pressure = 0 } } }),
        add("poroelastic", { boundary = { left = "fixed" } }),
      },
      add("eg-transport", { initial = 1, boundary = { left = { inflow = 0 } } }),
      add("heat", { initial = 1, boundary = { left = { temperature = 0 } } }),
      add("equations", { unknowns = { u = {
        initial = 0, conductivity = 1, flux = tufa.product { "u", "flux" }, boundary = { left = { value = 1 } },
      } } }),
    }
    model:run { step = step, to = 0.03, first_step = 0.01, max_step = 0.01, accuracy = false, output = false }
    return model
  end
  local alone, within = solve(3), solve(12, "corner")
  for _, name in ipairs { "film", "pressure", "displacement_y", "concentration", "temperature", "u" } do
    near(within:mean(name, "corner"), alone:mean(name), 1e-5)
  end
end)

case("a pin sets the level of closed water", function()
  local model = with_water(strip(2))
  model:add("mixed-darcy", {
    initial = 0, steady_start = true, boundary = { left = { inflow = 1 }, right = { outflow = 1 } },
    pins = { gauge = { at = { 3.1, 0.2 }, pressure = 10 } },
  })
  near(model:probe("pressure", { 1.1, 0.7 }), 12, 1e-7)
  fails("can only set the level", function()
    local open = with_water(strip(1))
    open:add("mixed-darcy", {
      initial = 0, steady_start = true, boundary = { left = { pressure = 0 } },
      pins = { gauge = { at = 1, pressure = 1 } },
    })
    open:solve(false)
  end)
end)

case("regions and conditions that do not fit are refused", function()
  for words, options in pairs {
    ["did you mean 'sand'?"] = { regions = "snad" },
    ["a region's name, or a list"] = { regions = { 1 } },
    ["'right' has no face on the plugin's regions"] = { regions = "sand", boundary = { right = { pressure = 0 } } },
    ["lies outside the flow's regions"] = { regions = "sand", wells = { well = { at = 3, pressure = 0 } } },
  } do
    options.initial = 0
    fails(words, function() strip(1):add("mixed-darcy", options) end)
  end
end)
