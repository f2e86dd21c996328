--- What a fit has found, as fit.json has it, with the doubts about that.
local parameters = require "tufa.fit.parameters"
local series = require "tufa.fit.series"
local statistics = require "tufa.fit.statistics"

local findings = {}

--- A parameter whose effect the others can make up to a thousandth has none of its own that a
--- derivative could show.
local MOST_INFLATION = 1e6

--- Misfits below this share of a series' spread are of the size of the model's own error.
local OWN_ERROR = 0.01

---@class tufa.Estimate
---@field value number
---@field standard_error number
---@field step_error number the part of it that comes from the error of the steps
---@field interval number[] of 95%
---@field bounds number[]
---@field scale "logarithmic"|"linear"
---@field is_settled boolean
---@field is_on_bound boolean

---@class tufa.Findings
---@field names string[] of the parameters, in the order given
---@field parameters table<string, tufa.Estimate>
---@field correlations table<string, table<string, number>>
---@field series table[]
---@field warnings string[]

---@param varied tufa.Varied
---@param place number
---@param errors { noise: number, steps: number } of the place
---@param reach number of an interval, in errors
---@return tufa.Estimate
local function estimate_of(varied, place, errors, reach)
  local error = math.sqrt(errors.noise ^ 2 + errors.steps ^ 2)
  local from, to = place - reach * error, place + reach * error
  return {
    value = parameters.value_at(varied, place),
    standard_error = parameters.slope_at(varied, place) * error,
    step_error = parameters.slope_at(varied, place) * math.abs(errors.steps),
    interval = { parameters.value_at(varied, math.max(from, 0)), parameters.value_at(varied, math.min(to, 1)) },
    bounds = { varied.lower, varied.upper },
    scale = varied.is_log and "logarithmic" or "linear",
    -- An interval as wide as the bounds says nothing, and one of two decades is no longer linear.
    is_settled = to - from < 1 and not (varied.is_log and (varied.upper / varied.lower) ^ (to - from) > 100),
    is_on_bound = place == 0 or place == 1,
  }
end

--- The covariance of the places is s² (JᵀJ)⁻¹, with s² from the residuals. They cannot show an error
--- of the steps that a parameter makes up for, so that is added.
---@param found tufa.Findings
---@param search tufa.Search
---@param point tufa.Point
---@param shifts number[]
local function add_estimates(found, search, point, shifts)
  local inverse, lengths = statistics.scaled_inverse(point.columns, 1e-14)
  local scatter, reach = math.sqrt(search:cost(point) / search.freedom), statistics.student_95(search.freedom)
  for i, varied in ipairs(search.trials.varied) do
    local has_own_effect = lengths[i] > 0 and inverse[i][i] < MOST_INFLATION
    local noise = has_own_effect and scatter * math.sqrt(inverse[i][i]) / lengths[i] or math.huge
    found.names[i] = varied.name
    local errors = { noise = noise, steps = shifts[i] or 0 }
    found.parameters[varied.name] = estimate_of(varied, point.places[i], errors, reach)
    found.correlations[varied.name] = {}
    for j, other in ipairs(search.trials.varied) do
      found.correlations[varied.name][other.name] = inverse[i][j] / math.sqrt(inverse[i][i] * inverse[j][j])
    end
  end
end

---@param found tufa.Findings
---@param name string
---@return string
local function why_unsettled(found, name)
  for _, other in ipairs(found.names) do
    local correlation = found.correlations[name][other]
    if other ~= name and math.abs(correlation) > 0.99 then
      return ("it trades against '%s', with a correlation of %.4f; fix one of them"):format(other, correlation)
    end
  end
  return "it has too little effect of its own on these series; fix it, or measure what depends on it"
end

---@param found tufa.Findings
---@param warn fun(format: string, ...)
local function judge_estimates(found, warn)
  for _, name in ipairs(found.names) do
    local estimate = found.parameters[name]
    if not estimate.is_settled then
      warn("the data cannot settle '%s': %s", name, why_unsettled(found, name))
    end
    if estimate.is_on_bound then
      warn("'%s' ends on its %s bound, %g, so no standard error holds as it is; widen the bounds, or doubt the model",
        name, estimate.value == estimate.bounds[1] and "lower" or "upper", estimate.value)
    end
  end
