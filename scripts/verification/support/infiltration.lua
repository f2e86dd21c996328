--- An independent solution of Richards' equation in a column with a given head at each end. It shares nothing with
--- Tufa: finite differences on nodes, the trapezoidal rule in time, and Celia's modified Picard iteration.

---@class Column
---@field height number
---@field initial number the head, which the bottom keeps
---@field top number
---@field content fun(h: number): number
---@field conductivity fun(h: number): number

--- Solves lower[i] x[i − 1] + diagonal[i] x[i] + lower[i + 1] x[i + 1] = x[i], for i from 1 to `last`.
---@param lower number[]
---@param diagonal number[]
---@param x number[]
---@param last integer
local function solve_tridiagonal(lower, diagonal, x, last)
  for i = 2, last do
    local factor = lower[i] / diagonal[i - 1]
    diagonal[i], x[i] = diagonal[i] - factor * lower[i], x[i] - factor * x[i - 1]
  end
  x[last] = x[last] / diagonal[last]
  for i = last - 1, 1, -1 do
    x[i] = (x[i] - lower[i + 1] * x[i + 1]) / diagonal[i]
  end
end

---@param column Column
---@param h number[] from node 0
---@return number[] rising the flux below each node, number[] conductances
local function fluxes(column, h)
  local dz, rising, conductances, below = column.height / #h, {}, {}, column.conductivity(h[0])
  for i = 1, #h do
    local above = column.conductivity(h[i])
    conductances[i] = (below + above) / (2 * dz)
    rising[i], below = -conductances[i] * (h[i] - h[i - 1] + dz), above
  end
  return rising, conductances
end

---@param column Column
---@param h number[] advanced in place
---@param dt number
---@param implicit number the weight of the step's end
local function step(column, h, dt, implicit)
  local per_dt, known, old = column.height / #h / dt, {}, fluxes(column, h)
  for i = 1, #h - 1 do
    known[i] = per_dt * column.content(h[i]) + (1 - implicit) * (old[i] - old[i + 1])
  end
  repeat
    local rising, conductances = fluxes(column, h)
    local lower, diagonal, change, largest = {}, {}, {}, 0
    for i = 1, #h - 1 do
      local content = column.content(h[i])
      local capacity = (column.content(h[i] + 1e-6) - content) / 1e-6
      lower[i] = -implicit * conductances[i]
      diagonal[i] = per_dt * capacity + implicit * (conductances[i] + conductances[i + 1])
      change[i] = known[i] - per_dt * content + implicit * (rising[i] - rising[i + 1])
    end
    solve_tridiagonal(lower, diagonal, change, #h - 1)
    for i = 1, #h - 1 do
      h[i], largest = h[i] + change[i], math.max(largest, math.abs(change[i]))
    end
  until largest < 1e-4
end

--- The heads at `intervals` + 1 even nodes, counted from 0 at the bottom.
---@param column Column
---@param time number
---@param intervals integer
---@return number[]
return function(column, time, intervals)
  local h, steps = {}, intervals // 2
  for i = 0, intervals do
    h[i] = i == intervals and column.top or column.initial
  end
  for k = 1, steps do -- the front moves as √t, and the first steps damp the jump
    step(column, h, time * (2 * k - 1) / steps ^ 2, k <= 5 and 1 or 0.5)
  end
  return h
end
