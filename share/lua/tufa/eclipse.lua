--- Arrays of Eclipse decks, and lists of numbers in their style. The plugin eclipse-reader reads them.
local native = require "tufa.native"
local check = require "tufa.check"
local numbers = require "tufa.numbers"
local paths = require "tufa.paths"

local eclipse = {}

--- The values of one keyword, such as PERMX, after all that the deck does to them.
---@param path string
---@param keyword string
---@param unit number? a factor to SI; that of the deck's own system
---@return number[]
function eclipse.read(path, keyword, unit)
  check.type(keyword, "string", "the keyword")
  local values, known = native.read_values("eclipse", paths.argument(path), keyword == "" and "?" or keyword, not unit)
  if not values then
    native.fail_unknown("keyword of " .. path, keyword:upper(), known)
  end
  return unit and numbers.scale(values, unit) or values
end

--- All the numbers of a file that has nothing else, times their unit.
---@param path string
---@param unit number a factor to SI
---@return number[]
function eclipse.read_numbers(path, unit)
  return numbers.scale(native.read_values("eclipse", paths.argument(path), "", false), unit)
end

return eclipse
