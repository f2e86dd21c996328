-- Small random problems for every plugin, with default options. Each is at rest until its clock
-- starts. A problem draws its numbers once, and gives
--
--   duration   of the run
--   datum      that may be added to its pressures or temperatures, if any
--   is_linear  whether its results are proportional to the frame's load
--   is_axisymmetric  and so cannot be moved or turned
--   build      a function of a frame that gives the model, its step, and the fields to compare
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"
local laws = require "physics.laws"
local schemes = require "physics.schemes"

local function between(least, greatest) return least + (greatest - least) * math.random() end
local function decades(least, greatest) return 10 ^ between(least, greatest) end
local function sometimes() return math.random() < 0.5 end

local function patchy(grid, mean, spread)
  local values = {}
  for cell = 1, #grid.cells do
    values[cell] = mean * decades(-spread, spread)
  end
  return values
end

-- Sudden, ramped, a pulse, or a tent.
local function random_history(duration)
  local early, late = between(0.1, 0.4) * duration, between(0.5, 0.9) * duration
  return ({
    { { 0, 1 } }, { { between(0.2, 1.5) * duration, 1 } }, { { 0, 1 }, { late, 1 }, { late, 0.4 } },
    { { early, 1 }, { late, 0.3 } },
  })[math.random(4)]
end

local function random_point()
  return { between(0.3, 0.7), between(0.3, 0.7), between(0.3, 0.7) }
end

local function less(name, rest)
  return tufa.law(function(s) return s.value - s.rest end, { value = name, rest = rest })
end

local function stretched(frame, shares)
  return frame.dimension == 1 and shares[1] or frame:tensor(shares)
end

local problems = {}

function problems.flow(grid, size)
  local k, phi, c_f, drop = decades(-18, -11), between(0.05, 0.4), sometimes() and 4e-10 or 0, 1e3
  local duration = size[1] ^ 2 * 1e-3 * phi * 4e-10 / k * decades(-1.5, 0.5)
  local permeability, shares = patchy(grid, k, between(0, 1.5)), { 1, decades(-1, 0), decades(-1, 0) }
  local histories, well = { random_history(duration), random_history(duration) }, random_point()
  local flux, weight, inlet = k / 1e-3 * drop / size[1], sometimes() and 9.81, math.random(3)
  local section = (size[2] or 1) * (size[3] or 1)
  local function build(frame)
    local model = frame:model()
    model:define {
      initial_porosity = phi, viscosity = 1e-3, fluid_compressibility = c_f,
      permeability = tufa.product { frame:by_cell(permeability), stretched(frame, shares) },
      rest = function(s) return frame.datum + (weight or 0) * 1000 * size[1] * frame:fraction(s, 1) end,
      gravity = weight and frame:vector { weight } or nil, fluid_density = weight and 1000 or nil,
      fluid_source = inlet == 3 and frame:history(histories[1], frame.load * flux / size[1]) or nil,
    }
    local left = ({
      { pressure = frame:history(histories[1], frame.load * drop, frame.datum) },
      { inflow = frame:history(histories[1], frame.load * flux) },
    })[inlet]
    local flow = model:add("mixed-darcy", {
      solver = frame.solver, initial = "rest", boundary = frame:boundary { left = left, right = { pressure = "rest" } },
      wells = {
        pump = {
          at = frame:point(well), production_rate = frame:history(histories[2], frame.load * flux * section / 4),
        },
      },
    })
    return model, flow, { pressure = less("pressure", "rest"), flux = "flux" }
  end
  return { duration = duration, datum = 2e7, is_linear = true, build = build }
end

local function elastic_rock(grid)
  return { modulus = patchy(grid, decades(9, 10.5), between(0, 0.7)), nu = between(0.05, 0.4) }
end

