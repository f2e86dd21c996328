--- The errors of a run's results, by Richardson's extrapolation from runs that were refined.
local native = require "tufa.native"
local csv = require "tufa.csv"
local paths = require "tufa.paths"

local estimates = {}

--- A recorded number, or a probe's column of the history.
---@alias tufa.Series { times: number[], values: number[] }
---@alias tufa.Outcome table<string, number|tufa.Series>

---@param outcome tufa.Outcome
---@param folder string
---@param prefix string
local function add_probes(outcome, folder, prefix)
  for _, file in ipairs(native.list_folder(folder)) do
    if file == "history.csv" then
      local columns, names = csv.read(paths.settle(folder .. "/" .. file), { separator = "," })
      for _, name in ipairs(names) do
        outcome[prefix .. name] = name:find "%." and { times = columns.time, values = columns[name] }
          or outcome[prefix .. name]
      end
    end
  end
end

---@param folder string of a run that has finished
---@return tufa.Outcome
function estimates.read(folder)
  local outcome = {}
  for name, value in pairs((native.read_json(folder .. "/run.json") or {}).results or {}) do
    outcome[name] = type(value) == "number" and value or nil
  end
  add_probes(outcome, folder, "")
  for _, name in ipairs(native.list_folder(folder)) do
    add_probes(outcome, folder .. "/" .. name, name .. "/")
  end
  return outcome
end

--- The broken line through a series, at rising times. It is held beyond its ends.
---@param series tufa.Series
---@param times number[]
---@return number[]
local function resampled(series, times)
  local known, values, row = series.times, {}, 1
  for position, time in ipairs(times) do
    while row < #known - 1 and known[row + 1] < time do
      row = row + 1
    end
    local after = math.min(row + 1, #known)
    local share = known[after] > known[row] and math.min((time - known[row]) / (known[after] - known[row]), 1) or 0
    values[position] = series.values[row] + share * (series.values[after] - series.values[row])
  end
  return values
end

--- What is left of the error after the changes so far. With one change, the order is taken as 1,
--- which overstates the error of second order by half. A second change shows the order.
---@param first number
---@param second number?
---@return number the limit less the first value
local function extrapolated(first, second)
  if not second then
    return 2 * first
  end
  local ratio = first * second > 0 and math.min(math.max(second / first, 0.25), 0.75) or 0.5
  return first + second / (1 - ratio)
end

---@class tufa.Estimate
---@field name string
---@field value number
---@field changes table<string, number> by what was refined
---@field error number? nil if a run that it needs has failed
---@field improve string?

---@class tufa.Refined
---@field name "steps"|"mesh"|"tolerances"
---@field [integer] tufa.Outcome after each refinement

--- Parts of opposite sign may cancel, but that is luck, and no part is known well enough for it.
---@param parts number[]
---@return number
local function combined(parts)
  local sum, largest = 0, 0
  for _, part in ipairs(parts) do
    sum, largest = sum + part, math.max(largest, math.abs(part))
  end
  return math.max(math.abs(sum), largest / 2)
end

---@param name string
---@param value number
---@param refined tufa.Refined[]
---@param value_in fun(outcome: tufa.Outcome?): number?
---@return tufa.Estimate
local function estimate(name, value, refined, value_in)
  local found, parts, largest = { name = name, value = value, changes = {}, improve = "nothing" }, {}, 0
  for _, kind in ipairs(refined) do
    local once, twice = value_in(kind[1]), value_in(kind[2])
    if once then
      found.changes[kind.name] = once - value
      local part = kind.name == "tolerances" and once - value or extrapolated(once - value, twice and twice - once)
      parts[#parts + 1] = part
      if math.abs(part) > largest then
        largest, found.improve = math.abs(part), kind.name
      end
    end
  end
  found.error = #parts == #refined and combined(parts) or nil
  found.improve = found.error and found.improve
  return found
end

--- The root of the mean square over time, of the value and of each figure of the estimate.
---@param name string
---@param at_times tufa.Estimate[]
---@param times number[]
---@return tufa.Estimate
local function over_history(name, at_times, times)
  ---@param figure fun(each: tufa.Estimate): number?
  ---@return number?
  local function mean_of(figure)
    local sum = 0
    for row = 2, #times do
      sum = sum + (figure(at_times[row]) or 0) ^ 2 * (times[row] - times[row - 1])
    end
    return figure(at_times[#times]) and math.sqrt(sum / (times[#times] - times[1]))
  end
  local found, largest = { name = name, changes = {} }, 0
  found.value = mean_of(function(each) return each.value end)
  found.error = mean_of(function(each) return each.error end)
  found.improve = found.error and "nothing"
  for kind in pairs(at_times[#times].changes) do
    found.changes[kind] = mean_of(function(each) return each.changes[kind] end)
    if found.error and found.changes[kind] > largest then
      largest, found.improve = found.changes[kind], kind
    end
  end
  return found
end

--- A probe's last value, and its whole history.
---@param name string
---@param series tufa.Series
---@param refined tufa.Refined[]
---@return tufa.Estimate last, tufa.Estimate? whole
local function estimate_probe(name, series, refined)
  local at_base_times, at_times, times = {}, {}, series.times
  for _, kind in ipairs(refined) do
    for _, outcome in ipairs(kind) do
      at_base_times[outcome] = outcome[name] and resampled(outcome[name], times)
    end
  end
  for row, value in ipairs(series.values) do
    at_times[row] = estimate(name, value, refined, function(outcome)
      return at_base_times[outcome] and at_base_times[outcome][row]
    end)
  end
  return at_times[#times], times[#times] > times[1] and over_history(name .. " (rms)", at_times, times) or nil
end

---@param base tufa.Outcome
---@param refined tufa.Refined[]
---@return tufa.Estimate[] in the order of their names
function estimates.of(base, refined)
  local all = {}
  for name, result in pairs(base) do
    if type(result) == "number" then
      all[#all + 1] = estimate(name, result, refined, function(outcome) return outcome and outcome[name] end)
    else
      local last, whole = estimate_probe(name, result, refined)
      all[#all + 1] = last
      all[#all + 1] = whole
    end
  end
  return all
end

return estimates
