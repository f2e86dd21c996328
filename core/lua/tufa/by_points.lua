--- A field from values at scattered points, which a k-d tree finds.
local native = require "tufa.native"
local check = require "tufa.check"

local AXES = { "x", "y", "z" }

---@alias tufa.Tree { axis: integer, point: integer, below: tufa.Tree?, above: tufa.Tree? }

---@param points integer[]
---@param coordinates number[][] by axis
---@return integer
local function longest_axis(points, coordinates)
  local longest, length = 1, 0
  for axis, along in ipairs(coordinates) do
    local least, greatest = math.huge, -math.huge
    for _, point in ipairs(points) do
      least, greatest = math.min(least, along[point]), math.max(greatest, along[point])
    end
    if greatest - least > length then
      longest, length = axis, greatest - least
    end
  end
  return longest
end

---@param points integer[]
---@param coordinates number[][]
---@return tufa.Tree?
local function grow(points, coordinates)
  if #points == 0 then
    return nil
  end
  local axis, middle = longest_axis(points, coordinates), #points // 2 + 1
  local along = coordinates[axis]
  table.sort(points, function(a, b) return along[a] < along[b] or along[a] == along[b] and a < b end)
  return {
    axis = axis, point = points[middle],
    below = grow(table.move(points, 1, middle - 1, 1, {}), coordinates),
    above = grow(table.move(points, middle + 1, #points, 1, {}), coordinates),
  }
end

--- Keeps `nearest` as the best so far, in order, with their squared distances.
---@param tree tufa.Tree?
---@param coordinates number[][]
---@param at number[]
---@param nearest { point: integer?, square: number }[]
local function search(tree, coordinates, at, nearest)
  if not tree then
    return
  end
  local square, rank = 0, #nearest + 1
  for axis, along in ipairs(coordinates) do
    square = square + (at[axis] - along[tree.point]) ^ 2
  end
  while rank > 1 and square < nearest[rank - 1].square do
    rank = rank - 1
  end
  if rank <= #nearest then
    table.insert(nearest, rank, { point = tree.point, square = square })
    table.remove(nearest)
  end
  local beyond = at[tree.axis] - coordinates[tree.axis][tree.point]
  search(tree[beyond < 0 and "below" or "above"], coordinates, at, nearest)
  if beyond ^ 2 < nearest[#nearest].square then
    search(tree[beyond < 0 and "above" or "below"], coordinates, at, nearest)
  end
end

---@param nearest { point: integer, square: number }[]
---@param values number[]
---@return number
local function weighted_mean(nearest, values)
  if #nearest == 1 or nearest[1].square == 0 then
    return values[nearest[1].point]
  end
  local sum, weights = 0, 0
  for _, near in ipairs(nearest) do
    sum, weights = sum + values[near.point] / near.square, weights + 1 / near.square
  end
  return sum / weights
end

---@class tufa.Points
---@field values number[]
---@field x? number[] an axis that is left out is ignored: z alone makes a well log
---@field y? number[]
---@field z? number[]
---@field neighbours? integer 1 takes the nearest value; more are weighted by 1/distance²

---@param given tufa.Points
---@return tufa.Law
return function(given)
  given = check.options(given, { x = false, y = false, z = false, neighbours = 1 }, { "values" })
  check.type(given.values, "table", "values")
  local names, coordinates, points = {}, {}, {}
  for _, name in ipairs(AXES) do
    if given[name] and #given[name] ~= #given.values then
      native.fail(("there are %d values, but %s has %d numbers"):format(#given.values, name, #given[name]))
    end
    names[#names + 1], coordinates[#coordinates + 1] = given[name] and name or nil, given[name] or nil
  end
  local neighbours = math.tointeger(given.neighbours) or 0
  if #names == 0 or neighbours < 1 or neighbours > #given.values then
    native.fail "scattered points need x, y or z, and at least as many values as neighbours, which is 1 or more"
  end
  for point = 1, #given.values do
    points[point] = point
  end
  local tree = grow(points, coordinates)
  return function(s)
    local at, nearest = {}, {}
    for axis, name in ipairs(names) do
      at[axis] = s[name]
    end
    for rank = 1, neighbours do
      nearest[rank] = { square = math.huge }
    end
    search(tree, coordinates, at, nearest)
    return weighted_mean(nearest, given.values)
  end
end
