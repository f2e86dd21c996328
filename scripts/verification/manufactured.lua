-- Orders of convergence in L2 on unstructured meshes, in 2D and 3D. Each solution is a plane wave
-- sin(w·x + 0.3), whose derivatives are plain, and the tensors are full and not aligned with it.
local tufa = require "tufa"
local verify = require "support.verify"

local tensors = {
  [2] = { { 2.3, 0.9 }, { 0.9, 1.1 } },
  [3] = { { 2.3, 0.9, -0.4 }, { 0.9, 1.4, 0.3 }, { -0.4, 0.3, 0.9 } },
}
local waves = { [2] = { 3, -2 }, [3] = { 1.5, -1, 1.2 } }
local directions = { [2] = { 1, 0.7 }, [3] = { 1, 0.7, -0.5 } }

---@param a number[]
---@param b number[]
---@return number
local function dot(a, b)
  return a[1] * b[1] + a[2] * b[2] + (a[3] or 0) * (b[3] or 0)
end

---@param count integer
---@param entry fun(i: integer): any
---@return any[]
local function list(count, entry)
  local entries = {}
  for i = 1, count do
    entries[i] = entry(i)
  end
  return entries
end

--- `amplitude`, which may be a vector, times the sine or cosine of the wave.
---@param amplitude tufa.Value
---@param shape fun(x: number): number
---@param w number[]
---@return tufa.Field
local function wave(amplitude, shape, w)
  local wx, wy, wz = w[1], w[2], w[3] or 0
  return tufa.product { amplitude, function(s) return shape(wx * s.x + wy * s.y + wz * s.z + 0.3) end }
end

---@param model tufa.Model
---@param name string
---@param exact tufa.Field
---@return number
local function l2_error(model, name, exact)
  return math.sqrt(model:integrate(tufa.law(function(s)
    local miss = s[name] - s.exact
    return type(miss) == "number" and miss * miss or dot(miss, miss)
  end, { exact = exact })))
end

---@param mesh tufa.Mesh
---@return table<string, number>
local function elasticity(mesh)
  local w, lame, G = waves[mesh.dimension], 2, 1
  local a = list(#w, function(i) return directions[#w][i] / 10 end)
  local force = list(#w, function(i) return (lame + G) * dot(a, w) * w[i] + G * dot(w, w) * a[i] end)
  local traction = list(#w, function(i) return (i == 1 and lame * dot(a, w) or 0) + G * (a[i] * w[1] + a[1] * w[i]) end)
  local model = tufa.model { mesh = mesh }
  model:define {
    bulk_modulus = lame + 2 * G / 3, poisson_ratio = lame / (2 * (lame + G)), body_force = wave(force, math.sin, w),
  }
  local exact = wave(a, math.sin, w)
  model:add("poroelastic", {
    boundary = verify.everywhere(mesh, { displacement = exact }, {
      right = { traction = wave(traction, math.cos, w) },
    }),
  })
  return { displacement = l2_error(model, "displacement", exact) }
end

---@param mesh tufa.Mesh
---@return table<string, number>
local function flow(mesh)
  local w, k = waves[mesh.dimension], tensors[mesh.dimension]
  local flux = list(#w, function(i) return -dot(k[i], w) end)
  local model = tufa.model { mesh = mesh }
  model:define {
    permeability = k, viscosity = 1, initial_porosity = 0.2, fluid_source = wave(-dot(flux, w), math.sin, w),
  }
  local exact = wave(1, math.sin, w)
  model:add("mixed-darcy", {
    initial = 0, steady_start = true,
    boundary = verify.everywhere(mesh, { pressure = exact }, { right = { outflow = wave(flux[1], math.cos, w) } }),
  })
  return { pressure = l2_error(model, "pressure", exact), flux = l2_error(model, "flux", wave(flux, math.cos, w)) }
end

---@param mesh tufa.Mesh
---@return table<string, number>
local function transport(mesh)
  local w, D, q = waves[mesh.dimension], tensors[mesh.dimension], list(mesh.dimension, function(i)
    return 4 * directions[mesh.dimension][i]
  end)
  local curvature = dot(w, list(#w, function(i) return dot(D[i], w) end))
  local model = tufa.model { mesh = mesh }
  model:define {
    porosity = 0.2, flux = q, effective_diffusion = D,
    solute_source = tufa.law(function(s) return s.carried + s.spread end,
      { carried = wave(dot(q, w), math.cos, w), spread = wave(curvature, math.sin, w) }),
  }
  local exact = wave(1, math.sin, w)
  local stage = model:add("eg-transport", {
    initial = 0, boundary = verify.everywhere(mesh, { concentration = exact }),
  })
  model:step(stage, 1e9) -- to the steady state
  return { concentration = l2_error(model, "concentration", exact) }
end

local orders = { { "displacement", 3 }, { "flux", 2 }, { "pressure", 1 }, { "concentration", 2 } }
local plot = {
  title = "Manufactured solutions", x_label = "h, relative to the coarsest mesh", y_label = "L2 error", x_log = true,
  y_log = true,
}
for dimension = 2, 3 do
  local errors, sizes = {}, {}
  for refinements = 0, (dimension == 2 and 3 or 2) + (verify.full and 1 or 0) do
    local mesh = verify.unstructured(dimension, refinements)
    table.insert(sizes, 2 ^ -refinements)
    for _, solve in ipairs { elasticity, flow, transport } do
      for name, error in pairs(solve(mesh)) do
        errors[name] = errors[name] or {}
        table.insert(errors[name], error)
      end
    end
  end
  for _, expected in ipairs(orders) do
    local label = ("%dD: %s"):format(dimension, expected[1])
    verify.order(label, errors[expected[1]], expected[2])
    table.insert(plot, { x = sizes, y = errors[expected[1]], label = label })
  end
end
tufa.plot("plot.png", plot)
verify.finish()
