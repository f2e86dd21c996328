local native = require "tufa.native"
local check = require "tufa.check"
local paths = require "tufa.paths"

---@alias tufa.Position { x: number, y: number, z: number }

---@class tufa.Mesh
---@field handle userdata
---@field dimension integer
---@field pieces integer that share no face
---@field cells integer
---@field vertices integer
---@field volume number
---@field lower number[] the least coordinate on each axis
---@field upper number[]
---@field arrays string[] the names of the arrays that came with it
---@field regions table<string, { cells: integer, volume: number }>
---@field boundaries table<string, { faces: integer, area: number }>
local Mesh = {}
local meta = { __index = Mesh }

---@param handle userdata
---@return tufa.Mesh
local function wrap(handle)
  local mesh = native.mesh_describe(handle)
  mesh.handle = handle
  return setmetatable(mesh, meta)
end

--- A new mesh with every cell cut into 2, 4 or 8.
---@param times integer? 1
---@return tufa.Mesh
function Mesh:refine(times)
  local mesh = self
  for _ = 1, times or 1 do
    mesh = wrap(native.mesh_refine(mesh.handle))
  end
  return mesh
end

--- A new mesh with its vertices moved: to grade, stretch, bend or turn one.
---@param move fun(s: tufa.Position): number[]
---@return tufa.Mesh
function Mesh:transform(move)
  check.type(move, "function", "the argument of transform")
  return wrap(native.mesh_transform(self.handle, move))
end

---@param mesh tufa.Mesh
---@param kind "region"|"boundary"|"interface"
---@param name string
---@param test fun(s: tufa.Position): boolean
---@return tufa.Mesh
local function add_group(mesh, kind, name, test)
  check.type(name, "string", "the name")
  check.type(test, "function", "the test")
  native.mesh_choose(mesh.handle, test, name, kind)
  local described = native.mesh_describe(mesh.handle)
  mesh.regions, mesh.boundaries = described.regions, described.boundaries
  return mesh
end

--- Names the cells whose centroids pass a test.
---@param name string
---@param test fun(s: tufa.Position): boolean
---@return tufa.Mesh self
function Mesh:add_region(name, test)
  return add_group(self, "region", name, test)
end

--- Names the boundary faces whose vertices all pass a test.
---@param name string
---@param test fun(s: tufa.Position): boolean
---@return tufa.Mesh self
function Mesh:add_boundary(name, test)
  return add_group(self, "boundary", name, test)
end

--- Names the interior faces whose vertices all pass a test. They take conditions as a boundary does.
---@param name string
---@param test fun(s: tufa.Position): boolean
---@return tufa.Mesh self
function Mesh:add_interface(name, test)
  return add_group(self, "interface", name, test)
end

--- An array of the mesh file, for tufa.by_cell: a number or a list for each cell. An array at the
--- points gives the mean over each cell's vertices.
---@param name string
---@return number[]|number[][]
function Mesh:array(name)
  for position, known in ipairs(self.arrays) do
    if known == name then
      local numbers, width = native.mesh_array(self.handle, position)
      local rows = {}
      for cell = 1, width > 1 and self.cells or 0 do
        rows[cell] = table.move(numbers, (cell - 1) * width + 1, cell * width, 1, {})
      end
      return width > 1 and rows or numbers
    end
  end
  return native.fail_unknown("array", name, self.arrays)
end

check.strict(Mesh, "method of a mesh")

local mesh = {}

---@class tufa.MeshOptions
---@field merge_nodes? boolean|number makes one of the nodes that coincide, or that lie within that distance
---@field allow_cracks? boolean no warning of cells that touch and share no face
---@field allow_overlaps? boolean
---@field allow_dropped_groups? boolean

--- Reads a file of gmsh, VTK, Exodus II or Eclipse.
---@param path string
---@param options tufa.MeshOptions?
---@return tufa.Mesh
function mesh.read(path, options)
  return wrap(native.mesh_read(paths.argument(path), type(options) == "table" and options or {}))
end

--- Its boundaries are left and right.
---@param grid { size: number, cells: integer, origin?: number }|{ x: number[] }
---@return tufa.Mesh
function mesh.interval(grid)
  return wrap(native.mesh_grid(1, grid))
end

--- Two triangles to a division. Its boundaries are left, right, bottom and top.
---@param grid { size: number[], cells: integer[], origin?: number[] }|{ x: number[], y: number[] }
---@return tufa.Mesh
function mesh.rectangle(grid)
  return wrap(native.mesh_grid(2, grid))
end

--- Six tetrahedra to a division. Its boundaries are left and right (x), front and back (y), and
--- bottom and top (z).
---@param grid { size: number[], cells: integer[], origin?: number[] }|{ x: number[], y: number[], z: number[] }
---@return tufa.Mesh
function mesh.box(grid)
  return wrap(native.mesh_grid(3, grid))
end

return check.strict(mesh, "function of tufa.mesh")
