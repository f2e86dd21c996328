--- The parameters that a fit varies. The search sees each as its place between its bounds, from 0 to
--- 1, which is by logarithms if the bounds are over a decade apart.
local native = require "tufa.native"
local support = require "tufa.commands.support"

local parameters = {}

local NUDGE = 0.01 -- of a value, for a derivative: far above a solver's noise, and 1e-5 from linear

---@class tufa.Varied
---@field name string
---@field lower number
---@field upper number
---@field is_log boolean
---@field start number its first place

---@param varied tufa.Varied
---@param place number
---@return number
function parameters.value_at(varied, place)
  if place == 0 or place == 1 then
    return place == 0 and varied.lower or varied.upper
  elseif varied.is_log then
    return varied.lower * (varied.upper / varied.lower) ^ place
  end
  return varied.lower + (varied.upper - varied.lower) * place
end

--- The derivative of the value by the place.
---@param varied tufa.Varied
---@param place number
---@return number
function parameters.slope_at(varied, place)
  if varied.is_log then
    return parameters.value_at(varied, place) * math.log(varied.upper / varied.lower)
  end
  return varied.upper - varied.lower
end

--- The change of place for a derivative.
---@param varied tufa.Varied
---@param place number
---@return number
function parameters.nudge_at(varied, place)
  local own_size = math.abs(parameters.value_at(varied, place)) / parameters.slope_at(varied, place)
  return NUDGE * math.min(math.max(own_size, 0.02), 1)
end

---@param varied tufa.Varied
---@param value number
---@return number
local function place_of(varied, value)
  if varied.is_log then
    return math.log(value / varied.lower) / math.log(varied.upper / varied.lower)
  end
  return (value - varied.lower) / (varied.upper - varied.lower)
end

---@param text string
---@return tufa.Varied
local function read_bounds(text)
  local name, from, to = text:match "^([^=]+)=([^:]+):([^:]+)$"
  local lower, upper = tonumber(from), tonumber(to)
  if not (lower and upper and lower < upper and upper - lower < math.huge) then
    native.fail(("--vary takes name=LOW:HIGH, with LOW below HIGH, not '%s'"):format(text))
  end
  return { name = name, lower = lower, upper = upper, is_log = lower > 0 and upper > 10 * lower }
end

--- The text of each parameter that the script declares, and their names.
---@param script string
---@param words string[] name=value
---@return table<string, string> texts, string[] names, string? fault of the script
local function declared_by(script, words)
  local _, printed = support.execute(support.joined { { native.home().program, "run", "--help", "--", script }, words })
  local texts, names = {}, {}
  for name, text in printed:gsub("^.*\nParameters of ", ""):gmatch "\n  ([^=%s]+)=(%S*)" do
    texts[name], names[#names + 1] = text, name
  end
  return texts, names, ("\n" .. printed):match "\ntufa: ([^\n]*)"
end

--- From the command line's value, or else the script's if that lies inside the bounds, or else their middle.
---@param varied tufa.Varied
---@param text string
---@param is_given boolean
---@return number
local function first_place(varied, text, is_given)
  local value = tonumber(text) or text:find "^%-?inf$" and math.huge
    or native.fail(("'%s' is not a number in the script, so it cannot be varied"):format(varied.name))
  if is_given and (value < varied.lower or value > varied.upper) then
    native.fail(("%s=%s would start outside its bounds"):format(varied.name, text))
  end
  return (is_given or value > varied.lower and value < varied.upper) and place_of(varied, value) or 0.5
end

---@param script string
---@param bounds string[] name=LOW:HIGH
---@param words string[] name=value
---@return tufa.Varied[] varied, string[] fixed those of the words that are not starts
function parameters.read(script, bounds, words)
  local given, all, fixed = {}, {}, {}
  for _, word in ipairs(words) do
    given[word:match "^([^=]+)=" or native.fail(("expected name=value, not '%s'"):format(word))] = true
  end
  local texts, names, fault = declared_by(script, words)
  local is_varied = {}
  for position, text in ipairs(bounds) do
    local varied = read_bounds(text)
    if not texts[varied.name] and fault then
      native.fail(fault)
    elseif not texts[varied.name] then
      native.fail_unknown("parameter", varied.name, names)
    end
    is_varied[varied.name] = not is_varied[varied.name] or native.fail(("'%s' is varied twice"):format(varied.name))
    varied.start = first_place(varied, texts[varied.name], given[varied.name])
    all[position] = varied
  end
  for _, word in ipairs(words) do
    fixed[#fixed + 1] = not is_varied[word:match "^[^=]+"] and word or nil
  end
  return all, fixed
end

--- The words name=value for some places.
---@param all tufa.Varied[]
---@param places number[]
---@param digits integer
---@return string[]
function parameters.arguments(all, places, digits)
  local words = {}
  for position, varied in ipairs(all) do
    words[position] = ("%s=%." .. digits .. "g"):format(varied.name, parameters.value_at(varied, places[position]))
  end
  return words
end

return parameters
