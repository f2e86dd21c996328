local native = require "tufa.native"
local csv = require "tufa.csv"
local findings = require "tufa.fit.findings"
local history = require "tufa.commands.history"
local new_trials = require "tufa.fit.trials"
local parameters = require "tufa.fit.parameters"
local search_from = require "tufa.fit.search"
local series = require "tufa.fit.series"
local support = require "tufa.commands.support"

local FLAGS = {
  ["--data"] = {}, ["--vary"] = {}, ["--weight"] = {}, ["--out"] = "", ["-j"] = 1, ["--overwrite"] = false,
  ["--resume"] = false, ["--strict"] = false, ["--quiet"] = false,
}

local MOST_CURVE_POINTS = 1500

--- Bad input in the script is bad input to the fit.
---@param trial tufa.Trial
---@param which string
local function check_ran(trial, which)
  if trial.error then
    local stop = trial.status == 2 and native.fail or error
    stop(("the run %s, %s, failed: %s"):format(which, table.concat(trial.arguments, " "), trial.error), 0)
  end
end

--- The first run shows which columns there are, and their units.
---@param trials tufa.Trials
---@param start number[]
---@param files tufa.Measured[]
---@param weights string[]
---@return tufa.MeasuredSeries[]
local function read_series(trials, start, files, weights)
  local first = trials:run { start }[1]
  check_ran(first, "at the start")
  if not native.input_checksum(first.folder .. "/history.csv") then
    native.fail(("%s wrote no history to fit; its model needs a run with output, and no name"):format(trials.script))
  end
  return series.read(files, weights, first.folder)
end

---@param search tufa.Search
---@param point tufa.Point
local function show_progress(search, point)
  local squares, trials = 0, search.trials
  series.each(search.series, function(one, row, position)
    squares = squares + ((point.computed[position] - one.measured[row]) / one.spread) ^ 2
  end)
  io.stderr:write(("[run %d] misfit %.3g%% at %s\n"):format(trials.count, 100 * math.sqrt(squares / #point.computed),
    table.concat(parameters.arguments(trials.varied, point.places, 5), " ")))
end

---@param values number[]
---@return number[]
local function thinned(values)
  local kept = {}
  for row = 1, #values - 1, #values // MOST_CURVE_POINTS + 1 do
    kept[#kept + 1] = values[row]
  end
  kept[#kept + 1] = values[#values]
  return kept
end

--- Writes fit.csv, and returns the same for the page.
---@param search tufa.Search
---@param point tufa.Point
---@param best tufa.Trial
---@return table[]
local function write_residuals(search, point, best)
  local lines, curves = { csv.line { "series", "time", "measured", "computed", "residual", "weight" } }, {}
  local columns = history.read(best.folder)
  series.each(search.series, function(one, row, position)
    if row == 1 then
      curves[#curves + 1] = {
        name = one.name, unit = one.unit, times = one.times, measured = one.measured, residuals = {},
        model_times = thinned(columns.time), model = thinned(columns[one.name]),
      }
    end
    local computed = point.computed[position]
    local residual, weight = one.measured[row] - computed, one.weights[row] / one.variance
    curves[#curves].residuals[row] = residual
    lines[position + 1] = csv.line { one.name, one.times[row], one.measured[row], computed, residual, weight }
  end)
  native.write_file(search.trials.out .. "/fit.csv", table.concat(lines))
  return curves
end

---@param search tufa.Search
---@param point tufa.Point
---@return tufa.Findings
local function conclude(search, point)
  local trials, found = search.trials, findings.of(search, point)
  local best = trials:run_alone(point.places, "best", {})
  check_ran(best, "at the estimates")
  for _, text in ipairs(native.read_json(best.folder .. "/run.json").warnings) do
    table.insert(found.warnings, "at the estimates: " .. text)
  end
  found.script, found.runs, found.degrees_of_freedom = trials.script, trials.count, search.freedom
  setmetatable(found.warnings, { __list = true })
  native.write_json(trials.out .. "/fit.json", found)
  found.curves = write_residuals(search, point, best)
  native.report_study("fit", trials.out, found)
  return found
end

--- One --vary may be followed by several bounds.
---@param flagged string[]
---@param words string[]
---@return string[] bounds, string[] others
local function split_bounds(flagged, words)
  local bounds, others = support.joined { flagged }, {}
  for _, word in ipairs(words) do
    table.insert(word:find "^[^=]+=[-+.%deE]+:[-+.%deE]+$" and bounds or others, word)
  end
  return bounds, others
end

---@param script string
---@param words string[]
---@param flags table<string, any>
---@return tufa.Search search, tufa.Point best
local function fit(script, words, flags)
  local files, start = {}, {}
  for position, path in ipairs(flags["--data"]) do
    files[position] = history.read_measured(path)
    files[position].column("time", "s")
  end
  local varied, fixed = parameters.read(script, split_bounds(flags["--vary"], words))
  for position, one in ipairs(varied) do
    start[position] = one.start
  end
  local out = flags["--out"] or support.default_folder(script, "fit")
  native.keep_foreign_files(out, false, "fit.json", "fit.csv", "fit.html")
  local search = {
    trials = new_trials {
      script = script, out = out, fixed = fixed, varied = varied, jobs = flags["-j"], overwrites = flags["--overwrite"],
    },
  }
  search.series = read_series(search.trials, start, files, flags["--weight"])
  search.freedom = series.count(search.series) - #varied
  if search.freedom < 1 then
    native.fail(("%d parameters need more than %d measurements"):format(#varied, series.count(search.series)))
  end
  function search.show(point)
    return flags["--quiet"] or show_progress(search, point)
  end
  local best, fault = search_from(search, start)
  return search, best or native.fail(fault)
end

---@param arguments string[]
return function(arguments)
  local words, flags = support.parse(arguments, FLAGS)
  local script = table.remove(words, 1)
  if not script or not flags["--data"][1] or not flags["--vary"][1] then
    native.fail "tufa fit needs a script, --data FILE, and --vary name=LOW:HIGH"
  elseif flags["--resume"] and flags["--overwrite"] then
    native.fail "give only one of --resume and --overwrite"
  end
  support.check_jobs(flags["-j"])
  local search, best = fit(script, words, flags)
  local found, trials = conclude(search, best), search.trials
  print(findings.as_text(found))
  io.stdout:flush()
  for _, text in ipairs(found.warnings) do
    native.warn(text, text)
  end
  if not flags["--quiet"] then
    io.stderr:write(findings.note_on_steps(found))
    io.stderr:write(("%d runs, of which %d had finished before\n"):format(trials.count, trials.reused))
    io.stderr:write(("results: %s/fit.json\npage: %s/fit.html\n"):format(trials.out, trials.out))
  end
  if flags["--strict"] and found.warnings[1] then
    error("with --strict, a warning is a failure: " .. found.warnings[1], 0)
  end
end
