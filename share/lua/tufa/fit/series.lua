--- The measured series of a fit, their weights, and what a run gives at their times.
local native = require "tufa.native"
local history = require "tufa.commands.history"

local series = {}

---@class tufa.MeasuredSeries
---@field name string of a column of the history
---@field unit? string
---@field times number[]
---@field measured number[]
---@field spread number of the measured values
---@field weights number[] the user's, on the squares of the residuals
---@field has_weights boolean
---@field has_sigmas boolean
---@field variance number of its weighted residuals, as far as that is known

---@param list string[]
---@return table<string, true>
local function set_of(list)
  local set = {}
  for _, name in ipairs(list) do
    set[name] = true
  end
  return set
end

--- Never 0.
---@param values number[]
---@return number
local function spread_of(values)
  local least, greatest = math.huge, -math.huge
  for _, value in ipairs(values) do
    least, greatest = math.min(least, value), math.max(greatest, value)
  end
  if greatest > least then
    return greatest - least
  end
  return greatest ~= 0 and math.abs(greatest) or 1
end

---@param file tufa.Measured
---@param one tufa.MeasuredSeries
---@param factor number? from --weight
local function read_weights(file, one, factor)
  local has = set_of(file.names)
  local sigmas = has[one.name .. "_sigma"] and file.column(one.name .. "_sigma", one.unit)
  local of_rows = has.weight and file.column "weight"
  one.has_sigmas, one.has_weights = not not sigmas, not not (sigmas or of_rows or factor)
  for row in ipairs(one.times) do
    if sigmas and sigmas[row] <= 0 or of_rows and of_rows[row] < 0 then
      native.fail(("%s: at %g s, a sigma is not positive or a weight is negative"):format(file.path, one.times[row]))
    end
    one.weights[row] = (factor or 1) * (of_rows and of_rows[row] or 1) / (sigmas and sigmas[row] ^ 2 or 1)
  end
end

---@param texts string[] COLUMN=W
---@return table<string, number>
local function read_factors(texts)
  local factors = {}
  for _, text in ipairs(texts) do
    local name, factor = text:match "^(.+)=([^=]+)$"
    if not tonumber(factor) or tonumber(factor) <= 0 then
      native.fail(("--weight takes COLUMN=W, with W above 0, not '%s'"):format(text))
    end
    factors[name] = tonumber(factor)
  end
  return factors
end

---@param all tufa.MeasuredSeries[]
---@param factors table<string, number>
local function check_weights(all, factors)
  local names = {}
  for position, one in ipairs(all) do
    names[position] = one.name
    if one.has_sigmas ~= all[1].has_sigmas then
      native.fail(("only one of '%s' and '%s' has a column of sigmas; give all or none"):format(all[1].name, one.name))
    end
  end
  for name in pairs(factors) do
    if not set_of(names)[name] then
      native.fail_unknown("series of the data", name, names)
    end
  end
end

--- The series of some files, which must be columns of the history in a folder.
---@param files tufa.Measured[]
---@param weights string[] COLUMN=W
---@param folder string
---@return tufa.MeasuredSeries[]
function series.read(files, weights, folder)
  local _, known, units = history.read(folder)
  local all, factors = {}, read_factors(weights)
  for _, file in ipairs(files) do
    local has, count = set_of(file.names), #all
    for _, name in ipairs(file.names) do
      local is_series = name ~= "time" and name ~= "weight" and not has[name:match "^(.+)_sigma$" or ""]
      if is_series and not set_of(known)[name] then
        native.fail_unknown(("column of the history, in %s,"):format(file.path), name, known)
      elseif is_series then
        local unit = history.unit_of(name, units)
        local one = { name = name, unit = unit, times = file.column("time", "s"), weights = {}, variance = 1 }
        all[#all + 1], one.measured = one, file.column(name, unit or "1")
        one.spread = spread_of(one.measured)
        read_weights(file, one, factors[name])
      end
    end
    if #all == count then
      native.fail(("%s has no column to fit, besides the time"):format(file.path))
    end
  end
  check_weights(all, factors)
  return all
end

--- Linearly between rows. Error control keeps that within its own tolerance.
---@param times number[]
---@param values number[]
---@param time number
---@return number
local function interpolate(times, values, time)
  local below, above = 1, #times
  while above - below > 1 do
    local middle = (below + above) // 2
    if times[middle] < time then
      below = middle
    else
      above = middle
    end
  end
  local share = times[above] > times[below] and (time - times[below]) / (times[above] - times[below]) or 1
  return values[below] + math.min(share, 1) * (values[above] - values[below])
end

--- What the run in a folder gives for each measurement, series after series.
---@param all tufa.MeasuredSeries[]
---@param folder string
---@return number[]? values, string? fault
function series.computed(all, folder)
  local columns, computed = history.read(folder), {}
  local first, last = columns.time[1], columns.time[#columns.time]
  for _, one in ipairs(all) do
    for _, time in ipairs(one.times) do
      if time < first or time > last * (1 + 1e-6) then
        return nil, ("the data have the time %g s, but the history goes from %g to %g s"):format(time, first, last)
      end
      computed[#computed + 1] = interpolate(columns.time, columns[one.name], time)
    end
  end
  return computed
end

--- Calls a function with each measurement's series, its row there, and its position among all.
---@param all tufa.MeasuredSeries[]
---@param visit fun(one: tufa.MeasuredSeries, row: integer, position: integer)
function series.each(all, visit)
  local position = 0
  for _, one in ipairs(all) do
    for row in ipairs(one.times) do
      position = position + 1
      visit(one, row, position)
    end
  end
end

--- Computed less measured, each over its standard deviation.
---@param all tufa.MeasuredSeries[]
---@param computed number[]
---@return number[]
function series.residuals(all, computed)
  local residuals = {}
  series.each(all, function(one, row, position)
    residuals[position] = (computed[position] - one.measured[row]) * math.sqrt(one.weights[row] / one.variance)
  end)
  return residuals
end

--- Those with a weight of 0 do not count.
---@param all tufa.MeasuredSeries[]
---@return integer
function series.count(all)
  local count = 0
  series.each(all, function(one, row)
    count = count + (one.weights[row] > 0 and 1 or 0)
  end)
  return count
end

--- Pascals and moles cannot be added. So with no weights from the user, the series of each unit weigh
--- by the scatter of their residuals, which is the most likely choice, or at first by their spread.
---@param all tufa.MeasuredSeries[]
---@param computed number[]?
---@return boolean has_changed the weight of one against another, by over a tenth
function series.balance(all, computed)
  local sums, counts, has_changed = {}, {}, false
  for _, one in ipairs(all) do
    if one.has_weights then
      return false
    end
  end
  series.each(all, function(one, row, position)
    local key, miss = one.unit or one.name, computed and computed[position] - one.measured[row] or one.spread
    sums[key], counts[key] = (sums[key] or 0) + miss ^ 2 + (1e-4 * one.spread) ^ 2, (counts[key] or 0) + 1
  end)
  local first_change
  for _, one in ipairs(all) do
    local key = one.unit or one.name
    local change = sums[key] / counts[key] / one.variance
    first_change = first_change or change
    one.variance, has_changed = one.variance * change, has_changed or math.abs(change / first_change - 1) > 0.1
  end
  return has_changed
end

return series
