-- Every parser of ours, as a function of a file's path.
local tufa = require "tufa"
local make_system = require "physics.geochemistry.system"
local read_database = require "physics.geochemistry".read_database

local parsers = {}

function parsers.gmsh(path)
  local mesh = tufa.mesh.read(path)
  for _, name in ipairs(mesh.arrays) do
    mesh:array(name)
  end
end

parsers.vtu = parsers.gmsh

function parsers.csv(path)
  local columns, names = tufa.read_csv(path)
  return columns[names[1]]
end

function parsers.eclipse(path)
  return pcall(tufa.read_numbers, path, 1) or tufa.read_eclipse(path, "PERMX", 1)
end

function parsers.phreeqc(path)
  local system = make_system(read_database(path), { Ca = true, C = true }, {})
  return system:weight "C", system:phase "Calcite"
end

return parsers
