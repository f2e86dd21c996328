--- An abstract interpreter for the instructions of Lua 5.4: what each does to a frame.
---
--- It is partial evaluation. A register holds either a plain Lua value, which is known while the law
--- is compiled, or a node of the graph, which stands for a number that differs from cell to cell.
--- Arithmetic on a node adds to the graph. A test on one forks the trace, which follows both sides.
--- Calls, tables and loops are worked out at once, so none of them is left in the program.
---
--- The names and operands are those of Lua's lopcodes.h: R[n] is a register, K[n] a constant, and
--- `pc` already points at the next instruction. An opcode with no handler is left to the interpreter.
local Graph = require "tufa.compile.graph"
local List = require "tufa.compile.list"

---@class tufa.Instruction
---@field A integer
---@field B integer
---@field C integer
---@field k boolean
---@field Bx integer
---@field sJ integer

--- A handler returns nothing to go on, or the results of the frame's function.
---@alias tufa.Handler fun(trace: tufa.Trace, frame: tufa.Frame, i: tufa.Instruction): table?
---@alias tufa.Operation fun(trace: tufa.Trace, frame: tufa.Frame, i: tufa.Instruction): any

--- In the order of their numbers, from 0.
local OPCODES = [[
  MOVE LOADI LOADF LOADK LOADKX LOADFALSE LFALSESKIP LOADTRUE LOADNIL GETUPVAL SETUPVAL
  GETTABUP GETTABLE GETI GETFIELD SETTABUP SETTABLE SETI SETFIELD NEWTABLE SELF
  ADDI ADDK SUBK MULK MODK POWK DIVK IDIVK BANDK BORK BXORK SHRI SHLI
  ADD SUB MUL MOD POW DIV IDIV BAND BOR BXOR SHL SHR MMBIN MMBINI MMBINK UNM BNOT NOT LEN CONCAT
  CLOSE TBC JMP EQ LT LE EQK EQI LTI LEI GTI GEI TEST TESTSET
  CALL TAILCALL RETURN RETURN0 RETURN1 FORLOOP FORPREP TFORPREP TFORCALL TFORLOOP SETLIST
]]

---@type table<string, tufa.Handler>
local op = {}

--- Signed operands are stored with an offset.
---@param operand integer
---@return integer
local function signed(operand) return operand - 127 end

---@param operand integer
---@return integer
local function signed_long(operand) return operand - 65535 end

---@param frame tufa.Frame
local function skip_next(frame) frame.pc = frame.pc + 1 end

-- Loading

--- An instruction that only sets R[A].
---@param value tufa.Operation
---@return tufa.Handler
local function sets(value)
  return function(trace, frame, i)
    frame.R[i.A] = value(trace, frame, i)
  end
end

op.MOVE = sets(function(_, frame, i) return frame.R[i.B] end)
op.LOADI = sets(function(_, _, i) return signed_long(i.Bx) end)
op.LOADF = sets(function(_, _, i) return signed_long(i.Bx) + 0.0 end)
op.LOADK = sets(function(_, frame, i) return frame.K[i.Bx] end)
op.LOADFALSE = sets(function() return false end)
op.LOADTRUE = sets(function() return true end)
op.GETUPVAL = sets(function(trace, frame, i) return trace:upvalue(frame, i.B) end)
op.GETTABUP = sets(function(trace, frame, i) return trace:index(trace:upvalue(frame, i.B), frame.K[i.C]) end)
op.GETTABLE = sets(function(trace, frame, i) return trace:index(frame.R[i.B], frame.R[i.C]) end)
op.GETI = sets(function(trace, frame, i) return trace:index(frame.R[i.B], i.C) end)
op.GETFIELD = sets(function(trace, frame, i) return trace:index(frame.R[i.B], frame.K[i.C]) end)

function op.SETFIELD(trace, frame, i)
  trace:assign(frame.R[i.A], frame.K[i.B], (i.k and frame.K or frame.R)[i.C])
end

function op.LFALSESKIP(_, frame, i)
  frame.R[i.A] = false
  skip_next(frame)
end

function op.LOADNIL(_, frame, i)
  for register = i.A, i.A + i.B do
    frame.R[register] = nil
  end
end

-- Arithmetic

--- R[A] = R[B] `name` the right operand. The next instruction would call a metamethod, and numbers
--- skip it.
---@param name string
---@param right_operand fun(frame: tufa.Frame, i: tufa.Instruction): any
---@return tufa.Handler
local function arithmetic(name, right_operand)
  return function(trace, frame, i)
    frame.R[i.A] = List.binary(trace.graph, name, frame.R[i.B], right_operand(frame, i))
    skip_next(frame)
  end
end

for _, name in ipairs { "add", "sub", "mul", "pow", "div" } do
  op[name:upper()] = arithmetic(name, function(frame, i) return frame.R[i.C] end)
  op[name:upper() .. "K"] = arithmetic(name, function(frame, i) return frame.K[i.C] end)
end
op.ADDI = arithmetic("add", function(_, i) return signed(i.C) end)
op.UNM = sets(function(trace, frame, i)
  local operand = frame.R[i.B]
  return List.is(operand) and List.binary(trace.graph, "mul", operand, -1) or trace.graph:negate(operand)
end)
op.NOT = sets(function(_, frame, i) return not frame.R[i.B] end)

