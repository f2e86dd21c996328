--- The search for the least sum of squares, by MINPACK's Levenberg-Marquardt method.
---
--- Error control makes the sum jump a little as the parameters vary. So a derivative is always from
--- runs with the same steps. A rough search, in which each point has its own steps, comes near the
--- least. A fine one then keeps the steps of that point throughout, and sees a smooth sum.
---
--- MINPACK knows no bounds. A point beyond one is run at the bound, and if it is accepted the method
--- starts again from there, without the parameters that press on their bounds.
local native = require "tufa.native"
local parameters = require "tufa.fit.parameters"
local series = require "tufa.fit.series"
local statistics = require "tufa.fit.statistics"
local support = require "tufa.commands.support"

local dot = statistics.dot

local FIRST_RADIUS = 0.2 -- of the bounds' width
local MOST_ITERATIONS, MOST_ROUNDS = 60, 6 -- of one descent, and of the fine search
local SCOUTS_A_PARAMETER = 6

--- A descent ends when its next step is under so many standard errors, or so many nudges.
local ROUGH, FINE = { errors = 0.5, nudges = 0.3 }, { errors = 0.01, nudges = 1e-3 }

---@class tufa.Point
---@field trial tufa.Trial
---@field places number[]
---@field computed? number[] nil if its run failed
---@field columns? number[][] of the Jacobian by the places

---@class tufa.Search
---@field trials tufa.Trials
---@field series tufa.MeasuredSeries[]
---@field freedom integer
---@field show fun(point: tufa.Point)
---@field iterations? integer of the descent under way
---@field is_unfinished? boolean the last descent ran out of iterations
local Search = {}

