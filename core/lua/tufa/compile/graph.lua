--- The arithmetic that a law does on its inputs, as a list of instructions with no repeats.
---
--- A value is either a Lua value, known now, or a node: a number that differs from point to point.

---@class tufa.Node
---@field register integer
---@field may_be_integer boolean? it came from a choice with an integer, such as math.max(x, 0)

---@class tufa.Graph
---@field code table[]
---@field private known table<string, tufa.Node>
local Graph = {}
Graph.__index = Graph

local Node = {}

--- Raised for anything that only the interpreter can do.
Graph.UNSUPPORTED = setmetatable({}, { __name = "unsupported" })

---@param condition any
function Graph.require(condition)
  if not condition then
    error(Graph.UNSUPPORTED)
  end
end

---@return tufa.Graph
function Graph.new()
  return setmetatable({ code = {}, known = {} }, Graph)
end

---@param value any
---@return boolean
function Graph.is_node(value)
  return rawequal(getmetatable(value), Node)
end

---@param value any
---@return boolean
function Graph.is_number(value)
  return type(value) == "number" or Graph.is_node(value)
end

---@param instruction table
---@param key string?
---@return tufa.Node
function Graph:emit(instruction, key)
  key = key or table.concat(instruction, " ")
  if not self.known[key] then
    self.known[key] = setmetatable({ register = #self.code }, Node)
    table.insert(self.code, instruction)
  end
  return self.known[key]
end

---@param value number|tufa.Node
---@return integer
function Graph:register(value)
  if Graph.is_node(value) then
    return value.register
  end
  Graph.require(math.type(value) == "float" or math.type(value) and math.abs(value) < 1 << 31)
  return self:emit({ "constant", value }, ("%a"):format(value)).register
end

---@param operation string
---@param ... number|tufa.Node
---@return tufa.Node
function Graph:apply(operation, ...)
  local instruction = { operation }
  for position = 1, select("#", ...) do
    instruction[position + 1] = self:register((select(position, ...)))
  end
  return self:emit(instruction)
end

---@param value any
---@return boolean
local function may_be_integer(value)
  return math.type(value) == "integer" or Graph.is_node(value) and value.may_be_integer or false
end

---@param node tufa.Node
---@param integer boolean
---@return tufa.Node
local function typed(node, integer)
  return setmetatable({ register = node.register, may_be_integer = integer }, Node)
end

---@param condition tufa.Node
---@param a number|tufa.Node
---@param b number|tufa.Node
---@return tufa.Node
function Graph:select(condition, a, b)
  return typed(self:apply("select", condition, a, b), may_be_integer(a) or may_be_integer(b))
end

local folded = {
  add = function(a, b) return a + b end,
  sub = function(a, b) return a - b end,
  mul = function(a, b) return a * b end,
  div = function(a, b) return a / b end,
  pow = function(a, b) return a ^ b end,
  lt = function(a, b) return a < b end,
  le = function(a, b) return a <= b end,
  eq = function(a, b) return a == b end,
}

---@param a any
---@return boolean
local function is_small_factor(a)
  return math.type(a) == "integer" and a > 0 and a < 1024
end

--- An operator on two numbers. Programs have only floats, so what integers would do differently
--- (no −0, and wrapping round) is left to the interpreter.
---@param operation string
---@param a any
---@param b any
---@return number|boolean|tufa.Node
function Graph:binary(operation, a, b)
  Graph.require(Graph.is_number(a) and Graph.is_number(b))
  if type(a) == "number" and type(b) == "number" then
    return folded[operation](a, b)
  end
  local integers = may_be_integer(a) and may_be_integer(b)
  Graph.require(not (integers and operation == "mul") or is_small_factor(a) or is_small_factor(b))
  return typed(self:apply(operation, a, b), integers and operation ~= "div" and operation ~= "pow")
end

---@param a any
---@return number|tufa.Node
function Graph:negate(a)
  if type(a) == "number" then
    return -a
  end
  Graph.require(not may_be_integer(a))
  return self:apply("neg", a)
end

---@type table<function, fun(graph: tufa.Graph, ...): any>
local library = {}

for _, name in ipairs { "sqrt", "exp", "sin", "cos", "tan" } do
  library[math[name]] = function(graph, x) return graph:apply(name, x) end
end

library[math.abs] = function(graph, x)
  return typed(graph:apply("abs", x), may_be_integer(x))
end

library[math.log] = function(graph, x, base)
  Graph.require(base == nil or base == 10)
  return graph:apply(base and "log10" or "log", x)
end

for extreme, keeps_later_if_less in pairs { [math.min] = true, [math.max] = false } do
  library[extreme] = function(graph, best, ...)
    for position = 1, select("#", ...) do
      local x = select(position, ...)
      local better = graph:apply("lt", table.unpack(keeps_later_if_less and { x, best } or { best, x }, 1, 2))
      best = graph:select(better, x, best)
    end
    return best
  end
end

--- The result of one of the pure functions of `math`; nil if f is none of them.
---@param f any
---@param arguments table with the count n
---@return any
function Graph:call_library(f, arguments)
  if not library[f] then
    return nil
  end
  Graph.require(arguments.n > 0)
  local varies = false
  for position = 1, arguments.n do
    Graph.require(Graph.is_number(arguments[position]))
    varies = varies or Graph.is_node(arguments[position])
  end
  if not varies then
    return f(table.unpack(arguments, 1, arguments.n))
  end
  return library[f](self, table.unpack(arguments, 1, arguments.n))
end

return Graph
