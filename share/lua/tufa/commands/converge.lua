--- Runs a script as it is, and then with its steps, its mesh and its tolerances refined in turn.
local native = require "tufa.native"
local csv = require "tufa.csv"
local estimates = require "tufa.commands.estimates"
local support = require "tufa.commands.support"

local KINDS = { "steps", "mesh", "tolerances" }

--- A second refinement shows the order, and is run if it has no more than this many cells times
--- steps. That is some ten seconds.
local CHEAP = 5e6

---@class tufa.Convergence
---@field script string
---@field parameters string[]
---@field out string
---@field flags table<string, any>
---@field failures string[]

---@class tufa.Variant
---@field kind integer? a position in KINDS; none for the script as it is
---@field level integer
---@field folder string
---@field cost number over that of the script as it is

---@param study tufa.Convergence
---@param format string
local function tell(study, format, ...)
  if not study.flags["--quiet"] then
    io.stderr:write(format:format(...), "\n")
  end
end

---@param study tufa.Convergence
---@param variant tufa.Variant
---@return integer status, string? cause
local function run(study, variant)
  local folder, digits = study.out .. "/" .. variant.folder, { 0, 0, 0 }
  digits[variant.kind or 1] = variant.level
  native.make_folder(folder)
  local command = { native.home().program, "run", "--out", folder, "--refine", table.concat(digits), "--overwrite" }
  native.spawn(support.joined { command, { "--", study.script }, study.parameters }, folder .. "/log.txt")
  local _, status = native.wait()
  return status, status ~= 0 and support.cause_of_failure(folder .. "/log.txt", status) or nil
end

---@param effort table of the script as it is, from its run.json
---@return tufa.Variant[]
local function plan(effort)
  local costs = { effort.steps > 0 and 2 or nil, effort.cell_steps_if_refined / effort.cell_steps, 1.5 }
  local variants = {}
  for kind, name in ipairs(KINDS) do
    local cost = costs[kind]
    local is_cheap = cost and name ~= "tolerances" and cost ^ 2 * effort.cell_steps <= CHEAP
    for level = 1, cost and (is_cheap and 2 or 1) or 0 do
      variants[#variants + 1] = { kind = kind, level = level, folder = name .. "-" .. level, cost = cost ^ level }
    end
  end
  return variants
end

---@param seconds number
---@return string
local function as_duration(seconds)
  if seconds < 100 then
    return ("%.0f s"):format(math.max(seconds, 1))
  end
  return seconds < 6000 and ("%.0f min"):format(seconds / 60) or ("%.1f h"):format(seconds / 3600)
end

--- Solvers take somewhat more than their share on a finer mesh.
---@param effort table
---@param variants tufa.Variant[]
---@return string
local function cost_of(effort, variants)
  local seconds, most_cells = 0, 1
  for _, variant in ipairs(variants) do
    local is_mesh = KINDS[variant.kind] == "mesh"
    seconds = seconds + effort.seconds * variant.cost ^ (is_mesh and 1.2 or 1)
    most_cells = math.max(most_cells, is_mesh and variant.cost or 1)
  end
  local bytes = math.min(effort.bytes * most_cells, effort.bytes + 3e4 * effort.cells * most_cells)
  return ("the script took %s; the %d refined runs will take about %s, and up to %.2g GB"):format(
    as_duration(effort.seconds), #variants, as_duration(seconds), bytes / 1e9)
end

--- A model that takes no step loses nothing by its steps.
---@param study tufa.Convergence
---@param base tufa.Outcome
---@param variants tufa.Variant[]
---@return tufa.Refined[]
local function run_variants(study, base, variants)
  local refined = {}
  for kind, name in ipairs(KINDS) do
    refined[kind] = { base, name = name }
  end
  for position, variant in ipairs(variants) do
    local _, cause = run(study, variant)
    refined[variant.kind][variant.level] = not cause and estimates.read(study.out .. "/" .. variant.folder) or nil
    if cause and variant.level == 1 then
      table.insert(study.failures, ("%s: %s"):format(variant.folder, cause))
    end
    tell(study, "[%d/%d] %s %s", position, #variants, variant.folder, cause and "failed: " .. cause or "finished")
  end
  return refined
end

---@param each tufa.Estimate
---@param value_format string
---@param change_format string
---@return string[]
local function row_of(each, value_format, change_format)
  local row = { each.name, value_format:format(each.value) }
  for _, kind in ipairs(KINDS) do
    row[#row + 1] = each.changes[kind] and change_format:format(each.changes[kind]) or ""
  end
  return support.joined { row, { each.error and change_format:format(each.error) or "", each.improve or "" } }
end

---@param study tufa.Convergence
---@param found tufa.Estimate[]
local function report(study, found)
  local names = { "name", "value", "change_steps", "change_mesh", "change_tolerances", "error", "improve" }
  local lines, width = { csv.line(names) }, #names[1]
  for _, each in ipairs(found) do
    lines[#lines + 1] = csv.line(row_of(each, "%.12g", "%.6g"))
    width = math.min(math.max(width, #each.name), 60)
  end
  native.write_file(study.out .. "/converge.csv", table.concat(lines))
  local layout = "%-" .. width .. "s %13s %10s %10s %10s %10s  %s"
  print(layout:format("name", "value", "steps", "mesh", "tolerances", "error", "improve"))
  for _, each in ipairs(found) do
    print(layout:format(table.unpack(row_of(each, "%.7g", "%.2g"))))
  end
  tell(study, "results: %s/converge.csv", study.out)
end

---@param study tufa.Convergence
---@return tufa.Outcome, table effort
local function run_base(study)
  local folder = study.out .. "/base"
  for _, name in ipairs(native.list_folder(study.out)) do
    if name == "converge.csv" and not study.flags["--overwrite"] then
      native.fail(("%s holds an earlier study; add --overwrite, or choose another --out"):format(study.out))
    end
  end
  native.keep_foreign_files(study.out, native.read_json(folder .. "/run.json") ~= nil, "converge.csv")
  tell(study, "running the script as it is; the refined runs then take about 6, 9 or 16 times as long, in 1D, 2D or 3D")
  local status, cause = run(study, { level = 0, folder = "base" })
  if cause then
    return status == 2 and native.fail(cause) or error(cause, 0)
  end
  local base, record = estimates.read(folder), native.read_json(folder .. "/run.json") or {}
  for _, warning in ipairs(record.warnings or {}) do
    native.warn(warning, warning)
  end
  if not next(base) or not (record.effort or {}).cell_steps then
    native.fail "the script must solve a model, and give a number to tufa.record or have a probe in its output"
  end
  return base, record.effort
end

---@param arguments string[]
return function(arguments)
  local words, flags = support.parse(arguments, {
    ["--out"] = "", ["--cost"] = false, ["--overwrite"] = false, ["--quiet"] = false,
  })
  local script = table.remove(words, 1) or native.fail "tufa converge needs a script"
  local out = flags["--out"] or support.default_folder(script, "converge")
  local study = { script = script, parameters = words, out = out, flags = flags, failures = {} }
  local base, effort = run_base(study)
  local variants = plan(effort)
  if flags["--cost"] then
    return print(cost_of(effort, variants))
  end
  tell(study, "%s", cost_of(effort, variants))
  report(study, estimates.of(base, run_variants(study, base, variants)))
  if study.failures[1] then
    error("the error is not known, since a run failed: " .. table.concat(study.failures, "; "), 0)
  end
end
