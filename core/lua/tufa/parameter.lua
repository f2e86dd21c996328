local native = require "tufa.native"
local check = require "tufa.check"
local paths = require "tufa.paths"

local infinities = { inf = math.huge, ["-inf"] = -math.huge }

---@param text string
---@return number?
local function to_number(text)
  return tonumber(text) or infinities[text]
end

--- For each type of default: what the text must be, and its value or nil.
---@type table<string, { expected: string, parse: fun(text: string): any }>
local readers = {
  number = { expected = "a number", parse = to_number },
  string = { expected = "text", parse = paths.settle },
  boolean = {
    expected = "true or false",
    parse = function(text)
      return ({ ["true"] = true, ["false"] = false })[text]
    end,
  },
  table = {
    expected = "numbers with commas between them",
    parse = function(text)
      local numbers = {}
      for item in (text .. ","):gmatch "([^,]*)," do
        local number = to_number(item)
        if not number then
          return nil
        end
        numbers[#numbers + 1] = number
      end
      return numbers
    end,
  },
}

--- A value that `name=value` on the command line can change. It has the type of its default.
---@generic T: number|string|boolean|number[]
---@param name string
---@param default T
---@param help string
---@return T
return function(name, default, help)
  check.type(name, "string", "a parameter's name")
  local reader = readers[type(default)]
  if not reader then
    native.fail(("the parameter '%s' needs a default"):format(name))
  end
  local value, text = default, native.argument(name)
  if text then
    value = reader.parse(text)
    if value == nil then
      local about = help and (" (%s)"):format(help) or ""
      native.fail(("%s=%s: expected %s%s"):format(name, text, reader.expected, about))
    end
  end
  native.declare(name, value, help)
  return value
end
