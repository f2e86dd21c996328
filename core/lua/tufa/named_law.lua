local native = require "tufa.native"
local check = require "tufa.check"
local fields = require "tufa.fields"
local paths = require "tufa.paths"

---@param text string "{ a = 1 }", or ""
---@return table?
local function read_constants(text)
  if text == "" then
    return nil
  end
  local chunk = load("return " .. text, "constants", "t", {})
  local finished, constants = pcall(chunk or error)
  return finished and constants or native.fail(("cannot read the constants %s"):format(text))
end

--- A law from its name, so that a parameter can choose it. The text is one of
---
---     NAME             a law of `family`; it may have dots in it
---     LIBRARY:NAME     a law in C
---     FILE.lua         a file that returns a law, or a function of constants that does
---
--- followed, if the law takes constants, by a table of them: "power{exponent=3}".
---@param text string
---@param family table
---@return tufa.Field
return function(text, family)
  check.type(text, "string", "the name of a law")
  local name, rest = text:match "^%s*([^{]-)%s*(%f[{\0].*)$"
  local constants = read_constants(rest or "")
  name = name or text
  local library, symbol = name:match "^(.+):([%w_]+)$"
  local path = library or name
  if paths.is_settled(text) then
    paths.settle(path)
  end
  if library then
    return fields.c_law(library, symbol, constants)
  elseif name:find "%.lua$" then
    local law = native.load_source(paths.argument(name))()
    return constants and law(constants) or law
  end
  local found = family
  for part in name:gmatch "[^.]+" do
    found = type(found) == "table" and found[part]
  end
  if type(found) ~= "function" then
    native.fail(("'%s' is not the name of a law"):format(name))
  end
  return found(constants)
end
