-- `tufa run FILE` runs every case of a file, and `case=NAME` one of them.
local tufa = require "tufa"

local chosen = tufa.parameter("case", "", "the one case to run")
local harness = {}

function harness.case(name, body)
  if chosen == "" or chosen == name then
    body()
    print("passed: " .. name)
  end
end

function harness.near(value, expected, tolerance)
  if math.abs(value - expected) <= (tolerance or 1e-12) * math.max(math.abs(expected), expected == 0 and 1 or 0) then
    return
  end
  error(("%.17g is not %.17g"):format(value, expected), 2)
end

function harness.fails(words, body)
  local finished, message = pcall(body)
  if finished or not message:find(words, 1, true) then
    error(("expected an error with '%s', but got: %s"):format(words, message), 2)
  end
end

function harness.line(cells)
  return tufa.model { mesh = tufa.mesh.interval { size = 1, cells = cells or 10 } }
end

function harness.square(cells)
  return tufa.model { mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { cells or 4, cells or 4 } } }
end

function harness.unstructured(dimension)
  return tufa.mesh.read(tufa.share(dimension == 2 and "meshes/square.msh" or "meshes/cube.msh"))
end

function harness.idle() end

return harness
