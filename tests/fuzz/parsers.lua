-- Every parser of ours, as a function of a file's path.
local tufa = require "tufa"
local add_sorbents = require "physics.geochemistry.sorbents"
local masters = require "physics.geochemistry.masters"
local make_system = require "physics.geochemistry.system"
local read_database = require "physics.geochemistry".read_database

local parsers = {}

function parsers.gmsh(path)
  local mesh = tufa.mesh.read(path)
  for _, name in ipairs(mesh.arrays) do
    mesh:array(name)
  end
end

parsers.vtu, parsers.exodus, parsers.deck = parsers.gmsh, parsers.gmsh, parsers.gmsh

function parsers.vtk(path)
  return tufa.mesh.read(path, { merge_nodes = true })
end

parsers.raster, parsers.npy = tufa.read_grid, tufa.read_grid

function parsers.csv(path)
  local columns, names = tufa.read_csv(path)
  return columns[names[1]], columns[names[#names]]
end

function parsers.eclipse(path)
  return pcall(tufa.read_numbers, path, 1) or tufa.read_eclipse(path, "PERMX", 1)
end

function parsers.phreeqc(path)
  local database = read_database(path)
  local system = make_system(database, { Ca = true, C = true }, {}, false)
  if database.exchange then
    add_sorbents(system, { X = 1 }, {})
  end
  return masters.weight(database, "C"), system:phase "Calcite"
end

return parsers
