local tufa = require "tufa"
local laws = require "physics.laws"
local harness = require "harness"
local case, near, fails = harness.case, harness.near, harness.fails

local RADIUS = 1e-3

local function rock(mesh, more, axisymmetric)
  local model = tufa.model { mesh = mesh, axisymmetric = axisymmetric }
  return model:define { permeability = 1, viscosity = 1, initial_porosity = 0.2 }:define(more or {})
end

local function line_source(x, y, k_x, k_y)
  k_x, k_y = k_x or 1, k_y or 1
  return function(s)
    return -math.log((s.x - x) ^ 2 / k_x + (s.y - y) ^ 2 / k_y) / (4 * math.pi * math.sqrt(k_x * k_y))
  end
end

local function steady_pressure(model, well, exact, sides)
  local boundary = {}
  for _, side in ipairs(sides) do
    boundary[side] = { pressure = exact }
  end
  well.radius = RADIUS
  model:add("mixed-darcy", { initial = 0, steady_start = true, boundary = boundary, wells = { well = well } })
  return model:mean "well_pressure"
end

local ON_LINE = -math.log(RADIUS) / (2 * math.pi)

case("the index holds on walls and corners, in square and in stretched cells", function()
  for _, rows in ipairs { 8, 200 } do
    local mesh = tufa.mesh.rectangle { size = { 8, 8 }, cells = { 8, rows } }
    for _, place in ipairs {
      { { 0, 0 }, 1 / 4, { "right", "top" } }, { { 8, 0 }, 1 / 4, { "left", "top" } },
      { { 0, 4 }, 1 / 2, { "right", "top", "bottom" } }, { { 4.5, 0 }, 1 / 2, { "left", "right", "top" } },
      { { 4.7, 4.21 }, 1, { "left", "right", "top", "bottom" } },
    } do
      local at, rate, sides = table.unpack(place)
      near(steady_pressure(rock(mesh), { at = at, injection_rate = rate }, line_source(at[1], at[2]), sides), ON_LINE,
        0.02)
    end
  end
end)

case("the index holds at the tip of any wedge", function()
  for _, degrees in ipairs { 30, 75, 120 } do
    local angle = math.rad(degrees)
    local mesh = tufa.mesh.rectangle { size = { 8, 8 }, cells = { 8, 8 } }:transform(function(s)
      return { s.x + s.y * math.cos(angle), s.y * math.sin(angle) }
    end)
    local well = { at = { 0, 0 }, injection_rate = degrees / 360 }
    near(steady_pressure(rock(mesh), well, line_source(0, 0), { "right", "top" }), ON_LINE, 0.02)
  end
end)

case("the index holds in anisotropic rock", function()
  local model = rock(tufa.mesh.rectangle { size = { 8, 8 }, cells = { 16, 16 } }, { permeability = { 25, 1 } })
  local found = steady_pressure(model, { at = { 4, 4 }, injection_rate = 1 }, line_source(4, 4, 25, 1),
    { "left", "right", "top", "bottom" })
  near(found, -math.log(RADIUS * (1 / 5 + 1) / 2) / (2 * math.pi * 5), 0.01)
end)

case("the index holds along flat and long cells, in 3D and on an axis", function()
  for _, height in ipairs { 0.04, 20 } do
    local box = tufa.mesh.box { size = { 6, 6, height }, cells = { 6, 6, 2 } }
    for _, place in ipairs {
      { 0, 0, 1 / 4, { "right", "back" } }, { 0, 3, 1 / 2, { "right", "front", "back" } },
      { 3.7, 3.2, 1, { "left", "right", "front", "back" } },
    } do
      local x, y, share, sides = table.unpack(place)
      local well = { from = { x, y, 0 }, to = { x, y, height }, injection_rate = share * height }
      near(steady_pressure(rock(box), well, line_source(x, y), sides), ON_LINE, 0.01)
    end
    local section = rock(tufa.mesh.rectangle { size = { 6, height }, cells = { 6, 2 } }, nil, true)
    local well = { from = { 0, 0 }, to = { 0, height }, injection_rate = height }
    near(steady_pressure(section, well, -math.log(6) / (2 * math.pi), { "right" }), ON_LINE, 0.01)
  end
end)

