--- Compiles a plain Lua law into a program that runs on whole batches, with the same result.
---
--- It follows the law's bytecode down both sides of every branch, and joins the sides with a
--- select. Where a path does what a program cannot (a side effect, an error, a field that the law
--- has not read before), the program is "unsure", and the interpreter runs any batch that takes that
--- path. Each captured variable and table entry that it relies on becomes a guard, and the law is
--- compiled again when one changes.
local Graph = require "tufa.compile.graph"
local List = require "tufa.compile.list"
local handlers = require "tufa.compile.opcodes"
local read_bytecode = require "tufa.compile.bytecode"
local tensor = require "tufa.tensor"

local MOST_STEPS, DEEPEST = 3000, 60

---@class tufa.Frame
---@field closure function
---@field code integer[]
---@field K table<integer, any> constants
---@field R table<integer, any> registers
---@field pc integer
---@field top integer?

--- Stands for the law's argument.
local ARGUMENT = {}

---@class tufa.Trace
---@field graph tufa.Graph
---@field inputs table<string, integer[]> number, rank and side
---@field assignable table<string, any> the inputs that a law may assign to, as they are on the present path
---@field guards any[]
---@field guard_count integer
---@field guarded table<any, table<any, true>>
---@field path tufa.Node|number 1 where the present path is taken, else 0
---@field unsure tufa.Node|number|nil
---@field steps integer
---@field depth integer
local Trace = {}
Trace.__index = Trace

---@param holder table|function
---@param key any
---@param value any
---@return any value
function Trace:guard(holder, key, value)
  Graph.require(value == value)
  self.guarded[holder] = self.guarded[holder] or {}
  if not self.guarded[holder][key] then
    self.guarded[holder][key] = true
    table.move({ holder, key, value }, 1, 3, self.guard_count * 3 + 1, self.guards)
    self.guard_count = self.guard_count + 1
  end
  return value
end

---@param frame tufa.Frame
---@param number integer from 0
---@return any
function Trace:upvalue(frame, number)
  return self:guard(frame.closure, number + 1, (select(2, debug.getupvalue(frame.closure, number + 1))))
end

--- An input, or the part of it that is at `offset` among those of its rank.
---@param number integer
---@param rank integer
---@param side integer
---@param offset integer
---@return tufa.List|tufa.Node
function Trace:input(number, rank, side, offset)
  if rank == 0 then
    return self.graph:emit { "input", number, offset }
  end
  return List.new(side, function(position)
    return self:input(number, rank - 1, side, offset * side + position - 1)
  end, true)
end

---@param container any
---@param key any
---@return any
function Trace:index(container, key)
  Graph.require(type(container) == "table" and not Graph.is_node(container))
  Graph.require(type(key) == "string" or math.type(key) == "integer")
  if rawequal(container, ARGUMENT) then
    Graph.require(self.inputs[key])
    local number, rank, side = table.unpack(self.inputs[key])
    return self.assignable[key] or self:input(number, rank, side, 0)
  elseif List.is(container) then
    Graph.require(math.type(key) and container[key])
    return container[key]
  end
  -- An absent entry may be, or become, a matter for a metatable.
  Graph.require(rawget(container, key) ~= nil)
  return self:guard(container, key, rawget(container, key))
end

--- Makes a new table, since the other side of a branch holds the old one.
---@param container any
---@param key any
---@param value any
function Trace:assign(container, key, value)
  Graph.require(rawequal(container, ARGUMENT) and self.assignable[key])
  Graph.require(Graph.is_number(value) or List.is(value))
  local changed = {}
  for name, old in pairs(self.assignable) do
    changed[name] = name == key and value or old
  end
  self.assignable = changed
end

---@param a any
---@param b any
---@return boolean|tufa.Node
function Trace:equal(a, b)
  if Graph.is_number(a) and Graph.is_number(b) then
    return self.graph:binary("eq", a, b)
  end
  Graph.require(type(a) ~= "table" or type(b) ~= "table")
  return rawequal(a, b)
end

---@param frame tufa.Frame
---@return table results with the count n
function Trace:run(frame)
  while true do
    local word = frame.code[frame.pc]
    local handler = handlers[word & 0x7f]
    frame.pc, self.steps = frame.pc + 1, self.steps + 1
    Graph.require(handler and self.steps < MOST_STEPS)
    local results = handler(self, frame, {
      A = word >> 7 & 0xff, k = word >> 15 & 1 == 1, B = word >> 16 & 0xff, C = word >> 24,
      Bx = word >> 15, sJ = (word >> 7) - 0xffffff,
    })
    if results then
      return results
    end
  end
end

