--- The arrays of a snapshot, as fields.
local native = require "tufa.native"
local tufa = require "tufa"

local fields = {}

--- The array that a name stands for, and the axes of its component or "".
---@param mesh tufa.Mesh
---@param name string
---@return string? array, string? axes
function fields.find(mesh, name)
  local whole, axes = name:match "^(.+)_([xyz][xyz]?)$"
  local has = {}
  for _, array in ipairs(mesh.arrays) do
    has[array] = true
  end
  if has[name] then
    return name, ""
  end
  return has[whole] and whole, axes
end

--- One component of a vector or tensor, such as "x" or "xy"; with "", the norm.
---@param rows number[]|number[][]
---@param axes string
---@return number[]
local function component(rows, axes)
  local position = 0
  for axis in axes:gmatch "." do
    position = 3 * position + ("xyz"):find(axis) - 1
  end
  local width, values = type(rows[1]) == "table" and #rows[1] or 1, {}
  if axes ~= "" and width ~= 3 ^ #axes then
    native.fail("that field has no component " .. axes)
  end
  for cell, row in ipairs(width > 1 and rows or {}) do
    local square = 0
    for _, entry in ipairs(row) do
      square = square + entry ^ 2
    end
    values[cell] = axes == "" and math.sqrt(square) or row[position + 1]
  end
  return width > 1 and values or rows
end

---@param mesh tufa.Mesh
---@param name string
---@return tufa.Field field, string label, string array
function fields.scalar(mesh, name)
  local array, axes = fields.find(mesh, name)
  local rows = mesh:array(array or name)
  local label = axes == "" and type(rows[1]) == "table" and "|" .. name .. "|" or name
  return tufa.by_cell(component(rows, axes)), label, array
end

---@param mesh tufa.Mesh
---@param name string
---@return tufa.Field
function fields.vector(mesh, name)
  local rows, vector = mesh:array(name), {}
  for axis = 1, mesh.dimension do
    vector[axis] = tufa.by_cell(component(rows, ("xyz"):sub(axis, axis)))
  end
  return vector
end

return fields