function problems.solid(grid)
  local rock, history, support = elastic_rock(grid), random_history(1), sometimes() and "roller" or "free"
  local function build(frame)
    local model = frame:model()
    model:define { youngs_modulus = frame:by_cell(rock.modulus), poisson_ratio = rock.nu }
    local solid = model:add("poroelastic", {
      solver = frame.solver,
      boundary = frame:boundary({
        left = { normal_traction = frame:history(history, -1e3 * frame.load, -frame.datum) }, right = "fixed",
      }, support),
    })
    return model, solid, { dilation = "dilation", displacement = not frame.changes.datum and "displacement" or nil }
  end
  return { duration = 1, datum = 2e7, is_linear = true, build = build }
end

function problems.consolidation(grid, size)
  local rock, k, alpha = elastic_rock(grid), decades(-19, -13), sometimes() and 1 or between(0.5, 1)
  local phi, c_f = between(0.05, 0.4), sometimes() and 4e-10 or 0
  local duration = size[1] ^ 2 * 1e-3 * (phi * c_f + 1 / rock.modulus[1]) / k * decades(-2, -0.5)
  local history, permeability = random_history(duration), patchy(grid, k, between(0, 1))
  local support = sometimes() and "roller" or "free"
  local function build(frame)
    local model = frame:model()
    model:define {
      youngs_modulus = frame:by_cell(rock.modulus), poisson_ratio = rock.nu, biot_coefficient = alpha,
      initial_porosity = phi, viscosity = 1e-3, fluid_compressibility = c_f, permeability = frame:by_cell(permeability),
    }
    local load = { normal_traction = frame:history(history, -1e3 * frame.load, -1.5 * frame.datum) }
    local solid = model:add("poroelastic", {
      solver = frame.solver, boundary = frame:boundary({ left = load, right = "roller", top = support }, "roller"),
    })
    local flow = model:add("mixed-darcy", {
      solver = frame.solver, initial = frame.datum, boundary = frame:boundary { left = { pressure = frame.datum } },
    })
    local step = schemes.fixed_stress { flow = flow, solid = solid }
    return model, step, { pressure = less("pressure", frame.datum), dilation = "dilation" }
  end
  return { duration = duration, datum = 2e7, is_linear = true, build = build }
end

-- A piston pushes rock that yields or creeps, and may draw back.
function problems.material(grid, size)
  local rock, history, kind = elastic_rock(grid), random_history(1), math.random(3)
  local strength, support = 1e-6 * rock.modulus[1], sometimes() and "roller" or "free"
  local function build(frame)
    local model, limit = frame:model(), strength * frame.load
    model:define { youngs_modulus = frame:by_cell(rock.modulus), poisson_ratio = rock.nu }
    local solid = model:add("poroelastic", {
      solver = frame.solver,
      material = ({
        laws.material.von_mises { yield_stress = limit, hardening_modulus = rock.modulus[1] / 20 },
        laws.material.drucker_prager {
          cohesion = limit / 4, friction_angle = 20, dilation_angle = 10, hardening_modulus = rock.modulus[1] / 20,
        },
        laws.material.power_law_creep { creep_rate = 2e-6 * frame.load, reference_stress = limit, creep_exponent = 3 },
      })[kind],
      boundary = frame:boundary({
        left = { normal_displacement = frame:history(history, -3e-6 * size[1] * frame.load) }, right = "fixed",
      }, support),
    })
    return model, solid, { dilation = "dilation", displacement = "displacement", stress = "stress_1" }
  end
  return { duration = 1, is_linear = true, build = build }
end

-- Water crosses the model from the left, and displaces part of a pore volume.
local function throughflow(grid, size)
  local phi, flux, permeability = between(0.1, 0.4), decades(-9, -4), patchy(grid, 1e-13, between(0, 0.7))
  local duration = phi * size[1] / flux * between(0.3, 1)
  local pumping = sometimes() and { { 0, 1 } } or random_history(duration)
  local function add_to(model, frame)
    model:define { initial_porosity = phi, viscosity = 1e-3, permeability = frame:by_cell(permeability) }
    return model:add("mixed-darcy", {
      solver = frame.solver, initial = 0,
      boundary = frame:boundary { left = { inflow = frame:history(pumping, flux) }, right = { pressure = 0 } },
    })
  end
  return { add_to = add_to, duration = duration, phi = phi, flux = flux }
