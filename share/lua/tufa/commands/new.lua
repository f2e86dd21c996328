local native = require "tufa.native"
local support = require "tufa.commands.support"

---@param arguments string[]
return function(arguments)
  local words = support.parse(arguments, {})
  local folder = #words == 1 and words[1] or native.fail "give the experiment's name"
  support.copy_template("experiment", folder, {})
  print(("Wrote %s. To run it:\n\n  cd %s\n  tufa run experiment.lua"):format(folder, folder))
end
