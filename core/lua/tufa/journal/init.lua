--- How a script resumes. Lua's state cannot be saved, but it follows from what the models have told
--- the script. So each request to a model goes into a journal, with its answer and the callbacks
--- within it. A resumed script runs from its top, and the journal answers in place of the models, up
--- to the request in which the checkpoint was written. There the models are loaded, and go on.
local native = require "tufa.native"
local changes = require "tufa.journal.changes"
local effects = require "tufa.journal.effects"
local encoding = require "tufa.journal.encoding"
local replay = require "tufa.journal.replay"
local tape = require "tufa.journal.tape"

local journal = {}

---@class tufa.Request
---@field model? tufa.Model
---@field callbacks table<string, function> by role, such as "on_step" or "stage 2"
---@field position? integer in the journal
---@field held? table<string, string> in a replay: the answers for its laws
---@field stops? boolean in a replay: what `stop_when` last said

---@class tufa.JournalState
---@field tape tufa.TapeState
---@field position integer of the request in which it was saved
---@field provenance tufa.Provenance
---@field variables table<string, integer>

local is_on, model_count = false, 0

---@type tufa.Request? the one that the core is working on, unless it has called back
local in_core

---@type tufa.JournalState, table<integer, true> those of the checkpoint
local saved, saved_models

---@type table<tufa.Model, integer>, table<tufa.Model, true>
local numbers, has_advanced = setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "k" })

---@type table<tufa.Model, true> those that the checkpoint lacks, since its script had let go of them
local is_lost = setmetatable({}, { __mode = "k" })

-- Requests

---@param model tufa.Model
local function check_usable(model)
  replay.check_not_refused()
  if is_lost[model] then
    replay.refuse "the checkpoint does not hold this model, which the script then no longer used"
  end
end

local function note_effects()
  local bytes = effects.since_mark()
  if bytes then
    tape.write(tape.EFFECTS, bytes)
  end
end

--- Takes what pcall returned.
---@param has_returned boolean
---@return any ...
local function conclude(has_returned, ...)
  in_core = nil
  if replay.is_on then
    replay.keep_refusal(...)
  end
  note_effects()
  if not has_returned then
    tape.write(tape.FAILURE, tostring((...)))
    error((...), 0)
  end
  tape.write(tape.ANSWER, encoding.encode_list(...))
  return ...
end

--- Does a request whose first entry has been written.
---@param request tufa.Request
---@param action function
---@return any ...
local function perform(request, action, ...)
  effects.mark()
  in_core = request
  return conclude(pcall(action, ...))
end

--- Repeats a request from before the checkpoint. A fault in setting it up counts only if it is new.
---@param request tufa.Request
---@param prepare function
---@return any ...
local function recall(request, prepare, ...)
  request.held = replay.read_held()
  effects.mark()
  in_core = request
  local is_prepared, fault = pcall(prepare, ...)
  in_core = nil
  local answers = { replay.outcome(request) }
  if not is_prepared then
    error(fault, 0)
  end
  return table.unpack(answers)
end

--- A law's questions are not replayed, but for those that it asks of another model while its own starts.
---@param model tufa.Model
---@param name string
---@return any ...
local function ask_for_law(model, name, ...)
  if model == in_core.model or not has_advanced[model] then
    return native[name](model.handle, ...)
  end
  local is_starting = in_core.model and not native.model_has_started(in_core.model.handle)
  local label = (is_starting or replay.is_on) and encoding.encode { numbers[model], name, (encoding.digest { ... }) }
  if replay.is_on then
    local held = in_core.held[label] or replay.refuse "a law asks something new of another model"
    return table.unpack(encoding.decode(held))
  end
  local answers = { native[name](model.handle, ...) }
  if is_starting then
    tape.write(tape.HELD, string.pack("<s4s4", label, encoding.encode(answers)))
  end
  return table.unpack(answers)
end

local NEEDS_NO_START, NO_CALLBACKS = { model_time = true, model_summary = true }, {}

--- Callbacks ask for a named field, whole or at a point, in every step, so that takes a short cut.
---@return integer
local function digest_of_question(field, where, ...)
  local is_simple = type(field) ~= "table" and type(field) ~= "function" and select("#", ...) == 0
  if is_simple and (where == nil or math.type(where)) then
    return native.crc32(string.pack("<ds4", where or 0, tostring(field)))
  end
  local digest, laws = encoding.digest { field = field, where = where, ... }
  effects.watch(laws)
  return digest
end

---@param model tufa.Model
---@param name string
local function start_for_question(model, name)
  if not NEEDS_NO_START[name] then
    native.model_recall(model.handle, false, saved_models[numbers[model]])
  end
end