end

--- The root mean square of each series' residuals, and their correlation with the one before.
---@param search tufa.Search
---@param point tufa.Point
---@return table[]
local function misfits_of(search, point)
  local sums, misfits, weighted = {}, {}, search:residuals(point)
  series.each(search.series, function(one, row, position)
    local sum = sums[one] or { count = 0, squares = 0, weighted = 0, products = 0, last = 0 }
    sums[one] = sum
    if one.weights[row] > 0 then
      sum.count, sum.squares = sum.count + 1, sum.squares + (point.computed[position] - one.measured[row]) ^ 2
      sum.weighted, sum.products = sum.weighted + weighted[position] ^ 2, sum.products + weighted[position] * sum.last
      sum.last = weighted[position]
    end
  end)
  for position, one in ipairs(search.series) do
    local sum = sums[one]
    misfits[position] = {
      name = one.name, unit = one.unit, points = sum.count, rms = math.sqrt(sum.squares / math.max(sum.count, 1)),
      autocorrelation = sum.weighted > 0 and sum.products / sum.weighted or 0,
    }
  end
  return misfits
end

---@param found tufa.Findings
---@param search tufa.Search
---@param point tufa.Point
---@param warn fun(format: string, ...)
local function judge_residuals(found, search, point, warn)
  for position, misfit in ipairs(found.series) do
    local is_trend = misfit.autocorrelation > math.max(0.5, 3 / math.sqrt(misfit.points))
    if is_trend and misfit.rms > OWN_ERROR * search.series[position].spread then
      warn("the residuals of '%s' follow one another, with a correlation of %.2f, so the model misses something "
        .. "and the standard errors are too small; look at them in fit.html", misfit.name, misfit.autocorrelation)
    end
  end
  local scatter = math.sqrt(search:cost(point) / search.freedom)
  if search.series[1].has_sigmas and scatter > math.max(2, 1 + 3 / math.sqrt(search.freedom)) then
    warn("the residuals are %.3g times their sigmas, and the standard errors are scaled by that; doubt the model "
      .. "or the sigmas", scatter)
  end
end

---@param search tufa.Search
---@param point tufa.Point
---@return tufa.Findings
function findings.of(search, point)
  local found = { names = {}, parameters = {}, correlations = {}, warnings = {}, series = misfits_of(search, point) }
  local function warn(format, ...)
    table.insert(found.warnings, format:format(...))
  end
  local shifts, fault = search:shifts_by_steps(point)
  if not shifts then
    warn("the standard errors leave out the error of the steps, since the run with halved ones failed: %s", fault)
  end
  add_estimates(found, search, point, shifts or {})
  judge_estimates(found, warn)
  judge_residuals(found, search, point, warn)
  if search.is_unfinished then
    warn "the search had not ended at its last iteration; start it again from these values, or vary fewer parameters"
  end
  local failure = search.trials.failures[1]
  if failure then
    warn("%d of %d runs failed, and the search kept away from them; the first, with %s: %s", #search.trials.failures,
      search.trials.count, table.concat(failure.arguments, " "), failure.error)
  end
  return found
end

--- A line for a terminal, or "".
---@param found tufa.Findings
---@return string
function findings.note_on_steps(found)
  for _, name in ipairs(found.names) do
    local one = found.parameters[name]
    if one.step_error ^ 2 > one.standard_error ^ 2 / 2 then
      return ("note: most of the error of '%s' is that of the steps; shorter ones would narrow it\n"):format(name)
    end
  end
  return ""
end

--- For a terminal.
---@param found tufa.Findings
---@return string
function findings.as_text(found)
  local width = #"parameter"
  for _, name in ipairs(found.names) do
    width = math.max(width, #name)
  end
  local first = "%-" .. width .. "s  "
  local lines = { (first .. "%-12s  %-14s  %s"):format("parameter", "value", "standard error", "95% interval") }
  for _, name in ipairs(found.names) do
    local one = found.parameters[name]
    lines[#lines + 1] = (first .. "%-12.6g  %-14.2g  %.5g to %.5g"):format(
      name, one.value, one.standard_error, one.interval[1], one.interval[2])
  end
  return table.concat(lines, "\n")
end

return findings
