--- Arithmetic on the vectors and tensors that laws are given, so that `2 * s.k` works
--- whatever its shape, and the functions of 3 x 3 tensors that stress laws need. All of it compiles.
local check = require "tufa.check"
local meta = require "tufa.native".tensor_metatable

---@alias tufa.Tensor number[][]

local tensor = {}

---@param a table
---@param change fun(entry: any, position: integer): any
---@return table
local function map(a, change)
  local result = {}
  for position, entry in ipairs(a) do
    result[position] = change(entry, position)
  end
  return setmetatable(result, meta)
end

function meta.__mul(a, b)
  if type(a) == "number" then
    a, b = b, a
  end
  assert(type(b) == "number", "a vector or tensor can only be multiplied by a number")
  return map(a, function(entry) return entry * b end)
end

function meta.__div(a, b)
  assert(type(b) == "number", "a vector or tensor can only be divided by a number")
  return map(a, function(entry) return entry / b end)
end

function meta.__add(a, b)
  assert(type(a) == type(b) and #a == #b, "only vectors or tensors of one shape can be added")
  return map(a, function(entry, position) return entry + b[position] end)
end

function meta.__sub(a, b)
  assert(type(a) == type(b) and #a == #b, "only vectors or tensors of one shape can be subtracted")
  return map(a, function(entry, position) return entry - b[position] end)
end

function meta.__unm(a)
  return a * -1
end

--- A copy of a list, or of a list of rows, that has this arithmetic.
---@param entries number[]|number[][]
---@return table
function tensor.new(entries)
  return map(entries, function(entry) return type(entry) == "table" and tensor.new(entry) or entry end)
end

--- x times the identity.
---@param x number
---@return tufa.Tensor
function tensor.isotropic(x)
  return tensor.new { { x, 0.0, 0.0 }, { 0.0, x, 0.0 }, { 0.0, 0.0, x } }
end

---@param a tufa.Tensor
---@return number
function tensor.trace(a)
  return a[1][1] + a[2][2] + a[3][3]
end

---@param a tufa.Tensor
---@return tufa.Tensor
function tensor.deviator(a)
  return a - tensor.isotropic(tensor.trace(a) / 3)
end

--- a : b, the sum of the products of their entries.
---@param a tufa.Tensor
---@param b tufa.Tensor
---@return number
function tensor.dot(a, b)
  local sum = 0.0
  for i = 1, 3 do
    sum = sum + a[i][1] * b[i][1] + a[i][2] * b[i][2] + a[i][3] * b[i][3]
  end
  return sum
end

---@param a tufa.Tensor
---@return number
function tensor.norm(a)
  return math.sqrt(tensor.dot(a, a))
end

---@param row number[]
---@param b tufa.Tensor
---@return number[]
local function row_times(row, b)
  return tensor.new(b[1]) * row[1] + tensor.new(b[2]) * row[2] + tensor.new(b[3]) * row[3]
end

--- The matrix product.
---@param a tufa.Tensor
---@param b tufa.Tensor
---@return tufa.Tensor
function tensor.product(a, b)
  return tensor.new { row_times(a[1], b), row_times(a[2], b), row_times(a[3], b) }
end

return check.strict(tensor, "function of tufa.tensor")