case("a level well feels the top and the bottom of a thin layer of flat cells", function()
  for _, layers in ipairs { 1, 9 } do
    local model = rock(tufa.mesh.box { size = { 100, 20, 1 }, cells = { 10, 2, layers } })
    local well = { from = { 45, 0, 0.4 }, to = { 45, 20, 0.4 }, injection_rate = 20 }
    local converging = -math.log(2 * math.pi * RADIUS * math.sin(0.4 * math.pi)) / (2 * math.pi)
    near(steady_pressure(model, well, 0, { "left", "right" }), 45 * 55 / 100 + converging, 0.01)
  end
end)

case("a point has its index on the corner of an octant, and on an axis", function()
  local function point_source(s) return 1 / (4 * math.pi * math.sqrt(s.x ^ 2 + s.y ^ 2 + s.z ^ 2)) end
  local octant = rock(tufa.mesh.box { size = { 0.1, 0.1, 0.1 }, cells = { 5, 5, 5 } })
  near(steady_pressure(octant, { at = { 0, 0, 0 }, injection_rate = 1 / 8 }, point_source, { "right", "back", "top" }),
    1 / (4 * math.pi * RADIUS), 0.01)
  local half = rock(tufa.mesh.rectangle { size = { 0.1, 0.1 }, cells = { 5, 5 } }, nil, true)
  near(steady_pressure(half, { at = { 0, 0 }, injection_rate = 1 / 2 }, point_source, { "right", "top" }),
    1 / (4 * math.pi * RADIUS), 0.01)
end)

-- Between two open ends, the place of a source shows in how its water divides.
case("a screen acts at its own depth", function()
  for _, screen in ipairs { { 1.1, 1.3 }, { 1.7, 2.9 } } do
    local model = rock(tufa.mesh.box { size = { 4, 4, 4 }, cells = { 2, 2, 4 } })
    local well = { from = { 0, 0, screen[1] }, to = { 0, 0, screen[2] }, injection_rate = 1 }
    steady_pressure(model, well, 0, { "bottom", "top" })
    near(model:outflow("flux", "top"), (screen[1] + screen[2]) / 8, 0.01)
  end
end)

-- A tank of capacity 1, whose pressure is nearly even.
local function tank(well)
  local model = rock(tufa.mesh.rectangle { size = { 1, 1 }, cells = { 4, 4 } },
    { permeability = 1e4, fluid_compressibility = 5 })
  well.from, well.to = { 0.4, 0.2 }, { 0.4, 0.9 }
  local flow = model:add("mixed-darcy", { initial = 0, wells = { well = well } })
  return function(to)
    model:run { step = flow, to = to, output = false }
    return model:mean "pressure", (model:range "well_control")
  end, model
end

case("a rate holds until its limit does, and again once it can", function()
  local floor = tufa.time_table { { 0.1, -0.05 }, { 0.1, -1 }, { 0.12, -1 }, { 0.12, 0 } }
  local run, model = tank { production_rate = 1, min_pressure = floor }
  for _, expected in ipairs { { 0.04, -0.04, 1 }, { 0.1, -0.05, 3 }, { 0.12, -0.07, 1 }, { 0.2, -0.07, 0 } } do
    local pressure, control = run(expected[1])
    near(pressure, expected[2], 2e-3)
    assert(control == expected[3] or expected[3] == 3 and control == 0 and model:mean "well_production_rate" < 1e-6)
  end
  near(tank { injection_rate = 1, max_pressure = 0.03 }(0.1), 0.03, 1e-3)
end)

case("a limit gives the rate that the rock allows", function()
  for _, ends in ipairs { {}, { right = { pressure = 1 } } } do
    local model = rock(tufa.mesh.interval { size = 2, cells = 9 })
    ends.left = { pressure = 1 }
    model:add("mixed-darcy", {
      initial = 0, steady_start = true, boundary = ends,
      wells = { well = { at = 1, production_rate = 9, min_pressure = 0 } },
    })
    near(model:mean "well_production_rate", ends.right and 2 or 1, 1e-8)
    assert(model:range "well_control" == 3 and model:range "well_pressure" == 0)
  end
end)

case("a well that only produces shuts, and opens again", function()
  local run = tank {
    direction = "production", pressure = tufa.time_table { { 1, -0.1 }, { 1, 0.1 }, { 2, 0.1 }, { 2, -0.15 } },
  }
  near(run(1), -0.1, 1e-4)
  local pressure, control = run(2)
  near(pressure, -0.1, 1e-4)
  assert(control == 0)
  near(run(3), -0.15, 1e-4)
end)