end

function problems.transport(grid, size)
  local water = throughflow(grid, size)
  local history, kind = random_history(water.duration), sometimes() and "inflow" or "concentration"
  local decay, sorption = sometimes() and between(0, 2) / water.duration or nil, sometimes() and between(0, 0.2) or nil
  local dispersivity = sometimes() and size[1] * decades(-2.5, -0.7) or nil
  local function build(frame)
    local model = frame:model()
    local flow = water.add_to(model, frame)
    model:define {
      longitudinal_dispersivity = dispersivity, transverse_dispersivity = dispersivity and dispersivity / 10,
      decay_rate = decay, sorption = sorption,
    }
    local transport = model:add("eg-transport", {
      solver = frame.solver, initial = frame.datum,
      boundary = frame:boundary { left = { [kind] = frame:history(history, frame.load, frame.datum) } },
    })
    return model, { flow, transport }, { concentration = less("concentration", frame.datum) }
  end
  return { duration = water.duration, datum = not decay and 1e4 or nil, is_linear = true, build = build }
end

function problems.heat(grid, size)
  local water = throughflow(grid, size)
  local histories = { random_history(water.duration), random_history(water.duration) }
  local conductivity = 4.18e6 * water.flux * size[1] * decades(-2, 0.5)
  local power = sometimes() and 1e4 / water.duration
  local function build(frame)
    local model = frame:model()
    local flow = water.add_to(model, frame)
    model:define {
      thermal_conductivity = conductivity, solid_heat_capacity = 2.2e6,
      heat_source = power and frame:history(histories[2], frame.load * power) or nil,
    }
    local heat = model:add("heat", {
      solver = frame.solver, initial = frame.datum,
      boundary = frame:boundary {
        left = { temperature = frame:history(histories[1], 0.01 * frame.load, frame.datum) },
      },
    })
    return model, { flow, heat }, { temperature = less("temperature", frame.datum) }
  end
  return { duration = water.duration, datum = 150, is_linear = true, build = build }
end

function problems.calcite(grid, size)
  local water = throughflow(grid, size)
  local area, saturated = decades(1, 3), between(0.5, 2)
  local rate = decades(-0.5, 1) * water.phi * saturated / area / water.duration
  local function build(frame)
    local model = frame:model()
    local flow = water.add_to(model, frame)
    model:define { porosity = laws.porosity.rigid(), surface_area = area }
    local transport = model:add("eg-transport", {
      solver = frame.solver, initial = saturated, boundary = frame:boundary { left = { inflow = 0 } },
    })
    local chemistry = model:add("calcite-chemistry", {
      rate = function(s) return rate * (1 - s.concentration / saturated) end,
    })
    local fields = { concentration = less("concentration", saturated), chemical_porosity = "chemical_porosity" }
    return model, { chemistry, flow, transport }, fields
  end
  return { duration = water.duration, build = build }
end

function problems.geochemistry(grid, size)
  local water, acid = throughflow(grid, size), decades(-4, -3)
  local rate = decades(-1.5, -0.5) * water.phi / water.duration
  local function build(frame)
    local model = frame:model()
    local flow = water.add_to(model, frame)
    model:define { porosity = laws.porosity.rigid(), temperature = 25 }
    local chemistry, transport = geochemistry.add(model, {
      waters = {
        resident = { pH = "charge", Ca = "Calcite", C = 1e-3 }, injected = { pH = "charge", C = 1e-3, Cl = acid },
      },
      minerals = { Calcite = { amount = 100, rate = laws.mineral.two_thirds { k = rate } } },
      pressure = 0, -- the flow's may be any, and is no absolute one
      initial = "resident", inflow = { [frame:name "left"] = "injected" }, transport = { solver = frame.solver },
    })
    return model, { chemistry, flow, transport }, { chloride = "total(Cl)", calcite = less("Calcite", 100) }
  end
  return { duration = water.duration, build = build }