---@param points number[][]
---@param follows tufa.Trial?
---@return tufa.Point[]
function Search:evaluate(points, follows)
  local evaluated = {}
  for position, trial in ipairs(self.trials:run(points, follows)) do
    if not trial.error and not trial.computed then
      trial.computed, trial.error = series.computed(self.series, trial.folder)
      self.trials.failures[#self.trials.failures + 1] = trial.error and trial
    end
    evaluated[position] = { trial = trial, places = points[position], computed = trial.computed }
  end
  return evaluated
end

---@param point tufa.Point
---@return number[]
function Search:residuals(point)
  return series.residuals(self.series, point.computed)
end

---@param point tufa.Point
---@return number
function Search:cost(point)
  return point.computed and dot(self:residuals(point), self:residuals(point)) or math.huge
end

--- The places a nudge away along a parameter, or the same ones if that is out of bounds.
---@param point tufa.Point
---@param along integer
---@param sign 1|-1
---@return number[]
function Search:beside(point, along, sign)
  local places = support.joined { point.places }
  local moved = places[along] + sign * parameters.nudge_at(self.trials.varied[along], places[along])
  places[along] = (moved < 0 or moved > 1) and places[along] or moved
  return places
end

--- Central differences, or for speed forward ones. A side that fails or is out of bounds is left out.
---@param point tufa.Point
---@param is_central boolean
function Search:differentiate(point, is_central)
  local follows, count, wanted = point.trial.follows or point.trial, #point.places, {}
  for along = 1, count do
    wanted[along] = self:beside(point, along, 1)
    wanted[count + along] = is_central and self:beside(point, along, -1) or nil
  end
  local sides = self:evaluate(wanted, follows)
  point.columns = {}
  for along = 1, count do
    local above, below = sides[along].computed and sides[along] or point, point
    if is_central or above.places[along] == point.places[along] then
      below = self:evaluate({ self:beside(point, along, -1) }, follows)[1]
    end
    point.columns[along] = self:difference(above, below.computed and below or point, along)
  end
end

---@param above tufa.Point
---@param below tufa.Point
---@param along integer
---@return number[]
function Search:difference(above, below, along)
  local distance = above.places[along] - below.places[along]
  local column, lower = self:residuals(above), self:residuals(below)
  if distance == 0 then
    local failure = self.trials.failures[#self.trials.failures]
    error(("there is no derivative by '%s', since the run in %s failed: %s"):format(
      self.trials.varied[along].name, failure.folder, failure.error), 0)
  end
  for i, value in ipairs(column) do
    column[i] = (value - lower[i]) / distance
  end
  return column
end

--- The parameters that do not press on a bound.
---@param point tufa.Point
---@return integer[]
function Search:free_at(point)
  local free, residuals = {}, self:residuals(point)
  for along, place in ipairs(point.places) do
    local slope = dot(point.columns[along], residuals)
    local is_held = place == 0 and slope >= 0 or place == 1 and slope <= 0
    free[#free + 1] = not is_held and along or nil
  end
  return free
end

---@param point tufa.Point
---@param free integer[]
---@return number[][]
local function columns_of(point, free)
  local columns = {}
  for position, along in ipairs(free) do
    columns[position] = point.columns[along]
  end
  return columns
end

--- The longest of some changes of place, in nudges.
---@param point tufa.Point
---@param change_of fun(along: integer): number
---@return number
function Search:in_nudges(point, change_of)
  local longest = 0
  for along, varied in ipairs(self.trials.varied) do
    longest = math.max(longest, math.abs(change_of(along)) / parameters.nudge_at(varied, point.places[along]))
  end
  return longest
end

---@param point tufa.Point
---@param places number[]
---@return number
function Search:distance(point, places)
  return self:in_nudges(point, function(along)
    return places[along] - point.places[along]
  end)
end

--- Some places, moved along the free parameters and kept within the bounds.
---@param places number[]
---@param free integer[]
---@param offsets number[]
---@return number[] moved, boolean meets_bound
local function moved_by(places, free, offsets)
  local moved, meets_bound = support.joined { places }, false
  for position, along in ipairs(free) do
    local wanted = places[along] + offsets[position]
    moved[along] = math.min(math.max(wanted, 0), 1)
    meets_bound = meets_bound or moved[along] ~= wanted
  end
  return moved, meets_bound
end

---@param point tufa.Point
---@param tolerance table
---@return boolean
function Search:has_converged(point, tolerance)
  local free, changes = self:free_at(point), {}
  local step, fall = statistics.gauss_newton(columns_of(point, free), self:residuals(point))
  for position, along in ipairs(free) do
    changes[along] = step[position]
  end
  local is_short = self:in_nudges(point, function(along) return changes[along] or 0 end) < tolerance.nudges
  return is_short or fall <= tolerance.errors ^ 2 * self:cost(point) / self.freedom
end

--- One start of MINPACK. Returns the best point, and whether to start again from it.
---@param origin tufa.Point
---@param follows tufa.Trial?
---@param tolerance table
---@return tufa.Point best, boolean goes_on
function Search:minimise(origin, follows, tolerance)
  local free, best, tried, goes_on = self:free_at(origin), origin, nil, false
  local function try(places, meets_bound)
    if tried and self:distance(best, places) < tolerance.nudges / 3 and not meets_bound then
      return nil -- noise is all that is left
    end
    tried = tried and self:evaluate({ places }, follows)[1] or origin
    return tried.computed and self:residuals(tried) or self:residuals_of_failure(best)
  end
  local function accept(meets_bound)
    if tried ~= origin then
      best, self.iterations = tried, self.iterations + 1
      self.show(best)
      self:differentiate(best, follows ~= nil)
      local is_other_problem = meets_bound or table.concat(self:free_at(best), " ") ~= table.concat(free, " ")
      goes_on = is_other_problem or self.iterations >= MOST_ITERATIONS or self:has_converged(best, tolerance)
    end
    return not goes_on and support.joined(columns_of(best, free)) or nil
  end
  native.least_squares(#origin.computed, #free, FIRST_RADIUS, function(offsets, wants_jacobian)
    local places, meets_bound = moved_by(origin.places, free, offsets)
    if wants_jacobian then
      return accept(meets_bound)
    end
    return try(places, meets_bound)
  end)
  return best, goes_on
end

--- Worse than those of a point, so that the step is shortened.
---@param point tufa.Point
---@return number[]
function Search:residuals_of_failure(point)
  local residuals = self:residuals(point)
  for i, value in ipairs(residuals) do
    residuals[i] = 3 * value
  end
  return residuals
end

--- With `follows` it is the fine search, and else the rough one.
---@param point tufa.Point
---@param follows tufa.Trial?
---@return tufa.Point
function Search:descend(point, follows)
  local tolerance, goes_on = follows and FINE or ROUGH, true
  self.iterations = 0
  self:differentiate(point, follows ~= nil)
  while goes_on and self.iterations < MOST_ITERATIONS and not self:has_converged(point, tolerance) do
    point, goes_on = self:minimise(point, follows, tolerance)
  end
  self.is_unfinished = self.iterations >= MOST_ITERATIONS
  return point
end

--- Points that spread evenly in any dimension: multiples of the powers of the generalised golden ratio.
---@param dimension integer
---@param count integer
---@return number[][]
local function even_points(dimension, count)
  local ratio, points = 2, {}
  for _ = 1, 40 do
    ratio = (1 + ratio) ^ (1 / (dimension + 1))
  end
  for number = 1, count do
    points[number] = {}
    for along = 1, dimension do
      points[number][along] = (0.5 + (number - 1) / ratio ^ along) % 1
    end
  end
  return points
end

--- Whether a descent may have been caught: on a plateau, where a front has not yet arrived, or at a bound.
---@param point tufa.Point
---@return boolean
function Search:is_doubtful(point)
  local squares, count = 0, 0
  series.each(self.series, function(one, row, position)
    squares, count = squares + ((point.computed[position] - one.measured[row]) / one.spread) ^ 2, count + 1
  end)
  return math.sqrt(squares / count) > 0.1 or #self:free_at(point) < #point.places
end

--- Descends from the best of some points all over the bounds, and keeps the better end.
---@param found tufa.Point
---@return tufa.Point
function Search:look_elsewhere(found)
  local scouts = self:evaluate(even_points(#found.places, SCOUTS_A_PARAMETER * #found.places + 2))
  local best = scouts[1]
  for _, scout in ipairs(scouts) do
    best = self:cost(scout) < self:cost(best) and scout or best
  end
  local other = best.computed and self:descend(best) or found
  return self:cost(other) < self:cost(found) and other or found
end

--- Until the steps suit the estimates, and the weights their residuals.
---@param point tufa.Point
---@return tufa.Point
function Search:refine(point)
  series.balance(self.series, point.computed)
  for _ = 1, MOST_ROUNDS do
    local own_steps = self:evaluate { point.places }[1]
    local start = own_steps.computed and own_steps or point
    point = self:descend(start, start.trial.follows or start.trial)
    if not series.balance(self.series, point.computed) and self:distance(start, point.places) < 10 then
      break
    end
  end
  self:differentiate(point, true)
  return point
end

--- How far the places would move if the steps had no error, which is taken as twice what halving them does.
---@param point tufa.Point
---@return number[]? shifts, string? fault
function Search:shifts_by_steps(point)
  local halved = self.trials:run_alone(point.places, "trials/halved", { "--trial", "--refine", "100" })
  if halved.error then
    return nil, halved.error
  end
  local computed, fault = series.computed(self.series, halved.folder)
  if not computed then
    return nil, fault
  end
  local errors, whole = series.residuals(self.series, computed), self:residuals(point)
  for i, value in ipairs(errors) do
    errors[i] = 2 * (value - whole[i])
  end
  return (statistics.gauss_newton(point.columns, errors))
end

---@param search tufa.Search
---@param start number[] places
---@return tufa.Point? best, string? fault at the start
return function(search, start)
  setmetatable(search, { __index = Search })
  local first = search:evaluate { start }[1]
  if not first.computed then
    return nil, first.trial.error
  end
  series.balance(search.series)
  search.show(first)
  local found = search:descend(first)
  return search:refine(search:is_doubtful(found) and search:look_elsewhere(found) or found)
end
