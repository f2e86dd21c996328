--- Files of values on a regular grid, in the form that tufa.by_grid takes.
local native = require "tufa.native"
local check = require "tufa.check"
local numbers = require "tufa.numbers"
local paths = require "tufa.paths"
local read_npy = require "tufa.grids.npy"
local read_raster = require "tufa.grids.raster"

---@class tufa.GridOptions
---@field unit? number a factor to SI; 1
---@field no_data? number in SI, for the blocks that have no value; a law that meets one fails otherwise
---@field size? number[] in place of the file's, which a .npy file does not have
---@field origin? number[] likewise
---@field top_first? boolean likewise

---@param path string
---@return boolean
local function is_npy(path)
  local file <close> = io.open(path, "rb")
  return file and file:read(6) == "\x93NUMPY"
end

--- Reads an ESRI ASCII raster, or a NumPy array whose last index is x.
---@param path string
---@param options tufa.GridOptions?
---@return tufa.Grid
return function(path, options)
  local has_direction = type(options) == "table" and options.top_first ~= nil
  options = check.options(options, { unit = 1, no_data = false, size = false, origin = false, top_first = false })
  path = paths.argument(path)
  local grid = (is_npy(path) and read_npy or read_raster)(path)
  numbers.scale(grid.values, options.unit)
  if options.no_data and type(options.no_data) ~= "number" then
    native.fail "no_data must be the number that stands in for missing ones"
  end
  for position, value in ipairs(options.no_data and grid.values or {}) do
    grid.values[position] = value == value and value or options.no_data
  end
  grid.size, grid.origin = options.size or grid.size, options.origin or grid.origin
  if has_direction then
    grid.top_first = options.top_first
  end
  return grid
end
