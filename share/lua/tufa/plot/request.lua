--- The command line of `tufa plot`.
local native = require "tufa.native"

---@class tufa.PlotRequest
---@field folder string
---@field units table<string, string> of the fields
---@field flags table<string, any>
local Request = {}

---@param text string
---@param separator string one character
---@return string[]
function Request.split(text, separator)
  local parts = {}
  for part in (text .. separator):gmatch("(.-)" .. separator) do
    parts[#parts + 1] = part
  end
  return parts
end

local UNIT_FLAGS = { length = "--length-unit", time = "--time-unit", value = "--unit" }
local SI = { length = "m", time = "s" }

--- A number is in the unit that follows it, or else in that which a flag has chosen, or else in SI.
---@param text string
---@param flag string
---@param kind "length"|"time"|"value"
---@param si string? of a value
---@return number
function Request:number(text, flag, kind, si)
  local digits, unit = text:match "^%s*([-+]?[%d.]+[eE][-+]?%d+)%s*(.*)$"
  if not digits then
    digits, unit = text:match "^%s*([-+]?[%d.]+)%s*(.*)$"
  end
  local number = tonumber(digits) or native.fail(("%s: '%s' is not a number"):format(flag, text))
  unit, si = unit ~= "" and unit or self.flags[UNIT_FLAGS[kind]], SI[kind] or si
  if unit and not si then
    native.fail(("cannot convert to %s from an unknown unit; name it with tufa.with_unit"):format(unit))
  end
  return unit and number * native.unit_size(si, unit) or number
end

---@param text string with commas
---@param flag string
---@param kind "length"|"time"|"value"
---@param si string?
---@return number[]
function Request:numbers(text, flag, kind, si)
  local numbers = {}
  for position, part in ipairs(Request.split(text, ",")) do
    numbers[position] = self:number(part, flag, kind, si)
  end
  return numbers
end

---@param text string? FROM:TO
---@param flag string
---@param kind "length"|"time"|"value"
---@param si string?
---@return number[]?
function Request:range(text, flag, kind, si)
  local ends = text and Request.split(text, ":")
  if ends and #ends ~= 2 then
    native.fail(("%s takes FROM:TO, not '%s'"):format(flag, text))
  end
  return ends and { self:number(ends[1], flag, kind, si), self:number(ends[2], flag, kind, si) }
end

--- Refuses flags that would have no effect.
---@param flags string[]
---@param picture string
function Request:refuse(flags, picture)
  for _, flag in ipairs(flags) do
    if self.flags[flag] then
      native.fail(("%s does not apply to %s"):format(flag, picture))
    end
  end
end

--- With no unit.
---@param flag string
---@return number?
function Request:plain_number(flag)
  local text = self.flags[flag]
  return text and (tonumber(text) or native.fail(("%s needs a number, not '%s'"):format(flag, text)))
end

---@param request { folder: string, units: table<string, string>, flags: table<string, any> }
---@return tufa.PlotRequest
return function(request)
  return setmetatable(request, { __index = Request })
end
