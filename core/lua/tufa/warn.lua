local native = require "tufa.native"
local check = require "tufa.check"

--- A line in a callback or a law may have a new text at every step, or in every cell.
local MOST_FROM_A_LINE = 10

---@type table<string, table<string|integer, boolean|integer>> by place: its texts, and their number
local raised = {}

--- Says that the answer may be wrong, once for each text. It fails a run under --strict.
---@param message string
return function(message)
  check.type(message, "string", "a warning")
  local place = ("%s:%d"):format(native.caller())
  local texts = raised[place] or { 0 }
  raised[place] = texts
  if not texts[message] and texts[1] < MOST_FROM_A_LINE then
    texts[message], texts[1] = true, texts[1] + 1
  end
  local text = ("%s: %s"):format(place, texts[message] and message or "further warnings from this line are left out")
  native.warn(text, text)
end
