--- Reading the journal back to a resumed script, up to its checkpoint.
---
--- An unchanged script must do just what the journal says, or something outside it has had a hand,
--- and the run is refused. One that has changed may give other values, and leave questions out.
local native = require "tufa.native"
local changes = require "tufa.journal.changes"
local effects = require "tufa.journal.effects"
local encoding = require "tufa.journal.encoding"
local tape = require "tufa.journal.tape"

local replay = { is_on = false }

---@type string? a refusal holds even if the script catches it
local refusal
local callback_depth = 0
local UNANSWERED = setmetatable({}, { __tostring = function() return "the journal has no answer to this" end })

---@param reason string
function replay.refuse(reason)
  refusal = refusal or ("cannot resume: %s; start again with --overwrite"):format(reason)
  native.fail(refusal)
end

--- For an error on the way to the checkpoint, after which the models are in no state to go on.
---@param fault any
function replay.keep_refusal(fault)
  refusal = refusal or tostring(fault)
  error(fault, 0)
end

function replay.check_not_refused()
  if refusal then
    native.fail(refusal)
  end
end

---@param what string
local function refuse_as_unsteady(what)
  replay.refuse(what .. ", although no parameter or input has changed, so the script depends on something else, "
    .. "such as the clock or the order of `next`")
end

--- For a request that the journal lacks. A callback is then broken off, and the main script refused.
---@param what string
function replay.diverge(what)
  if not changes.exist() then
    refuse_as_unsteady(what .. " here is not what the script did before the checkpoint")
  elseif callback_depth > 0 then
    error(UNANSWERED)
  end
  replay.refuse(what .. " here is not what the script did before the checkpoint, so the journal has no answer")
end

---@param label string
---@param what string
function replay.give(label, what)
  local start = tape.position()
  local kind, bytes = tape.read()
  if kind ~= tape.GIVEN then
    tape.seek(start)
  end
  if (kind ~= tape.GIVEN or bytes ~= label) and not changes.exist() then
    refuse_as_unsteady(what .. " gets other values than before the checkpoint")
  end
end

--- Reads up to a request, and returns where it begins; or else reads nothing. A label starts with ?
--- if the request is a question, and only those can be left out.
---@param label string
---@return integer?
function replay.find(label)
  local start = tape.position()
  while true do
    local position = tape.position()
    local kind, bytes = tape.read()
    if kind == tape.REQUEST and bytes == label then
      return position
    end
    local is_question = kind == tape.REQUEST and bytes:sub(1, 1) == "?"
    if not (is_question or kind == tape.GIVEN) or not changes.exist() then
      return tape.seek(start)
    elseif is_question then
      tape.skip_rest()
    end
  end
end

--- The answers that laws had from other models, which come first in a request.
---@return table<string, string> by label
function replay.read_held()
  local held = {}
  while true do
    local start = tape.position()
    local kind, bytes = tape.read()
    if kind ~= tape.HELD then
      tape.seek(start)
      return held
    end
    local label, answer = string.unpack("<s4s4", bytes)
    held[label] = answer
  end
end

---@param request tufa.Request
---@param role string
local function give_up_callback(request, role)
  request.callbacks[role] = nil
  local file, line = native.caller()
  local text = ("%s:%d: %s asks for something that it did not ask before the checkpoint, so it is not called for "
    .. "the earlier steps; if it gathers or defines anything, start again with --overwrite"):format(file, line, role)
  native.warn(text, text)
end

---@param request tufa.Request
---@param role string
local function repeat_call(request, role)
  local start, callback = tape.position(), request.callbacks[role]
  if not callback then
    return (changes.exist() and tape.skip_rest or replay.diverge)(role)
  end
  callback_depth = callback_depth + 1
  local has_returned, result = pcall(callback, request.model)
  callback_depth = callback_depth - 1
  replay.check_not_refused()
  local kind, has_failed = tape.read()
  if result == UNANSWERED then
    give_up_callback(request, role)
  elseif not has_returned and (kind ~= tape.RETURN or has_failed == "") then
    error(result, 0)
  elseif role == "stop_when" then
    request.stops = has_returned and result and true or false
  end
  if kind ~= tape.RETURN and not changes.exist() then
    refuse_as_unsteady(role .. " does less than before the checkpoint")
  end
  tape.seek(start)
  tape.skip_rest()
end

--- Repeats all that happened within a request, and returns how it ended; nil if it had not.
---@param request tufa.Request
---@return string? kind, string bytes
function replay.to_end(request)
  while true do
    local kind, bytes = tape.read()
    if kind == tape.CALL then
      repeat_call(request, bytes)
      effects.mark()
    elseif kind == tape.EFFECTS and not effects.apply(bytes) then
      replay.refuse "a law draws random numbers, which cannot be repeated; use tufa.random_field or tufa.by_cell"
    elseif kind ~= tape.EFFECTS and kind ~= tape.HELD then
      return kind, bytes
    end
  end
end

--- Returns or raises what the request did.
---@param request tufa.Request
---@return any ...
function replay.outcome(request)
  local kind, bytes = replay.to_end(request)
  if kind == tape.FAILURE then
    error(bytes, 0)
  end
  return table.unpack(encoding.decode(bytes))
end

--- At the checkpoint, laws must see what they saw then.
---@param saved table<string, integer>
function replay.check_variables(saved)
  local name = not changes.exist() and effects.find_difference(saved)
  if name then
    replay.refuse(("'%s', which a law uses, is not as it was at the checkpoint. Either the law fills a long table, "
      .. "which should be a field with tufa.previous, or it comes from outside, as from the clock"):format(name))
  end
end

return replay
