--- The script's variables that a law can reach: those of its own functions, and of the ones they call.
local native = require "tufa.native"
local read_bytecode = require "tufa.compile.bytecode"

local variables = {}

---@class tufa.Variable
---@field name string
---@field owner? function it is that function's upvalue, or else a global
---@field index? integer

-- Their numbers in Lua 5.4
local GETUPVAL, SETUPVAL, GETTABUP, SETTABUP, SETTABLE, SETI, SETFIELD, CLOSURE = 9, 10, 11, 15, 16, 17, 18, 79
local WRITES = { [SETUPVAL] = true, [SETTABUP] = true, [SETTABLE] = true, [SETI] = true, [SETFIELD] = true,
  [CLOSURE] = true }
local WRITING_NAMES = { insert = true, remove = true, move = true, sort = true, rawset = true }

local DEEPEST, MOST_ENTRIES = 6, 200 -- a longer table is data, and holds no function

---@param variable tufa.Variable
---@return any
function variables.get(variable)
  if variable.owner then
    return select(2, debug.getupvalue(variable.owner, variable.index))
  end
  return rawget(_G, variable.name)
end

---@param variable tufa.Variable
---@param value any
function variables.set(variable, value)
  if variable.owner then
    debug.setupvalue(variable.owner, variable.index, value)
  else
    rawset(_G, variable.name, value)
  end
end

--- Whether a table has so few entries, with those of the tables in it, that it can be looked at often.
---@param value any
---@return boolean
function variables.is_small(value)
  local left, waiting, seen = MOST_ENTRIES, { type(value) == "table" and value or nil }, {}
  while waiting[1] do
    for _, entry in next, table.remove(waiting) do
      left = left - 1
      if left < 0 then
        return false
      elseif type(entry) == "table" and not seen[entry] then
        waiting[#waiting + 1], seen[entry] = entry, true
      end
    end
  end
  return true
end

--- A model, a mesh, or a module of Lua's or Tufa's.
---@param t table
---@return boolean
local function is_foreign(t)
  for name, module in next, package.loaded do
    if rawequal(module, t) then
      return rawequal(rawget(_G, name), t) or name:find "^tufa%f[.\0]" ~= nil or name:find "^physics%." ~= nil
    end
  end
  return type(rawget(t, "handle")) == "userdata"
end

---@param f function
---@param is_set_first table<string, boolean> gets, for each variable, whether its first use sets it
---@return string[] globals, boolean may_write
local function inspect(f, is_set_first)
  local prototype, globals, may_write = read_bytecode(f), {}, false
  if not prototype then
    return globals, true
  end
  for _, instruction in ipairs(prototype.code) do
    local opcode, B, C, name = instruction & 0x7f, instruction >> 16 & 0xff, instruction >> 24, nil
    may_write = may_write or WRITES[opcode] == true
    if opcode == GETTABUP or opcode == SETTABUP then
      name = prototype.constants[opcode == GETTABUP and C or B]
      globals[#globals + 1] = name
    elseif opcode == GETUPVAL or opcode == SETUPVAL then
      name = debug.getupvalue(f, B + 1)
    end
    if name and is_set_first[name] == nil then
      is_set_first[name] = opcode == SETUPVAL or opcode == SETTABUP
    end
  end
  for _, constant in next, prototype.constants do
    may_write = may_write or WRITING_NAMES[constant] == true
  end
  return globals, may_write
end

---@class tufa.Reach
---@field [integer] tufa.Variable
---@field may_write boolean
---@field is_set_first table<string, boolean> by name: it carries nothing from one call to the next
---@field seen? table<any, true>

---@type fun(reach: tufa.Reach, value: any, depth: integer)
local visit

---@param reach tufa.Reach
---@param variable tufa.Variable
---@param is_own boolean not of Tufa's modules
---@param depth integer
local function visit_variable(reach, variable, is_own, depth)
  local value = variables.get(variable)
  if type(value) == "table" and is_foreign(value) then
    return
  elseif is_own and type(value) ~= "function" then
    reach[#reach + 1] = variable
  end
  visit(reach, value, depth + 1)
end

---@param reach tufa.Reach
---@param f function
---@param depth integer
local function visit_function(reach, f, depth)
  local about = debug.getinfo(f, "Su")
  local is_own = not native.is_library(about.source)
  for index = 1, about.what == "C" and 0 or about.nups do
    visit_variable(reach, { name = debug.getupvalue(f, index), owner = f, index = index }, is_own, depth)
  end
  if not is_own then
    return
  end
  local globals, may_write = inspect(f, reach.is_set_first)
  reach.may_write = reach.may_write or may_write
  for _, name in ipairs(globals) do
    if not reach.seen[name] then
      reach.seen[name] = true
      visit_variable(reach, { name = name }, true, depth)
    end
  end
end

function visit(reach, value, depth)
  local is_table = type(value) == "table"
  if not (is_table or type(value) == "function") or depth > DEEPEST or reach.seen[value] then
    return
  end
  reach.seen[value] = true
  if not is_table then
    return visit_function(reach, value, depth)
  end
  local is_plain = not (getmetatable(value) and debug.getmetatable(value).__pairs)
  for _, entry in pairs(is_plain and variables.is_small(value) and value or {}) do
    visit(reach, entry, depth + 1)
  end
end

--- In the same order in every process.
---@param law function
---@return tufa.Reach
function variables.of(law)
  local reach = { may_write = false, is_set_first = {}, seen = {} }
  visit(reach, law, 0)
  reach.seen = nil
  return reach
end

return variables
