-- Orders of convergence in L2 over the full turn, on an unstructured square with the axis as its left side. They
-- are those of manufactured.lua. Each solution is made of g = exp(−x²), and the sine and cosine of 2y + 0.3.
local tufa = require "tufa"
local verify = require "support.verify"

---@param shape fun(x: number, gS: number, gC: number): tufa.Value
---@return tufa.Law
local function made_of(shape)
  return function(s)
    local g = math.exp(-s.x * s.x)
    return shape(s.x, g * math.sin(2 * s.y + 0.3), g * math.cos(2 * s.y + 0.3))
  end
end

local radial, axial = 2.3, 0.9 -- the conductivities
local scalar = made_of(function(_, gS) return gS end)
local conducted = made_of(function(x, gS, gC) return { 2 * radial * x * gS, -2 * axial * gC } end)
local spreading = made_of(function(x, gS) return (4 * radial * (1 - x * x) + 4 * axial) * gS end)

-- A flux with no divergence, and what it adds to the source.
local function carrier(s) return { 2 * s.x, 3 - 4 * s.y } end
local source = tufa.law(function(s) return s.spreading + s.q[1] * s.slope[1] + s.q[2] * s.slope[2] end, {
  spreading = spreading, q = carrier, slope = made_of(function(x, gS, gC) return { -2 * x * gS, 2 * gC } end),
})

---@param model tufa.Model
---@param name string
---@param exact tufa.Field
---@return number
local function l2_error(model, name, exact)
  return math.sqrt(model:integrate(tufa.law(function(s)
    local miss = s[name] - s.exact
    return type(miss) == "number" and miss * miss or miss[1] ^ 2 + miss[2] ^ 2
  end, { exact = exact })))
end

---@param model tufa.Model
---@return table<string, number>
local function elasticity(model)
  local lame, G = 2, 1
  local exact = made_of(function(x, gS, gC) return { 0.1 * x * gS, 0.05 * gC } end)
  model:define {
    bulk_modulus = lame + 2 * G / 3, poisson_ratio = lame / (2 * (lame + G)),
    body_force = made_of(function(x, gS, gC)
      return {
        -0.1 * ((lame + G) * (4 * x ^ 3 - 6 * x) + G * (4 * x ^ 3 - 12 * x)) * gS,
        -0.1 * ((lame + G) * (2 - 4 * x * x) + G * (2 * x * x - 4)) * gC,
      }
    end),
  }
  local on_top = made_of(function(x, gS, gC)
    return { 0.1 * G * x * gC, 0.1 * (lame * (1 - 2 * x * x) - 2 * G) * gS }
  end)
  model:add("poroelastic", {
    boundary = { right = { displacement = exact }, bottom = { displacement = exact }, top = { traction = on_top } },
  })
  return { displacement = l2_error(model, "displacement", exact) }
end

---@param model tufa.Model
---@return table<string, number>
local function flow(model)
  model:define { permeability = { radial, axial }, viscosity = 1, initial_porosity = 0.2, fluid_source = spreading }
  local on_top = made_of(function(_, _, gC) return -2 * axial * gC end)
  model:add("mixed-darcy", {
    initial = 0, steady_start = true,
    boundary = { right = { pressure = scalar }, bottom = { pressure = scalar }, top = { outflow = on_top } },
  })
  return { pressure = l2_error(model, "pressure", scalar), flux = l2_error(model, "flux", conducted) }
end

---@param model tufa.Model
---@return table<string, number>
local function transport(model)
  model:define { porosity = 0.2, flux = carrier, effective_diffusion = { radial, axial }, solute_source = source }
  local given = { concentration = scalar }
  model:step(model:add("eg-transport", { initial = 0, boundary = { right = given, bottom = given, top = given } }), 1e9)
  return { concentration = l2_error(model, "concentration", scalar) }
end

---@param model tufa.Model
---@return table<string, number>
local function equation(model)
  local given = { value = scalar }
  model:add("equations", { steady_start = true, unknowns = { u = {
    initial = 0, conductivity = { radial, axial }, flux = tufa.product { "u", carrier }, source = source,
    boundary = { right = given, bottom = given, top = given },
  } } })
  return { equations = l2_error(model, "u", scalar) }
end

local errors, sizes = {}, {}
for refinements = 0, verify.full and 4 or 3 do
  local mesh = verify.unstructured(2, refinements)
  table.insert(sizes, 2 ^ -refinements)
  for _, solve in ipairs { elasticity, flow, transport, equation } do
    for name, error in pairs(solve(tufa.model { mesh = mesh, axisymmetric = true })) do
      errors[name] = errors[name] or {}
      table.insert(errors[name], error)
    end
  end
end

local plot = {
  title = "Manufactured solutions about an axis", x_label = "h, relative to the coarsest mesh", y_label = "L2 error",
  x_log = true, y_log = true,
}
for _, expected in ipairs {
  { "displacement", 3 }, { "flux", 2 }, { "pressure", 1 }, { "concentration", 2 }, { "equations", 2 },
} do
  verify.order(expected[1], errors[expected[1]], expected[2])
  table.insert(plot, { x = sizes, y = errors[expected[1]], label = expected[1] })
end
tufa.plot("plot.png", plot)
verify.finish()
