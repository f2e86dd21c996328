--- Vectors and tensors while a law is compiled: lists of numbers, of nodes, or of such lists.
local Graph = require "tufa.compile.graph"

---@class tufa.List
---@field [integer] any
---@field has_arithmetic boolean? as the lists that a law is given have, from tufa.tensor
local List = {}

---@param value any
---@return boolean
function List.is(value)
  return rawequal(getmetatable(value), List)
end

---@param count integer
---@param entry fun(position: integer): any
---@param has_arithmetic boolean?
---@return tufa.List
function List.new(count, entry, has_arithmetic)
  local list = setmetatable({ has_arithmetic = has_arithmetic }, List)
  for position = 1, count do
    list[position] = entry(position)
    Graph.require(Graph.is_number(list[position]) or List.is(list[position]))
  end
  return list
end

--- What tufa.tensor.new makes of a list.
---@param list any
---@return tufa.List
function List.with_arithmetic(list)
  Graph.require(List.is(list))
  return List.new(#list, function(position)
    return List.is(list[position]) and List.with_arithmetic(list[position]) or list[position]
  end, true)
end

--- An operator on numbers, or on lists as tufa.tensor defines it.
---@param graph tufa.Graph
---@param operation string
---@param a any
---@param b any
---@return any
function List.binary(graph, operation, a, b)
  if not (List.is(a) or List.is(b)) then
    return graph:binary(operation, a, b)
  elseif operation == "mul" and not List.is(a) then
    a, b = b, a
  end
  local is_sum, is_scaling = operation == "add" or operation == "sub", operation == "mul" or operation == "div"
  Graph.require(List.is(a))
  Graph.require(is_sum and List.is(b) and #a == #b or is_scaling and Graph.is_number(b))
  Graph.require(a.has_arithmetic or is_sum and b.has_arithmetic)
  return List.new(#a, function(position)
    return List.binary(graph, operation, a[position], is_sum and b[position] or b)
  end, true)
end

--- Joins the two sides of a branch.
---@param graph tufa.Graph
---@param condition tufa.Node
---@param a any
---@param b any
---@return any
function List.select(graph, condition, a, b)
  if not List.is(a) then
    return graph:select(condition, a, b)
  end
  Graph.require(List.is(b) and #a == #b)
  return List.new(#a, function(position)
    return List.select(graph, condition, a[position], b[position])
  end, a.has_arithmetic and b.has_arithmetic)
end

--- Appends the registers of a value's components, by rows.
---@param graph tufa.Graph
---@param value any
---@param rank integer
---@param side integer
---@param registers integer[]
---@return integer[] registers
function List.flatten(graph, value, rank, side, registers)
  if rank == 0 then
    table.insert(registers, graph:register(value))
    return registers
  end
  Graph.require(List.is(value) and #value == side)
  for _, entry in ipairs(value) do
    List.flatten(graph, entry, rank - 1, side, registers)
  end
  return registers
end

return List
