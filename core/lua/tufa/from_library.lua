local check = require "tufa.check"
local paths = require "tufa.paths"
local tagged = require "tufa.tagged"

--- The table that names something in a shared object, with its options.
---@param kind "law"|"material"
---@param library string a name, or a path with a slash
---@param name string
---@param options table?
---@return table
return function(kind, library, name, options)
  check.type(library, "string", "the library of a C " .. kind)
  check.type(name, "string", "the name of a C " .. kind)
  local named = tagged("c_" .. kind, options or {})
  named[1], named[2] = library:find "/" and paths.argument(library) or library, name
  return named
end
