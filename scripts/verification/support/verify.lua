--- What the verification cases share: their checks, and the same shapes in every dimension.
local tufa = require "tufa"

local verify = {}

--- The quick suite runs coarser versions of the slow cases, against the same limits.
verify.full = tufa.parameter("full", false, "run the finer, slower version")

---@type string[]
local rows = {}
local failures = 0

---@param label string
---@param measured string
---@param demand string
---@param passed boolean
local function record(label, measured, demand, passed)
  print(("%-4s %-58s %-12s %s"):format(passed and "ok" or "FAIL", label, measured, demand))
  rows[#rows + 1] = ("| %s | %s | %s |"):format(label, measured, demand)
  failures = failures + (passed and 0 or 1)
end

---@param label string
---@param error number
---@param limit number
function verify.small(label, error, limit)
  local format = limit >= 1e-3 and function(x) return ("%.2g%%"):format(100 * x) end
    or function(x) return ("%.2g"):format(x) end
  record(label, format(math.abs(error)), "under " .. format(limit), math.abs(error) <= limit)
end

---@param label string
---@param value number
---@param expected number
---@param tolerance number relative
function verify.near(label, value, expected, tolerance)
  record(label, ("%.6g"):format(value), ("%.6g ± %.2g%%"):format(expected, 100 * tolerance),
    math.abs(value - expected) <= tolerance * math.abs(expected))
end

---@param label string
---@param value number
---@param least number
function verify.at_least(label, value, least)
  record(label, ("%.4g"):format(value), ("at least %g"):format(least), value >= least)
end

---@param label string
---@param value number
---@param most number
function verify.at_most(label, value, most)
  record(label, ("%.2g"):format(value), ("at most %g"):format(most), value <= most * (1 + 1e-9))
end

--- The order between the last two of a series of errors, whose step halves each time.
---@param label string
---@param errors number[]
---@param expected integer
function verify.order(label, errors, expected)
  local order = math.log(errors[#errors - 1] / errors[#errors], 2)
  record(label, ("%.2f"):format(order), ("%d ± 0.2"):format(expected), math.abs(order - expected) <= 0.2)
end

--- A figure that is reported, and has no limit.
---@param label string
---@param value number
function verify.note(label, value)
  record(label, ("%.4g"):format(value), "", true)
end

--- Writes the checks as rows of a table, and fails if any did.
function verify.finish()
  tufa.write_text("checks.md", table.concat(rows, "\n") .. "\n")
  assert(#rows > 0 and failures == 0, ("%d of %d checks failed"):format(failures, #rows))
end

--- A grid along x, of `cells` divisions, with one division of `width` along each other axis.
---@param dimension integer
---@param length number
---@param cells integer
---@param width number?
---@return tufa.Mesh
function verify.column(dimension, length, cells, width)
  width = width or length / cells
  local make = ({ tufa.mesh.interval, tufa.mesh.rectangle, tufa.mesh.box })[dimension]
  return make {
    size = { table.unpack({ length, width, width }, 1, dimension) },
    cells = { table.unpack({ cells, 1, 1 }, 1, dimension) },
  }
end

--- From 0 to `length` as x goes from 0 to 1: even near 0, and growing by e^`steepness` toward the end.
---@param x number
---@param length number
---@param steepness number
---@return number
function verify.graded(x, length, steepness)
  return length * (math.exp(steepness * x) - math.exp(-steepness * x)) / (math.exp(steepness) - math.exp(-steepness))
end

--- A quarter of a ring. "left" is its bore, and "bottom" and "top" lie on the axes.
---@param radius fun(x: number): number as x goes from 0 to 1
---@param radial integer
---@param around integer
---@return tufa.Mesh
function verify.quarter_ring(radius, radial, around)
  return tufa.mesh.rectangle { size = { 1, math.pi / 2 }, cells = { radial, around } }:transform(function(s)
    return { radius(s.x) * math.cos(s.y), radius(s.x) * math.sin(s.y) }
  end)
end

--- One step of the classical Runge-Kutta method for y′ = f(x, y).
---@param f fun(x: number, y: table): table with the arithmetic of tufa.tensor
---@param x number
---@param y table
---@param h number
---@return table
function verify.runge_kutta(f, x, y, h)
  local k1 = f(x, y)
  local k2 = f(x + h / 2, y + k1 * (h / 2))
  local k3 = f(x + h / 2, y + k2 * (h / 2))
  return y + (k1 + 2 * k2 + 2 * k3 + f(x + h, y + k3 * h)) * (h / 6)
end

--- The unstructured unit square or cube.
---@param dimension 2|3
---@param refinements integer
---@return tufa.Mesh
function verify.unstructured(dimension, refinements)
  return tufa.mesh.read(tufa.share(dimension == 2 and "meshes/square.msh" or "meshes/cube.msh")):refine(refinements)
end

--- One condition on every boundary of a mesh, except those that `others` names.
---@param mesh tufa.Mesh
---@param condition any
---@param others table<string, any>?
---@return table<string, any>
function verify.everywhere(mesh, condition, others)
  local boundary = {}
  for name in pairs(mesh.boundaries) do
    boundary[name] = others and others[name] or condition
  end
  return boundary
end

--- The largest difference between a field's cell means and a function at the centroids.
---@param model tufa.Model
---@param name string
---@param exact tufa.Law
---@return number
function verify.worst_error(model, name, exact)
  return select(2, model:range(function(s) return math.abs(s[name] - exact(s)) end))
end

--- Two series for tufa.plot: a field's cell means along x as points, and an exact curve.
---@param model tufa.Model
---@param field tufa.Field
---@param exact tufa.Field
---@param label string
---@return table computed, table exact
function verify.profiles(model, field, exact, label)
  local x = model:values "x"
  local values, stride, points = model:values(field), math.max(#x // 40, 1), {
    x = {}, y = {}, points = true, label = label,
  }
  for i = 1, #x, stride do
    table.insert(points.x, x[i])
    table.insert(points.y, values[i])
  end
  return points, { x = x, y = model:values(exact), label = label .. ", exact" }
end

return verify