-- Branches

function op.JMP(_, frame, i)
  frame.pc = frame.pc + i.sJ
end

--- A test is followed by a jump, which is taken if the condition equals k, and skipped otherwise.
---@param condition tufa.Operation gives a boolean, or a node if it depends on the cell
---@return tufa.Handler
local function tests(condition)
  return function(trace, frame, i)
    local jump, past_jump = frame.pc, frame.pc + 1
    local pc_if_true, pc_if_false = past_jump, jump
    if i.k then
      pc_if_true, pc_if_false = jump, past_jump
    end
    local holds = condition(trace, frame, i)
    if Graph.is_node(holds) then
      return trace:fork(frame, holds, pc_if_true, pc_if_false)
    end
    frame.pc = holds and pc_if_true or pc_if_false
  end
end

op.EQ = tests(function(trace, frame, i) return trace:equal(frame.R[i.A], frame.R[i.B]) end)
op.EQK = tests(function(trace, frame, i) return trace:equal(frame.R[i.A], frame.K[i.B]) end)
op.EQI = tests(function(trace, frame, i) return trace:equal(frame.R[i.A], signed(i.B)) end)
op.LT = tests(function(trace, frame, i) return trace.graph:binary("lt", frame.R[i.A], frame.R[i.B]) end)
op.LE = tests(function(trace, frame, i) return trace.graph:binary("le", frame.R[i.A], frame.R[i.B]) end)
op.LTI = tests(function(trace, frame, i) return trace.graph:binary("lt", frame.R[i.A], signed(i.B)) end)
op.LEI = tests(function(trace, frame, i) return trace.graph:binary("le", frame.R[i.A], signed(i.B)) end)
op.GTI = tests(function(trace, frame, i) return trace.graph:binary("lt", signed(i.B), frame.R[i.A]) end)
op.GEI = tests(function(trace, frame, i) return trace.graph:binary("le", signed(i.B), frame.R[i.A]) end)

-- Every number is true in Lua, so these two, from `and` and `or`, never fork.
op.TEST = tests(function(_, frame, i) return not not frame.R[i.A] end)

function op.TESTSET(_, frame, i)
  local is_true = not not frame.R[i.B]
  if is_true == i.k then
    frame.R[i.A] = frame.R[i.B]
  else
    skip_next(frame)
  end
end

-- Calls. An operand that counts values holds their number plus 1, or 0 for all up to `frame.top`,
-- which is where the last call's results end.

---@param frame tufa.Frame
---@param first integer
---@param count_operand integer
---@return table values with their count n
local function registers(frame, first, count_operand)
  local last = count_operand == 0 and frame.top or first + count_operand - 2
  return table.pack(table.unpack(frame.R, first, last))
end

function op.CALL(trace, frame, i)
  local results = trace:call(frame.R[i.A], registers(frame, i.A + 1, i.B))
  local count = i.C == 0 and results.n or i.C - 1
  table.move(results, 1, count, i.A, frame.R)
  frame.top = i.A + count - 1
end

function op.TAILCALL(trace, frame, i) return trace:call(frame.R[i.A], registers(frame, i.A + 1, i.B)) end
function op.RETURN(_, frame, i) return registers(frame, i.A, i.B) end
function op.RETURN0() return table.pack() end
function op.RETURN1(_, frame, i) return table.pack(frame.R[i.A]) end

-- Lists. A constructor makes an empty table, and then stores the registers after it. The list is made
-- anew at that point, so that the two sides of a branch within the constructor do not share it.

function op.NEWTABLE(_, frame, i)
  frame.R[i.A] = setmetatable({}, List)
  skip_next(frame)
end

function op.SETLIST(_, frame, i)
  Graph.require(i.C == 0 and not i.k)
  local count = i.B == 0 and frame.top - i.A or i.B
  frame.R[i.A] = List.new(count, function(position) return frame.R[i.A + position] end)
end

-- Loops, which are unrolled. From A on, the registers hold the index, the limit, the step, and the
-- copy of the index that the body sees.

---@param frame tufa.Frame
---@param A integer
---@return boolean whether the body is to run
local function begin_round(frame, A)
  local index, limit, step = table.unpack(frame.R, A, A + 2)
  frame.R[A + 3] = index
  if step > 0 then
    return index <= limit
  end
  return index >= limit
end

function op.FORPREP(_, frame, i)
  for register = i.A, i.A + 2 do
    local is_known_integer = math.type(frame.R[register]) == "integer"
    Graph.require(is_known_integer and math.abs(frame.R[register]) < 1 << 31)
  end
  Graph.require(frame.R[i.A + 2] ~= 0)
  if not begin_round(frame, i.A) then
    frame.pc = frame.pc + i.Bx + 1
  end
end

function op.FORLOOP(_, frame, i)
  frame.R[i.A] = frame.R[i.A] + frame.R[i.A + 2]
  if begin_round(frame, i.A) then
    frame.pc = frame.pc - i.Bx
  end
end

---@type table<integer, tufa.Handler>
local by_number, number = {}, 0
for name in OPCODES:gmatch "%S+" do
  by_number[number] = op[name]
  number = number + 1
end
return by_number
