--- What the supported instructions of Lua 5.4 do to a frame, by opcode. The names and operands are
--- those of lopcodes.h. A handler returns nothing to go on, or what the frame returns.
local Graph = require "tufa.compile.graph"

---@class tufa.Instruction
---@field A integer
---@field B integer
---@field C integer
---@field k boolean
---@field Bx integer
---@field sJ integer

---@type table<integer, fun(trace: tufa.Trace, frame: tufa.Frame, i: tufa.Instruction): table?>
local handlers = {}

local SIGNED_BYTE, SIGNED_BX = 127, 65535

--- For instructions that only set register A. `skip` passes over the next instruction.
---@param opcode integer
---@param value fun(trace: tufa.Trace, frame: tufa.Frame, i: tufa.Instruction): any
---@param skip boolean?
local function sets(opcode, value, skip)
  handlers[opcode] = function(trace, frame, i)
    frame.R[i.A] = value(trace, frame, i)
    frame.pc = frame.pc + (skip and 1 or 0)
  end
end

sets(0, function(_, f, i) return f.R[i.B] end) -- MOVE
sets(1, function(_, _, i) return i.Bx - SIGNED_BX end) -- LOADI
sets(2, function(_, _, i) return i.Bx - SIGNED_BX + 0.0 end) -- LOADF
sets(3, function(_, f, i) return f.K[i.Bx] end) -- LOADK
sets(5, function() return false end) -- LOADFALSE
sets(6, function() return false end, true) -- LFALSESKIP
sets(7, function() return true end) -- LOADTRUE
sets(9, function(t, f, i) return t:upvalue(f, i.B) end) -- GETUPVAL
sets(11, function(t, f, i) return t:index(t:upvalue(f, i.B), f.K[i.C]) end) -- GETTABUP
sets(12, function(t, f, i) return t:index(f.R[i.B], f.R[i.C]) end) -- GETTABLE
sets(13, function(t, f, i) return t:index(f.R[i.B], i.C) end) -- GETI
sets(14, function(t, f, i) return t:index(f.R[i.B], f.K[i.C]) end) -- GETFIELD
sets(49, function(t, f, i) return t.graph:negate(f.R[i.B]) end) -- UNM
sets(51, function(_, f, i) return not f.R[i.B] end) -- NOT

handlers[8] = function(_, frame, i) -- LOADNIL
  for register = i.A, i.A + i.B do
    frame.R[register] = nil
  end
end

-- Each is followed by the call of a metamethod, which numbers skip.
sets(21, function(t, f, i) return t.graph:binary("add", f.R[i.B], i.C - SIGNED_BYTE) end, true) -- ADDI
for offset, name in pairs { [0] = "add", "sub", "mul", [4] = "pow", [5] = "div" } do
  sets(22 + offset, function(t, f, i) return t.graph:binary(name, f.R[i.B], f.K[i.C]) end, true) -- ADDK...
  sets(34 + offset, function(t, f, i) return t.graph:binary(name, f.R[i.B], f.R[i.C]) end, true) -- ADD...
end

handlers[56] = function(_, frame, i) -- JMP
  frame.pc = frame.pc + i.sJ
end

--- For instructions that skip the jump after them unless their condition is k.
---@param opcode integer
---@param condition fun(trace: tufa.Trace, frame: tufa.Frame, i: tufa.Instruction): boolean|tufa.Node
local function tests(opcode, condition)
  handlers[opcode] = function(trace, frame, i)
    local holds = condition(trace, frame, i)
    if Graph.is_node(holds) then
      return trace:fork(frame, holds, frame.pc + (i.k and 0 or 1), frame.pc + (i.k and 1 or 0))
    end
    frame.pc = frame.pc + (holds == i.k and 0 or 1)
  end
end

tests(57, function(t, f, i) return t:equal(f.R[i.A], f.R[i.B]) end) -- EQ
tests(58, function(t, f, i) return t.graph:binary("lt", f.R[i.A], f.R[i.B]) end) -- LT
tests(59, function(t, f, i) return t.graph:binary("le", f.R[i.A], f.R[i.B]) end) -- LE
tests(60, function(t, f, i) return t:equal(f.R[i.A], f.K[i.B]) end) -- EQK
tests(61, function(t, f, i) return t:equal(f.R[i.A], i.B - SIGNED_BYTE) end) -- EQI
tests(62, function(t, f, i) return t.graph:binary("lt", f.R[i.A], i.B - SIGNED_BYTE) end) -- LTI
tests(63, function(t, f, i) return t.graph:binary("le", f.R[i.A], i.B - SIGNED_BYTE) end) -- LEI
tests(64, function(t, f, i) return t.graph:binary("lt", i.B - SIGNED_BYTE, f.R[i.A]) end) -- GTI
tests(65, function(t, f, i) return t.graph:binary("le", i.B - SIGNED_BYTE, f.R[i.A]) end) -- GEI
tests(66, function(_, f, i) return not not f.R[i.A] end) -- TEST

handlers[67] = function(_, frame, i) -- TESTSET
  if (not frame.R[i.B]) == i.k then
    frame.pc = frame.pc + 1
  else
    frame.R[i.A] = frame.R[i.B]
  end
end

--- Registers from `first` on: `count` − 1 of them or, if `count` is 0, up to the last call's results.
---@param frame tufa.Frame
---@param first integer
---@param count integer
---@return table
local function span(frame, first, count)
  return table.pack(table.unpack(frame.R, first, count == 0 and frame.top or first + count - 2))
end

handlers[68] = function(trace, frame, i) -- CALL
  local results = trace:call(frame.R[i.A], span(frame, i.A + 1, i.B))
  local count = i.C == 0 and results.n or i.C - 1
  table.move(results, 1, count, i.A, frame.R)
  frame.top = i.A + count - 1
end

handlers[69] = function(trace, frame, i) -- TAILCALL
  return trace:call(frame.R[i.A], span(frame, i.A + 1, i.B))
end

handlers[70] = function(_, frame, i) return span(frame, i.A, i.B) end -- RETURN
handlers[71] = function() return table.pack() end -- RETURN0
handlers[72] = function(_, frame, i) return table.pack(frame.R[i.A]) end -- RETURN1

---@param frame tufa.Frame
---@param A integer
---@return boolean whether the loop goes round again
local function loop_continues(frame, A)
  local index, limit, step = table.unpack(frame.R, A, A + 2)
  frame.R[A + 3] = index
  return step > 0 and index <= limit or step < 0 and index >= limit
end

handlers[73] = function(_, frame, i) -- FORLOOP
  frame.R[i.A] = frame.R[i.A] + frame.R[i.A + 2]
  frame.pc = frame.pc - (loop_continues(frame, i.A) and i.Bx or 0)
end

handlers[74] = function(_, frame, i) -- FORPREP, for small known integers
  for register = i.A, i.A + 2 do
    Graph.require(math.type(frame.R[register]) == "integer" and math.abs(frame.R[register]) < 1 << 31)
  end
  Graph.require(frame.R[i.A + 2] ~= 0)
  frame.pc = frame.pc + (loop_continues(frame, i.A) and 0 or i.Bx + 1)
end

return handlers
