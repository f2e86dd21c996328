local native = require "tufa.native"
local check = require "tufa.check"

local AXES = { "x", "y", "z" }

---@class tufa.Grid
---@field values number[] with x running fastest
---@field cells integer[] along each axis of the mesh
---@field size number[] of the whole grid, m
---@field origin? number[] its least corner; zero
---@field top_first? boolean the last axis runs downwards, as in Eclipse
---@field layer? integer which of several such grids in `values`

--- Returns how many values come before the grid's.
---@param grid tufa.Grid
---@return integer
local function check_grid(grid)
  for _, name in ipairs { "values", "cells", "size" } do
    check.type(grid[name], "table", name)
  end
  if #grid.cells < 1 or #grid.cells > 3 or #grid.size ~= #grid.cells or grid.origin and #grid.origin ~= #grid.cells then
    native.fail "cells, size and origin need one number for each axis"
  end
  local count = 1
  for axis, cells in ipairs(grid.cells) do
    if not math.tointeger(cells) or cells < 1 or grid.size[axis] <= 0 then
      native.fail "a grid needs whole numbers of cells from 1, and positive sizes"
    end
    count = count * math.tointeger(cells)
  end
  local layers, layer = #grid.values // count, math.tointeger(grid.layer or 1)
  if #grid.values % count ~= 0 or not grid.layer and layers ~= 1 then
    native.fail(("there are %d values, but the grid has %d cells"):format(#grid.values, count))
  elseif not layer or layer < 1 or layer > layers then
    native.fail(("there is no layer %s among %d"):format(grid.layer, layers))
  end
  return (layer - 1) * count
end

--- The value of the grid's block that a point lies in. A cell takes the one at its centroid.
---@param grid tufa.Grid
---@return tufa.Law
return function(grid)
  grid = check.options(grid, { origin = false, top_first = false, layer = false }, { "values", "cells", "size" })
  local skipped, last_axis = check_grid(grid), #grid.cells
  return function(s)
    local position = 0
    for axis = last_axis, 1, -1 do
      local cells, at = grid.cells[axis], s[AXES[axis]]
      local share = (at - (grid.origin and grid.origin[axis] or 0)) / grid.size[axis]
      if share < -1e-9 or share > 1 + 1e-9 then
        error(("%s = %.10g lies outside the grid"):format(AXES[axis], at), 0)
      end
      local block = math.max(0, math.min(math.floor(share * cells), cells - 1))
      position = position * cells + (grid.top_first and axis == last_axis and cells - 1 - block or block)
    end
    local value = grid.values[skipped + position + 1]
    if value ~= value then
      error("the grid has no value here; give tufa.read_grid the option no_data", 0)
    end
    return value
  end
end