end

function problems.leaks(grid, size)
  local k, drop = decades(-18, -11), 1e3
  local duration = size[1] ^ 2 * 1e-3 * 0.2 * 4e-10 / k * decades(-1, 0.5)
  local permeability, history = patchy(grid, k, between(0, 1)), random_history(duration)
  local ease, leak, is_drain = k / 1e-3 / size[1], decades(-1, 2), sometimes()
  local outlet, stiffening = decades(-1, 4) * ease, between(0, 1.5)
  local function build(frame)
    local model = frame:model()
    local function rise(s) return (s.pressure - frame.datum) / (drop * frame.load) end
    model:define {
      initial_porosity = 0.2, viscosity = 1e-3, fluid_compressibility = 4e-10,
      permeability = tufa.product {
        frame:by_cell(permeability), function(s) return math.exp(stiffening * rise(s)) end,
      },
      fluid_source = function(s) return -leak * ease / size[1] * drop * frame.load * rise(s) end,
    }
    local flow = model:add("mixed-darcy", { solver = frame.solver, initial = frame.datum, boundary = frame:boundary {
      left = { pressure = frame:history(history, frame.load * drop, frame.datum) },
      right = { [is_drain and "drain_pressure" or "pressure"] = frame.datum, transfer_coefficient = outlet },
    } })
    return model, flow, { pressure = less("pressure", frame.datum) }
  end
  return { duration = duration, datum = 2e7, is_linear = true, build = build }
end

-- A carried unknown, whose conductivity follows it, trades with one that stays.
function problems.equations(grid, size)
  local speed, capacity = decades(-9, -3), decades(-1, 6)
  local duration = capacity * size[1] / speed * between(0.3, 1)
  local conductivity = patchy(grid, speed * size[1] * decades(-2, 0), between(0, 0.5))
  local history = random_history(duration)
  local trade, is_fixed = capacity / duration * decades(-1, 2), sometimes()
  local function build(frame)
    local model = frame:model()
    local left = is_fixed and { value = frame:history(history, frame.load, frame.datum) }
      or { inflow = frame:history(history, speed * frame.load) }
    local stage = model:add("equations", { solver = frame.solver, unknowns = {
      u = {
        initial = frame.datum, storage = function(s) return capacity * s.u end,
        conductivity = tufa.product {
          frame:by_cell(conductivity), function(s) return 1 + ((s.u - frame.datum) / frame.load) ^ 2 end,
        },
        flux = tufa.product { less("u", frame.datum), frame:vector { speed } },
        source = function(s) return trade * (s.v - s.u) end,
        boundary = frame:boundary { left = left, right = "free" },
      },
      v = { initial = frame.datum, source = function(s) return trade / capacity * (s.u - s.v) end },
    } })
    return model, stage, { u = less("u", frame.datum), v = less("v", frame.datum) }
  end
  return { duration = duration, datum = 300, is_linear = true, build = build }
end

function problems.reactions(grid, size)
  local water = throughflow(grid, size)
  local rate, half = decades(-0.5, 0.3) * water.phi / water.duration, decades(-0.5, 1)
  local function build(frame)
    local model = frame:model()
    local flow = water.add_to(model, frame)
    local network = model:add("reactions", { immobile = { biomass = 0 }, reactions = { growth = {
      rate = function(s) return rate * frame.load * s.food / (s.food + half * frame.load) end,
      stoichiometry = { food = -1, biomass = 0.4 },
    } } })
    local transport = model:add("eg-transport", { solver = frame.solver, solutes = {
      food = { initial = 0, boundary = frame:boundary { left = { inflow = frame.load } } },
    } })
    return model, { network, flow, transport }, { food = "food", biomass = "biomass" }
  end
  return { duration = water.duration, is_linear = true, build = build }
end

