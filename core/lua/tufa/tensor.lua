--- Arithmetic on the vectors and tensors that laws are given, so that `2 * s.k` works
--- whatever its shape.
local meta = require "tufa.native".tensor_metatable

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