--- Runs a copy of the frame from `pc`, where `path` holds. Returns nil if it meets the unsupported.
---@param frame tufa.Frame
---@param pc integer
---@param path tufa.Node|number
---@return table?
function Trace:follow(frame, pc, path)
  local copy = { closure = frame.closure, code = frame.code, K = frame.K, R = {}, pc = pc }
  for register, value in pairs(frame.R) do
    copy.R[register] = value
  end
  local outer_path, outer_depth = self.path, self.depth
  self.path, self.depth = path, outer_depth + 1
  local finished, results = false, Graph.UNSUPPORTED
  if self.depth < DEEPEST then
    finished, results = pcall(self.run, self, copy)
  end
  self.path, self.depth = outer_path, outer_depth
  if finished then
    return results
  elseif results ~= Graph.UNSUPPORTED then
    error(results, 0)
  end
  self.unsure = self.unsure and self.graph:apply("add", self.unsure, path) or path
  return nil
end

---@param frame tufa.Frame
---@param condition tufa.Node
---@param pc_if_true integer
---@param pc_if_false integer
---@return table results
function Trace:fork(frame, condition, pc_if_true, pc_if_false)
  local before = self.assignable
  local a = self:follow(frame, pc_if_true, self.graph:apply("select", condition, self.path, 0.0))
  local after_a = self.assignable
  self.assignable = before
  local b = self:follow(frame, pc_if_false, self.graph:apply("select", condition, 0.0, self.path))
  Graph.require(a or b)
  if not (a and b) then
    self.assignable = a and after_a or self.assignable
    return a or b
  end
  for name, if_true in pairs(after_a) do
    local if_false = self.assignable[name]
    if not rawequal(if_true, if_false) then
      self:assign(ARGUMENT, name, List.select(self.graph, condition, if_true, if_false))
    end
  end
  Graph.require(a.n == b.n)
  for position = 1, a.n do
    a[position] = List.select(self.graph, condition, a[position], b[position])
  end
  return a
end

---@param f any
---@param arguments table with the count n
---@return table results
function Trace:call(f, arguments)
  Graph.require(type(f) == "function")
  local value = self.graph:call_library(f, arguments)
  if value then
    return table.pack(value)
  elseif f == assert and arguments[1] then
    return arguments
  elseif f == tensor.new then
    return table.pack(List.with_arithmetic(arguments[1]))
  end
  local prototype = read_bytecode(f)
  Graph.require(prototype)
  local frame = { closure = f, code = prototype.code, K = prototype.constants }
  frame.R = table.move(arguments, 1, prototype.parameters, 0, {})
  local results = self:follow(frame, 1, self.path)
  Graph.require(results)
  return results
end

--- The registers of a law's result, and then of the inputs that it may assign to.
---@param law function
---@param output integer[]
---@param names string[]
---@return integer[]
function Trace:results(law, output, names)
  for _, name in ipairs(names) do
    self.assignable[name] = self:index(ARGUMENT, name)
  end
  local registers = List.flatten(self.graph, self:call(law, table.pack(ARGUMENT))[1], output[2], output[3], {})
  for _, name in ipairs(names) do
    List.flatten(self.graph, self.assignable[name], self.inputs[name][2], self.inputs[name][3], registers)
  end
  return registers
end

--- Turns the instructions that `roots` do not need into constants, which cost nothing to run.
---@param code table[]
---@param roots integer[] registers
local function drop_unused(code, roots)
  local needed = {}
  for _, register in ipairs(roots) do
    needed[register] = true
  end
  for register = #code - 1, 0, -1 do
    local instruction = code[register + 1]
    if not needed[register] then
      code[register + 1] = { "constant", 0 }
    elseif instruction[1] ~= "constant" and instruction[1] ~= "input" then
      for position = 2, #instruction do
        needed[instruction[position]] = true
      end
    end
  end
end

--- The programs of each law, which live as long as the law does.
---@type table<function, table>
local keepers = setmetatable({}, { __mode = "k" })

---@param law function
---@param inputs table<string, integer[]>
---@param output integer[] the same facts of its result
---@param assignable string[]? names of inputs
---@return table[] code, integer[]? results, integer? unsure, any[] guards, table keeper
return function(law, inputs, output, assignable)
  local graph = Graph.new()
  local trace = setmetatable({
    graph = graph, inputs = inputs, assignable = {}, guards = {}, guard_count = 0, guarded = {},
    path = 1.0, steps = 0, depth = 0,
  }, Trace)
  keepers[law] = keepers[law] or {}
  local compiled, results = pcall(trace.results, trace, law, output, assignable or {})
  if not compiled then
    return {}, nil, nil, {}, keepers[law]
  end
  local unsure = trace.unsure and graph:register(trace.unsure)
  drop_unused(graph.code, { unsure or results[1], table.unpack(results) })
  return graph.code, results, unsure, trace.guards, keepers[law]
end
