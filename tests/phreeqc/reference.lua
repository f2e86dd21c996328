--- PHREEQC's databases and results, from the folder `data`, and the helpers of the verification scripts.
local tufa = require "tufa"
local geochemistry = require "physics.geochemistry"

package.path = tufa.path "../../scripts/verification" .. "/?.lua;" .. package.path
local data = tufa.parameter("data", "", "the folder that holds chemistry/ and phreeqc/")
local reference = { beaker = require "support.beaker", verify = require "support.verify" }

function reference.database(name) return geochemistry.read_database(("%s/chemistry/%s.dat"):format(data, name)) end
function reference.rows(name) return reference.beaker.read_rows(("%s/phreeqc/%s.csv"):format(data, name)) end

--- The columns of a row that a model can give.
function reference.read(model, columns)
  local found = {}
  for _, column in ipairs(columns) do
    found[column] = reference.beaker.read(model, column)
  end
  return found
end

return reference
