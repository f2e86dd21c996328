local native = require "tufa.native"
local support = require "tufa.commands.support"

---@param arguments string[]
return function(arguments)
  local words = support.parse(arguments, {})
  local folder = #words == 1 and words[1] or native.fail "give the plugin's name"
  local name = folder:match "([^/]*)/*$"
  if not name:find "^%a[%w_-]*$" then
    native.fail(("'%s' cannot name a plugin: use letters, digits, - and _"):format(name))
  end
  support.copy_template("plugin", folder, { NAME = name })
  print(("Wrote %s. To build and test it:\n"):format(folder))
  print(("  cd %s\n  meson setup build\n  meson test -C build"):format(folder))
end
