-- A manufactured solution for two unknowns, each of which the other's gradient drives:
--
--   ∂u/∂t − ∇·((1 + v²) ∇u + 0.3 u ∇v) = f,   ∂v/∂t − ∇·(2 ∇v + 0.2 v ∇u) = g
--
-- It is linear in time, so that the error is the mesh's.
local tufa = require "tufa"
local verify = require "support.verify"

---@param s table
---@param k number[] the wave vector
---@return number value, number rate, number[] gradient, number laplacian
local function wave(s, k)
  local phase, size = k[1] * s.x + k[2] * s.y + k[3] * s.z + 0.3, 0.5 + 0.3 * s.t
  local slope = size * math.cos(phase)
  return 1 + size * math.sin(phase), 0.3 * math.sin(phase), { slope * k[1], slope * k[2], slope * k[3] },
    -size * math.sin(phase) * (k[1] ^ 2 + k[2] ^ 2 + k[3] ^ 2)
end

local function dot(a, b) return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] end

---@param mesh tufa.Mesh
---@param name string?
---@return table<string, number> errors
local function solve(mesh, name)
  local along_z = mesh.dimension - 2
  local ku, kv = { 2, 3, 1.5 * along_z }, { -3, 1, 2 * along_z }
  local exact = { u = function(s) return (wave(s, ku)) end, v = function(s) return (wave(s, kv)) end }
  local function f(s)
    local u, u_t, du, ddu = wave(s, ku)
    local v, _, dv, ddv = wave(s, kv)
    return u_t - (1 + v * v) * ddu - (2 * v + 0.3) * dot(du, dv) - 0.3 * u * ddv
  end
  local function g(s)
    local _, _, du, ddu = wave(s, ku)
    local v, v_t, dv, ddv = wave(s, kv)
    return v_t - 2 * ddv - 0.2 * dot(du, dv) - 0.2 * v * ddu
  end

  local model = tufa.model { mesh = mesh, name = name }
  local system = model:add("equations", { unknowns = {
    u = {
      initial = exact.u, source = f, boundary = verify.everywhere(mesh, { value = exact.u }),
      conductivity = function(s) return 1 + s.v ^ 2 end,
      flux = function(s) return -0.3 * s.u * s.v_gradient end,
    },
    v = {
      initial = exact.v, source = g, boundary = verify.everywhere(mesh, { value = exact.v }),
      conductivity = 2,
      flux = function(s) return -0.2 * s.v * s.u_gradient end,
    },
  } })
  model:run { step = system, to = 0.2, first_step = 0.02, max_step = 0.02, output = not name }

  local errors = {}
  for unknown, law in pairs(exact) do
    errors[unknown] = math.sqrt(model:mean(function(s) return (s[unknown] - law(s)) ^ 2 end))
  end
  return errors
end

local series = {
  title = "Cross-diffusion", x_label = "cells across", y_label = "error in L²", x_log = true, y_log = true,
}
for dimension = 2, 3 do
  local sizes, errors = {}, { u = {}, v = {} }
  for level = 0, (dimension == 2 and 2 or 1) + (verify.full and 1 or 0) do
    local mesh = verify.unstructured(dimension, level)
    sizes[level + 1] = mesh.cells ^ (1 / dimension)
    for unknown, error in pairs(solve(mesh, dimension + level > 2 and ("%dD-%d"):format(dimension, level) or nil)) do
      errors[unknown][level + 1] = error
    end
  end
  for unknown, list in pairs(errors) do
    verify.order(("%dD: order of %s"):format(dimension, unknown), list, 2)
    series[#series + 1] = { x = sizes, y = list, label = ("%s in %dD"):format(unknown, dimension) }
  end
end
tufa.plot("plot.png", series)
verify.finish()