case("a well changes its direction and its control in time, and shuts", function()
  local run = tank {
    injection_rate = tufa.time_table { { 1, 0.1 }, { 1, 0 } }, production_rate = tufa.after(1, 0.05),
    shut = tufa.time_table { { 2, 0 }, { 2, 1 }, { 3, 1 }, { 3, 0 } }, pressure = -0.1,
    pressure_control = tufa.after(4, 1),
  }
  for time, expected in ipairs { { 0.1, 1 }, { 0.05, 1 }, { 0.05, 0 }, { 0, 1 }, { -0.1, 2 } } do
    local pressure, control = run(time)
    assert(math.abs(pressure - expected[1]) < 1e-5 and control == expected[2], time)
  end
end)

-- Two layers, 1 and 3 times as permeable, with nothing between them and a well down their left ends.
local function two_layers(well, ends)
  local mesh = tufa.mesh.rectangle { size = { 1, 3 }, cells = { 10, 3 } }
  mesh:add_region("lower", function(s) return s.y < 1 end):add_region("upper", function(s) return s.y > 2 end)
  mesh:add_boundary("low_end", function(s) return s.x == 1 and s.y <= 1 end)
  mesh:add_boundary("high_end", function(s) return s.x == 1 and s.y >= 2 end)
  local model = rock(mesh, { permeability = tufa.by_region { 1, upper = 3 } })
  well.from, well.to = { 0, 3 }, { 0, 0 }
  return model, model:add("mixed-darcy", {
    regions = { "lower", "upper" }, initial = 0, steady_start = true, boundary = ends, wells = { well = well },
  })
end

case("a rate divides by the layers' own pressures", function()
  local model = two_layers({ production_rate = 2 }, { low_end = { pressure = 1 }, high_end = { pressure = 0 } })
  near(model:mean "well_pressure", -0.25, 2e-3)
  near(model:integrate("fluid_production", "lower"), 1.25, 2e-3)
  near(model:mean "well_production_rate", 2)
  model = two_layers({ production_rate = 2 }, { low_end = { pressure = 1 } })
  near(model:mean("pressure", "upper"), -1, 2e-3)
end)

case("a shut well carries one layer's water into the other", function()
  local ends = { low_end = { pressure = 1 }, high_end = { pressure = 0 } }
  local model, flow = two_layers({ production_rate = 1, shut = 1 }, ends)
  local salt = model:add("eg-transport", {
    regions = { "lower", "upper" }, initial = tufa.by_region { 0, lower = 5 }, boundary = { low_end = { inflow = 5 } },
  })
  model:run { step = { flow, salt }, to = 0.05, output = false }
  near(model:mean "well_injection_rate", 0.75, 2e-3)
  near(model:mean "well_concentration", 5, 1e-6)
  near(0.2 * model:integrate("concentration", "upper"), 0.05 * 5 * model:mean "well_injection_rate", 1e-3)
end)

case("what a well produces is mixed by rate, and another well can inject it", function()
  local model, flow = two_layers({ production_rate = 4 }, { low_end = { pressure = 0 }, high_end = { pressure = 0 } })
  model:define { thermal_conductivity = 0, solid_heat_capacity = 1e6 }
  local heat = model:add("heat", {
    regions = { "lower", "upper" }, initial = tufa.by_region { 20, lower = 60 },
    boundary = { low_end = { inflow = 60 }, high_end = { inflow = 20 } },
  })
  model:run { step = { flow, heat }, to = 0.1, output = false }
  near(model:mean "well_temperature", 30, 1e-6)

  model = rock(tufa.mesh.interval { size = 1, cells = 20 })
  local salt = model:add("eg-transport", {
    initial = function(s) return s.x end, wells = { back = { concentration = "out_concentration" } },
  })
  flow = model:add("mixed-darcy", { initial = 0, wells = {
    back = { at = 0.01, injection_rate = 1 }, out = { at = 0.99, production_rate = 1 },
  } })
  model:run { step = { flow, salt }, to = 0.3, output = false }
  near(model:mean "concentration", 0.5, 1e-4)
end)

case("a script's own field keeps the name that a well's report would have", function()
  local model = rock(tufa.mesh.interval { size = 1, cells = 4 }, { well_control = 7, well_concentration = 8 })
  model:add("mixed-darcy", { initial = 0, wells = { well = { at = 0.5, pressure = 0 } } })
  model:add("eg-transport", { initial = 1 })
  assert(model:range "well_control" == 7 and model:range "well_concentration" == 8)
  assert(model:define { well_control = 9 }:range "well_control" == 9)
end)

