--- Lists of numbers in the style of Eclipse: blanks between them, n*value for a run, -- for a comment.
local native = require "tufa.native"
local check = require "tufa.check"
local numbers = require "tufa.numbers"
local text = require "tufa.text"

local eclipse = {}

local MOST_VALUES = 3e7

--- Passing over these would give other values than the file means.
local MODIFIERS = {}
for keyword in ("ADD ADDREG BOX COPY COPYBOX COPYREG EQUALREG EQUALS INCLUDE MAXVALUE MINVALUE MULTIPLY MULTIREG "
  .. "OPERATE OPERATER"):gmatch "%S+" do
  MODIFIERS[keyword] = true
end

--- Returns what is wrong, if anything is.
---@param values number[]
---@param word string
---@return string?
local function append(values, word)
  local count, rest = word:match "^(%d+)%*(.*)$"
  local value = numbers.parse(rest or word, ".")
  if rest == "" then
    return ("'%s' leaves values to a default, and there is none"):format(word)
  elseif not value then
    local advice = word:find "," and "; use a decimal point, and blanks between numbers" or ""
    return ("'%s' is not a number%s"):format(word, advice)
  elseif #values + tonumber(count or 1) > MOST_VALUES then
    return ("there are more values than the limit of %d"):format(MOST_VALUES)
  end
  for position = #values + 1, #values + tonumber(count or 1) do
    values[position] = value
  end
end

---@param path string
---@param lines string[]
---@param first integer
---@return number[] values, boolean whether a slash ended them
local function read_values(path, lines, first)
  local values = {}
  for number = first, #lines do
    local data, slash = lines[number]:gsub("%-%-.*", ""):gsub("#.*", ""):match "^([^/]*)(/?)"
    for word in (data .. " "):gsub(", ", " "):gmatch "%S+" do
      local fault = append(values, word)
      if fault then
        text.fail_at(path, number, fault)
      end
    end
    if slash == "/" then
      return values, true
    end
  end
  return values, false
end

---@param path string
---@param lines string[]
---@param wanted string
---@return integer line
local function find_keyword(path, lines, wanted)
  local found, seen = nil, {}
  for number, line in ipairs(lines) do
    local keyword = (line:match "^%s*(%a[%w_]*%-?)%f[%s\0]" or line:match "^%s*(%a[%w_]*)%-%-" or ""):upper()
    if MODIFIERS[keyword] then
      text.fail_at(path, number, keyword .. " is not supported; export the property's final values")
    elseif keyword == wanted and found then
      text.fail_at(path, number, ("%s is given again, after line %d"):format(wanted, found))
    end
    found = keyword == wanted and number or found
    seen[#seen + 1] = keyword ~= "" and keyword or nil
  end
  return found or native.fail_unknown("keyword of " .. path, wanted, seen)
end

--- The values under one keyword, such as PERMX, times their unit.
---@param path string
---@param keyword string
---@param unit number a factor to SI
---@return number[]
function eclipse.read(path, keyword, unit)
  check.type(keyword, "string", "the keyword")
  local lines = text.lines(path)
  local first = find_keyword(path, lines, keyword:upper())
  lines[first] = text.trim(lines[first]):sub(#keyword + 1)
  local values, is_ended = read_values(path, lines, first)
  if not is_ended then
    text.fail_at(path, first, keyword .. " has no / at its end; is the file cut short?")
  end
  return numbers.scale(values, unit)
end

--- All the numbers of a file that has nothing else, times their unit.
---@param path string
---@param unit number a factor to SI
---@return number[]
function eclipse.read_numbers(path, unit)
  local values, is_ended = read_values(path, text.lines(path), 1)
  if is_ended or #values == 0 then
    native.fail(path .. " must hold numbers, and nothing else")
  end
  return numbers.scale(values, unit)
end

return eclipse
