--- Checks of what scripts pass in. Each failure is bad input, reported at the script's line.
local native = require "tufa.native"

local check = {}

---@param names table<string, any>
---@return string[]
local function sorted_keys(names)
  local keys = {}
  for key in pairs(names) do
    keys[#keys + 1] = type(key) == "string" and key or nil
  end
  table.sort(keys)
  return keys
end

--- Stops with a message about bad input, at the script's line.
---@param message string
function check.fail(message)
  native.fail(message)
end

---@param value any
---@param expected string a Lua type
---@param what string
function check.type(value, expected, what)
  if type(value) ~= expected then
    native.fail(("%s must be a %s, not %s"):format(what, expected, type(value)))
  end
end

--- Fills in defaults, and refuses unknown and missing keys.
---@param given table?
---@param defaults table<string, any> false stands for a key that may be left out
---@param required string[]?
---@return table
function check.options(given, defaults, required)
  given = given == nil and {} or given
  check.type(given, "table", "the options")
  local merged = {}
  for key, default in pairs(defaults) do
    merged[key] = default
  end
  for _, key in ipairs(required or {}) do
    merged[key] = false
  end
  for key, value in pairs(given) do
    if merged[key] == nil then
      native.fail_unknown("option", tostring(key), sorted_keys(merged))
    end
    merged[key] = value
  end
  for _, key in ipairs(required or {}) do
    if given[key] == nil then
      native.fail(("the option '%s' is missing"):format(key))
    end
  end
  return merged
end

--- Makes reading a key that the table lacks an error that suggests the nearest one.
---@generic T: table
---@param names T
---@param kind string
---@return T
function check.strict(names, kind)
  return setmetatable(names, {
    __index = function(_, key)
      native.fail_unknown(kind, tostring(key), sorted_keys(names))
    end,
  })
end

return check