case("a well at rest in water that is heavier with depth takes nothing", function()
  for dimension = 2, 3 do
    local up = dimension == 2 and "y" or "z"
    local model = rock(harness.unstructured(dimension):refine(), {
      gravity = dimension == 2 and { 0, -1 } or { 0, 0, -1 }, fluid_density = function(s) return 3 - 2 * s[up] end,
    })
    local from, to = { 0.3, 0.4, 0.9 }, { 0.7, 0.6, 0.1 }
    local depth = 1 - 0.9
    if dimension == 2 then
      from, to = { 0.3, 0.9 }, { 0.7, 0.1 }
    end
    local at_rest = { pressure = function(s) return (1 - s[up]) + (1 - s[up]) ^ 2 end }
    model:add("mixed-darcy", {
      initial = 0, steady_start = true, boundary = { top = at_rest, right = at_rest },
      wells = { well = { from = from, to = to, radius = RADIUS, pressure = depth + depth ^ 2 } },
    })
    assert(model:mean "well_injection_rate" + model:mean "well_production_rate" < 1e-9)
    assert(select(2, model:range "flux") < 1e-9)
  end
end)

case("layered water stays at rest for long on an unstructured mesh", function()
  local model = rock(harness.unstructured(2):refine():transform(function(s) return { 2 * s.x, s.y } end), {
    gravity = { 0, -1 }, fluid_density = laws.density.linear { fresh = 40, slope = 1 },
  })
  local flow = model:add("mixed-darcy", { initial = 0 })
  local salt = model:add("eg-transport", { initial = function(s) return 1 - s.y end })
  model:run { step = { flow, salt }, to = 100, output = false }
  assert(select(2, model:range(function(s) return math.abs(s.concentration - 1 + s.y) end)) < 1e-5)
end)

case("a sharp, level interface stays at rest", function()
  local model = rock(tufa.mesh.box { size = { 3, 2, 1 }, cells = { 3, 3, 6 } }, {
    gravity = { 0, 0, -1 }, fluid_density = function(s) return s.z < 0.5 and 2 or 1 end,
  })
  model:add("mixed-darcy", { initial = 0, steady_start = true })
  assert(select(2, model:range "flux") < 1e-10)
end)

case("controls that cannot be meant are refused", function()
  for words, well in pairs {
    ["say by pressure_control"] = { pressure = 1, injection_rate = 1 },
    ["needs both a rate and a pressure"] = { pressure = 1, pressure_control = 1 },
    ["has a limit with no rate"] = { injection_rate = 1, min_pressure = 0 },
    ["against its direction"] = { injection_rate = 1, direction = "production" },
    ["needs a radius"] = { production_rate = 1, min_pressure = 0 },
    ["too small for its radius"] = { pressure = 1, radius = 0.3 },
  } do
    well.at = { 0.4, 0.6 }
    fails(words, function()
      local model = rock(tufa.mesh.rectangle { size = { 1, 1 }, cells = { 4, 4 } })
      model:add("mixed-darcy", { initial = 0, boundary = { left = { pressure = 0 } }, wells = { well = well } })
      model:solve(false)
    end)
  end
end)

case("a line with no radius divides its rate by the permeabilities, on any mesh", function()
  for _, n in ipairs { 2, 4 } do
    local mesh = tufa.mesh.box { size = { 4, 4, 4 }, cells = { n, n, 2 * n } }
    mesh:add_region("lower", function(s) return s.z < 2 end)
    local model = rock(mesh, { permeability = function(s) return s.z < 2 and 1 or 3 end })
    model:add("mixed-darcy", {
      initial = 0, steady_start = true, boundary = { right = { pressure = 0 } },
      wells = { well = { from = { 0, 0, 1 }, to = { 0, 0, 4 }, injection_rate = 7 } },
    })
    near(model:integrate("fluid_injection", "lower"), 1, 1e-9)
  end
end)

case("a well that is held shut by its limit takes no water from a solid", function()
  local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 4 } }:define {
    youngs_modulus = 1e8, poisson_ratio = 0, biot_coefficient = 1, initial_porosity = 0.3, permeability = 1e-12,
    viscosity = 1e-3,
  }
  local solid = model:add("poroelastic", {
    boundary = { left = "fixed", right = { normal_traction = tufa.after(0, 1e5) } },
  })
  local flow = model:add("mixed-darcy", {
    initial = 0, wells = { pump = { at = { 0.4 }, production_rate = 1e-6, min_pressure = -1e4 } },
  })
  model:run { step = require "physics.schemes".fixed_stress { flow = flow, solid = solid }, to = 100 }
  near(model:mean "pressure", -1e5, 1e-4)
end)
