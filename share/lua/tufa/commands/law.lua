local native = require "tufa.native"
local paths = require "tufa.paths"
local support = require "tufa.commands.support"
local tufa = require "tufa"
local laws = require "physics.laws"

--- A material is no field, so it cannot be tabulated.
local function list_laws()
  for family, members in pairs(laws) do
    for name in pairs(family ~= "material" and members or {}) do
      print(family .. "." .. name)
    end
  end
end

---@param words string[] field=value, and one field=from:to
---@param count integer
---@return table<string, tufa.Field> fields, string varied, number[] its values
local function read_inputs(words, count)
  local fields, varied, values = {}, nil, {}
  for _, word in ipairs(words) do
    local name, text = word:match "^([^=]+)=(.*)$"
    local from, to = (text or ""):match "^(.+):(.+)$"
    if tonumber(from) and tonumber(to) and not varied then
      for i = 1, count do
        values[i] = tonumber(from) + (tonumber(to) - tonumber(from)) * (i - 1) / (count - 1)
      end
      varied, fields[name] = name, tufa.by_cell(values)
    else
      fields[name or word] = tonumber(text)
        or native.fail(("expected field=number or one field=from:to, not '%s'"):format(word))
    end
  end
  return fields, varied or native.fail "give one field a range, as field=from:to", values
end

---@param arguments string[]
return function(arguments)
  local words, flags = support.parse(arguments, { ["--points"] = 21, ["--out"] = "", ["--log"] = false })
  local text, count = table.remove(words, 1), math.tointeger(flags["--points"])
  if not text then
    return list_laws()
  elseif not count or count < 2 then
    native.fail "--points needs a whole number from 2"
  end
  local fields, varied, x = read_inputs(words, count)
  local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = count } }
  local y = model:define(fields):define { [text] = tufa.named_law(paths.settle(text), laws) }:values(text)
  if type(y[1]) ~= "number" then
    native.fail "only a law that gives a number can be tabulated"
  end
  print(varied .. ",value")
  for i = 1, count do
    print(("%.10g,%.10g"):format(x[i], y[i]))
  end
  if flags["--out"] then
    native.plot_lines(flags["--out"], { { x = x, y = y }, title = text, x_label = varied, y_log = flags["--log"] })
  end
end