--- Calls the function of tufa.native that has that name, for one that leaves the model as it is.
---@param model tufa.Model
---@param name string
---@return any ...
function journal.ask(model, name, ...)
  if not is_on then
    return native[name](model.handle, ...)
  elseif in_core then
    return ask_for_law(model, name, ...)
  end
  check_usable(model)
  local label = string.pack("<c1I4I4z", "?", numbers[model], digest_of_question(...), name)
  local request = { model = model, callbacks = NO_CALLBACKS }
  if not replay.is_on then
    tape.write(tape.REQUEST, label)
    return perform(request, native[name], model.handle, ...)
  elseif replay.find(label) then
    return recall(request, start_for_question, model, name)
  elseif has_advanced[model] or not changes.exist() then
    replay.diverge "the question to the model"
  end
  return native[name](model.handle, ...)
end

--- For something that changes as the run goes on, such as one of its own files. The replay gets what
--- `action` gave at the time.
---@param name string
---@param action fun(): any
---@return any
function journal.remember(name, action)
  if not is_on or in_core then
    return action()
  end
  local label, request = "?" .. name, { callbacks = NO_CALLBACKS }
  if not replay.is_on then
    tape.write(tape.REQUEST, label)
    return perform(request, action)
  elseif replay.find(label) then
    return replay.outcome(request)
  end
  return action()
end

--- Notes what the script gives, so that a replay can tell if it is the same.
---@param what string for a message
---@param value any
---@param has_laws boolean? its functions are laws
function journal.give(what, value, has_laws)
  if not is_on or in_core then
    return
  end
  local digest, functions = encoding.digest(value)
  effects.watch(has_laws and functions or {}, replay.is_on)
  if replay.is_on then
    replay.give(string.pack("<I4", digest), what)
  else
    tape.write(tape.GIVEN, string.pack("<I4", digest))
  end
end

--- Takes a run, or one step.
---@param model tufa.Model
---@param how tufa.Run|number
---@param callbacks table<string, function> by role
function journal.advance(model, how, callbacks)
  if not is_on or in_core then
    return native.model_advance(model.handle, how)
  end
  check_usable(model)
  local name = type(how) == "table" and "model:run" or "model:step"
  local label, request = string.pack("<c1I4z", "!", numbers[model], name), { model = model, callbacks = callbacks }
  journal.give(name, how)
  has_advanced[model] = true
  request.position = not replay.is_on and tape.write(tape.REQUEST, label) or replay.find(label) or replay.diverge(name)
  if replay.is_on and request.position ~= saved.position then
    return recall(request, native.model_recall, model.handle, how, saved_models[numbers[model]])
  end
  request.held = replay.is_on and replay.read_held() or nil
  return perform(request, native.model_advance, model.handle, how, replay.is_on)
end

--- Its number, or 0 if a law makes it.
---@param model tufa.Model
---@return integer
function journal.add_model(model)
  model_count = model_count + (in_core and 0 or 1)
  numbers[model] = in_core and 0 or model_count
  return numbers[model]
end

---@return boolean
function journal.is_in_law()
  return in_core ~= nil
end

-- What the core calls

---@param callback function
---@param model tufa.Model
---@return any
function journal.call_back(callback, model)
  local request, role = in_core, nil
  for name, each in next, request and request.model == model and request.callbacks or {} do
    role = each == callback and (not role or name > role) and name or role
  end
  if not role then
    return callback(model)
  end
  note_effects()
  tape.write(tape.CALL, role)
  in_core = nil
  local has_returned, result = pcall(callback, model)
  in_core = request
  tape.write(tape.RETURN, has_returned and "" or "failed")
  effects.mark()
  if not has_returned then
    error(result, 0)
  end
  return result
end

journal.note_constant_law = effects.warn_if_overtaken

--- The state for a checkpoint; nil if there can be none.
---@return string?
function journal.save()
  note_effects()
  effects.mark()
  local state = { tape = tape.save(), provenance = changes.save(), variables = effects.save() }
  state.position = in_core.position
  return state.tape and state.position and encoding.encode(state)
end

--- Returns what `stop_when` last said.
---@return boolean?
function journal.catch_up()
  local request = in_core
  in_core = nil
  local has_returned, fault = pcall(replay.to_end, request)
  in_core = request
  if not has_returned then
    error(fault, 0)
  end
  replay.check_variables(saved.variables)
  return request.stops
end

---@param time number of the checkpoint
function journal.go_on(time)
  if replay.is_on then
    effects.mark()
    effects.warn_of_carried()
    for model in next, has_advanced do
      is_lost[model] = not saved_models[numbers[model]] or nil
    end
  end
  replay.is_on = false
  changes.report(time)
end

---@param script string its path
---@param folder string of the results
---@param resumes boolean
function journal.begin(script, folder, resumes)
  tape.begin(folder)
  changes.begin(script)
  local bytes
  if resumes then
    bytes, saved_models = native.read_checkpoint()
  end
  if bytes then
    saved, replay.is_on = encoding.decode(bytes), true
    tape.load(saved.tape)
    changes.load(saved.provenance)
  elseif resumes then
    changes.load_from_record(folder)
  end
  is_on = true
  require "tufa.journal.outside"(journal)
end

function journal.finish()
  replay.check_not_refused()
  if replay.is_on then
    replay.refuse "the script ends before the point at which its checkpoint was written"
  end
end

return journal
