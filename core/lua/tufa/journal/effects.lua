--- What laws do besides giving values. A replay does not run them, so it must be told of the variables
--- that they set and the random numbers that they draw. Long tables are only compared, at the end.
local native = require "tufa.native"
local encoding = require "tufa.journal.encoding"
local variables = require "tufa.journal.variables"

local effects = {}

---@class tufa.WatchedLaw: tufa.Reach
---@field serial integer
---@field first_sums? table<integer, integer> of its variables, when a replay would have had it run

---@type table<function, tufa.WatchedLaw>
local laws, writers = setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "k" })
local law_count = 0

---@type table<table, string> their keys. They may outlive their laws.
local written_tables = setmetatable({}, { __mode = "k" })

---@type function[] whose helpers may have yet to be defined
local waiting = {}

---@type table<tufa.Variable, string> as they were when the core took over
local marks = {}
local draws, has_whole_draws = 0, false

local random = math.random

---@type string? something that a replayed law carried from call to call
local carried

---@type table<function, boolean> whether each was last given in a replay
local is_replayed = setmetatable({}, { __mode = "k" })

---@param functions function[]
---@param in_replay boolean?
function effects.watch(functions, in_replay)
  for _, law in ipairs(functions) do
    is_replayed[law] = in_replay
  end
  table.move(functions, 1, #functions, #waiting + 1, waiting)
end

---@param law tufa.WatchedLaw
---@param index integer of one of its variables
---@return string
local function key_of(law, index)
  return ("%d.%d %s"):format(law.serial, index, law[index].name)
end

---@param law function
local function inspect(law)
  local reach = variables.of(law)
  law_count = law_count + 1
  reach.serial, laws[law], writers[law] = law_count, reach, reach.may_write and reach or nil
  for index, variable in ipairs(reach.may_write and reach or {}) do
    local value = variables.get(variable)
    if type(value) == "table" and not written_tables[value] then
      written_tables[value] = key_of(reach, index)
    end
  end
end

--- Of its variables that are no long tables.
---@param law tufa.WatchedLaw
---@return table<integer, integer>
local function sums_of(law)
  local sums = {}
  for index, variable in ipairs(law) do
    local value = variables.get(variable)
    sums[index] = variables.is_small(value) and encoding.digest(value) or nil
  end
  return sums
end

local function inspect_waiting()
  for _, law in ipairs(waiting) do
    if not laws[law] then
      inspect(law)
    end
    laws[law].first_sums = is_replayed[law] and sums_of(laws[law]) or nil
  end
  waiting = {}
end

--- Before laws may run.
function effects.mark()
  if waiting[1] then
    inspect_waiting()
  end
  marks, draws, has_whole_draws = next(writers) and {} or marks, 0, false
  for _, law in next, writers do
    for _, variable in ipairs(law) do
      local value = variables.get(variable)
      marks[variable] = variables.is_small(value) and encoding.encode(value) or nil
    end
  end
end

---@param is_whole boolean a whole number may take several draws
function effects.note_draw(is_whole)
  draws, has_whole_draws = draws + 1, has_whole_draws or is_whole
end

--- What they have done since the mark; nil for nothing.
---@return string?
function effects.since_mark()
  if draws == 0 and not next(writers) then
    return nil
  end
  local found = { draws = draws, has_whole_draws = has_whole_draws }
  for _, law in next, writers do
    for index, variable in ipairs(law) do
      local bytes = marks[variable] and encoding.encode(variables.get(variable))
      if bytes ~= marks[variable] then
        found[#found + 1] = { law.serial, index, variable.name, bytes }
      end
    end
  end
  return (found[1] or draws > 0) and encoding.encode(found) or nil
end

--- Tables keep their identity, since other variables may refer to them.
---@param old any
---@param new any
---@return any
local function merged(old, new)
  if new == encoding.OPAQUE then
    return old
  elseif type(old) ~= "table" or type(new) ~= "table" then
    return new
  end
  for key in next, old do
    if new[key] == nil and (type(key) == "string" or type(key) == "number") then
      rawset(old, key, nil)
    end
  end
  for key, value in next, new do
    rawset(old, key, merged(rawget(old, key), value))
  end
  return old
end

--- Does what `since_mark` found. Returns false if the random numbers cannot be brought in line.
---@param bytes string
---@return boolean
function effects.apply(bytes)
  local found, by_serial = encoding.decode(bytes), {}
  for _, law in next, writers do
    by_serial[law.serial] = law
  end
  for _, write in ipairs(found) do
    local serial, index, name, value = table.unpack(write)
    local variable = by_serial[serial] and by_serial[serial][index]
    if variable and variable.name == name then
      variables.set(variable, merged(variables.get(variable), encoding.decode(value)))
      carried = carried or not by_serial[serial].is_set_first[name] and ("'%s'"):format(name) or nil
    end
  end
  local missing = found.draws - draws
  carried = carried or missing > 0 and "math.random" or nil
  for _ = 1, missing do
    random()
  end
  return missing == 0 or missing > 0 and not found.has_whole_draws
end

--- A law is run again for the state that is loaded, and so more often than in an unbroken run.
function effects.warn_of_carried()
  if carried then
    native.warn("laws with state", ("a law keeps state in %s, and is called more often in a resumed run, so what "
      .. "depends on that may differ; gather in on_step, or in a field with tufa.previous"):format(carried))
  end
end

--- A law of the position alone runs once. If that was before the checkpoint, it now runs in its place.
---@param f function
function effects.warn_if_overtaken(f)
  local law = laws[f]
  for index, sum in pairs(law and law.first_sums and not law.may_write and sums_of(law) or {}) do
    if law.first_sums[index] ~= sum then
      local about = debug.getinfo(f, "S")
      local text = ("%s:%d: '%s' has changed since this law was defined, and only a resumed run would see that; "
        .. "define the law again, or give it a variable of its own"):format(about.short_src, about.linedefined,
        law[index].name)
      native.warn(text, text)
    end
  end
end

--- The checksum of each variable that laws read, and of each table that they may have written.
---@return table<string, integer> by key
function effects.save()
  inspect_waiting()
  local sums = {}
  for _, law in next, laws do
    for index, sum in next, sums_of(law) do
      sums[key_of(law, index)] = sum
    end
  end
  for value, key in next, written_tables do
    sums[key] = encoding.digest(value)
  end
  return sums
end

--- The name of one that is not as it was saved.
---@param saved table<string, integer>
---@return string?
function effects.find_difference(saved)
  for key, sum in pairs(effects.save()) do
    if saved[key] and saved[key] ~= sum then
      return key:match " (.*)"
    end
  end
end

return effects
