--- Makes a script do the same in every run and on every rank. Lua seeds both its random numbers and
--- the order of `pairs` anew in each process, and ranks that disagree would wait for each other.
local unordered_pairs = pairs

local RANKS = { number = 1, string = 2 }

---@param a any
---@param b any
---@return boolean
local function comes_before(a, b)
  local rank_a, rank_b = RANKS[type(a)] or 3, RANKS[type(b)] or 3
  if rank_a ~= rank_b then
    return rank_a < rank_b
  end
  return rank_a < 3 and a < b
end

--- Numbers in order, then strings in order, then any other keys.
---@param t table
function pairs(t) -- luacheck: globals pairs
  local step, state, start = unordered_pairs(t)
  if step ~= next then
    return step, state, start
  end
  local keys, position = {}, 0
  for key in next, state do
    keys[#keys + 1] = key
  end
  table.sort(keys, comes_before)
  return function()
    repeat
      position = position + 1
    until keys[position] == nil or rawget(state, keys[position]) ~= nil
    return keys[position], rawget(state, keys[position])
  end, state, nil
end

math.randomseed(0)
