-- One way to state a problem. A model is written once, in its own coordinates, units of load and
-- clock, and a frame turns that into what a script would say.
local tufa = require "tufa"

local SIDES = { { "left", "right" }, { "bottom", "top" }, { "front", "back" } }
local ORDERS = {
  { { 1 } }, { { 1, 2 }, { 2, 1 } }, { { 1, 2, 3 }, { 1, 3, 2 }, { 2, 1, 3 }, { 2, 3, 1 }, { 3, 1, 2 }, { 3, 2, 1 } },
}

local Frame = {}
Frame.__index = Frame

local function list(count, entry)
  local entries = {}
  for i = 1, count do
    entries[i] = entry(i)
  end
  return entries
end

local function shuffled(count)
  local order = list(count, function(i) return i end)
  for i = count, 2, -1 do
    local j = math.random(i)
    order[i], order[j] = order[j], order[i]
  end
  return order
end

local function identity(dimension)
  return list(dimension, function(i) return list(dimension, function(j) return i == j and 1 or 0 end) end)
end

-- In 1D, a mirror.
local function random_rotation(dimension)
  local rows = dimension == 1 and { { -1 } } or identity(dimension)
  for i = 1, dimension do
    for j = i + 1, dimension do
      local angle = 2 * math.pi * math.random()
      local c, s = math.cos(angle), math.sin(angle)
      for _, row in ipairs(rows) do
        row[i], row[j] = c * row[i] - s * row[j], s * row[i] + c * row[j]
      end
    end
  end
  return rows
end

-- A box of simplices with its inner vertices shaken, in fractions of its sides.
function Frame.grid(divisions)
  local dimension, strides, points, cells = #divisions, { 1 }, {}, {}
  for axis, count in ipairs(divisions) do
    strides[axis + 1] = strides[axis] * (count + 1)
  end
  for vertex = 0, strides[dimension + 1] - 1 do
    local is_corner_of_block = true
    points[vertex + 1] = list(dimension, function(axis)
      local index = vertex // strides[axis] % (divisions[axis] + 1)
      is_corner_of_block = is_corner_of_block and index < divisions[axis]
      local is_inner = index > 0 and index < divisions[axis]
      return (index + (is_inner and 0.3 * (math.random() - 0.5) or 0)) / divisions[axis]
    end)
    for _, order in ipairs(is_corner_of_block and ORDERS[dimension] or {}) do
      local corners = { vertex + 1 }
      for k, axis in ipairs(order) do
        corners[k + 1] = corners[k] + strides[axis]
      end
      cells[#cells + 1] = corners
    end
  end
  return { dimension = dimension, points = points, cells = cells }
end

-- `changes` has any of: load, clock, datum, shift, turned, renumbered, renamed, solver.
function Frame.new(grid, size, changes)
  local dimension = grid.dimension
  return setmetatable({
    grid = grid, size = size, dimension = dimension, changes = changes,
    load = changes.load or 1, clock = changes.clock or 0, datum = changes.datum or 0,
    solver = { method = changes.solver },
    rotation = changes.turned and random_rotation(dimension) or identity(dimension),
    shift = list(dimension, function(axis) return (changes.shift or 0) * axis end),
    cell_order = changes.renumbered and shuffled(#grid.cells) or list(#grid.cells, function(i) return i end),
  }, Frame)
end

function Frame:vector(v)
  return list(self.dimension, function(i)
    local sum = 0
    for j, entry in ipairs(self.rotation[i]) do
      sum = sum + entry * (v[j] or 0)
    end
    return sum
  end)
end

function Frame:own_vector(v)
  return list(self.dimension, function(j)
    local sum = 0
    for i, row in ipairs(self.rotation) do
      sum = sum + row[j] * (type(v) == "number" and v or v[i])
    end
    return sum
  end)
end

-- A tensor with these values along the model's own axes.
function Frame:tensor(diagonal)
  return list(self.dimension, function(i)
    local row = self.rotation[i]
    return self:vector(list(self.dimension, function(k) return row[k] * diagonal[k] end))
  end)
end

function Frame:point(fractions)
  local turned = self:vector(list(self.dimension, function(axis) return fractions[axis] * self.size[axis] end))
  return list(self.dimension, function(axis) return turned[axis] + self.shift[axis] end)
end

-- How far a law's point lies along one of the model's own axes, from 0 to 1.
function Frame:fraction(s, axis)
  local at, sum = { s.x, s.y, s.z }, 0
  for i, row in ipairs(self.rotation) do
    sum = sum + row[axis] * (at[i] - self.shift[i])
  end
  return sum / self.size[axis]
end

-- Other names sort in another order.
function Frame:name(side)
  return self.changes.renamed and side:reverse() or side
end

function Frame:boundary(conditions, elsewhere)
  local named = {}
  for axis = 1, self.dimension do
    for _, side in ipairs(SIDES[axis]) do
      named[self:name(side)] = conditions[side] or elsewhere
    end
  end
  return named
end

function Frame:by_cell(values)
  return tufa.by_cell(list(#values, function(i) return values[self.cell_order[i]] end))
end

-- A field's cell means, in the model's own order.
function Frame:values(model, field)
  local values = {}
  for i, value in ipairs(model:values(field)) do
    values[self.cell_order[i]] = value
  end
  return values
end

-- `rest` until the clock starts, and then that plus `size` times the rows { time, share }.
function Frame:history(rows, size, rest)
  local shifted = { { self.clock, rest or 0 } }
  for i, row in ipairs(rows) do
    shifted[i + 1] = { self.clock + row[1], (rest or 0) + size * row[2] }
  end
  return tufa.time_table(shifted)
end

local function as_gmsh(self)
  local grid, lines = self.grid, { "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", #self.grid.points }
  local numbers = self.changes.renumbered and shuffled(#grid.points) or list(#grid.points, function(i) return i end)
  for vertex, fractions in ipairs(grid.points) do
    local x = self:point(fractions)
    lines[5 + numbers[vertex]] = ("%d %.17g %.17g %.17g"):format(numbers[vertex], x[1], x[2] or 0, x[3] or 0)
  end
  table.insert(lines, ("$EndNodes\n$Elements\n%d"):format(#grid.cells))
  for i, cell in ipairs(self.cell_order) do
    local order = self.changes.renumbered and shuffled(self.dimension + 1) or { 1, 2, 3, 4 }
    local corners = list(self.dimension + 1, function(k) return numbers[grid.cells[cell][order[k]]] end)
    table.insert(lines, ("%d %d 0 %s"):format(i, ({ 1, 2, 4 })[self.dimension], table.concat(corners, " ")))
  end
  return table.concat(lines, "\n") .. "\n$EndElements\n"
end

-- `more` may name regions and interfaces, before the model is made.
function Frame:model(more, axisymmetric)
  tufa.write_text("mesh.msh", as_gmsh(self))
  local mesh = tufa.mesh.read(tufa.result_path "mesh.msh")
  for axis = 1, self.dimension do
    for position, side in ipairs(SIDES[axis]) do
      mesh:add_boundary(self:name(side), function(s) return math.abs(self:fraction(s, axis) - position + 1) < 1e-6 end)
    end
  end
  return tufa.model { mesh = more and more(mesh) or mesh, axisymmetric = axisymmetric }
end

return Frame