-- A screen with a rate and a limit, in the part of the rock that is a reservoir, under layered water.
function problems.wells(grid, size)
  local k, drop, permeability = decades(-16, -11), 1e3, patchy(grid, 1, between(0, 0.7))
  local duration = size[1] ^ 2 * 1e-3 * 0.2 * 4e-10 / k * decades(0, 1)
  local rate = k / 1e-3 * drop / size[1] * (size[2] or 1) * (size[3] or 1) * decades(-0.3, 0.5)
  local history, first, last = random_history(duration), random_point(), random_point()
  local function build(frame)
    local model = frame:model(function(mesh)
      return mesh:add_region("reservoir", function(s) return frame:fraction(s, 1) < 0.85 end)
    end)
    model:define {
      initial_porosity = 0.2, viscosity = 1e-3, fluid_compressibility = 4e-10,
      permeability = tufa.product { frame:by_cell(permeability), k },
    }
    local well = {
      radius = size[1] * 1e-3, production_rate = frame:history(history, frame.load * rate),
      min_pressure = frame.datum - frame.load * drop,
    }
    well[frame.dimension == 1 and "at" or "from"] = frame:point(first)
    well.to = frame.dimension > 1 and frame:point(last) or nil
    local flow = model:add("mixed-darcy", {
      solver = frame.solver, regions = "reservoir", initial = frame.datum, wells = { pump = well },
      boundary = frame:boundary { left = { pressure = frame.datum } },
    })
    return model, flow, { pressure = less("pressure", frame.datum), bore = less("pump_pressure", frame.datum) }
  end
  return { duration = duration, datum = 2e7, is_linear = true, build = build }
end

-- A plate presses rock that cements meanwhile.
function problems.plate(grid)
  local rock, history, growth = elastic_rock(grid), random_history(1), between(0.2, 2)
  local function build(frame)
    local model = frame:model()
    model:define {
      youngs_modulus = tufa.product { frame:by_cell(rock.modulus), frame:history({ { 1, 1 } }, growth, 1) },
      poisson_ratio = rock.nu,
    }
    local plate = { normal_traction = frame:history(history, -1e3 * frame.load), rigid = true }
    local solid = model:add("poroelastic", {
      solver = frame.solver, stiffening = "incremental", boundary = frame:boundary { left = plate, right = "fixed" },
    })
    return model, solid, { dilation = "dilation", displacement = "displacement" }
  end
  return { duration = 1, is_linear = true, build = build }
end

-- A sealed cylinder is heated from outside, and its water expands. In 3D it is a block.
function problems.expansion(grid, size)
  local rock, is_axisymmetric = elastic_rock(grid), grid.dimension < 3
  local duration = size[1] ^ 2 * 2.5e6 / 2 * decades(-0.7, 0)
  local permeability, history = patchy(grid, decades(-19, -18), between(0, 0.5)), random_history(duration)
  local function build(frame)
    local model = frame:model(nil, is_axisymmetric)
    model:define {
      youngs_modulus = frame:by_cell(rock.modulus), poisson_ratio = rock.nu, biot_coefficient = 0.8,
      initial_porosity = 0.2, viscosity = 1e-3, fluid_compressibility = 4e-10,
      permeability = frame:by_cell(permeability),
      thermal_conductivity = 2, solid_heat_capacity = 2e6,
      free_dilation = laws.expansion.thermal { linear = 1e-5 },
      fluid_dilation = laws.expansion.thermal { linear = 1e-4 },
    }
    local solid = model:add("poroelastic", {
      solver = frame.solver, boundary = frame:boundary { left = "roller", bottom = "roller", front = "roller" },
    })
    local flow = model:add("mixed-darcy", { solver = frame.solver, initial = 0 })
    local heat = model:add("heat", {
      solver = frame.solver, initial = frame.datum,
      boundary = frame:boundary { right = { temperature = frame:history(history, 1e-3 * frame.load, frame.datum) } },
    })
    return model, { heat, schemes.fixed_stress { flow = flow, solid = solid } }, { pressure = "pressure" }
  end
  return { duration = duration, is_linear = true, is_axisymmetric = is_axisymmetric, build = build }
end

return problems
