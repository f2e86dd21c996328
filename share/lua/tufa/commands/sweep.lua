local native = require "tufa.native"
local csv = require "tufa.csv"
local change_finder = require "tufa.commands.stale"
local list_members = require "tufa.commands.members"
local support = require "tufa.commands.support"

---@class tufa.Sweep
---@field script string
---@field out string
---@field members tufa.Member[]
---@field varied string[]
---@field flags table<string, any>

---@param sweep tufa.Sweep
---@param member tufa.Member
---@param file string
---@return string
local function path_of(sweep, member, file)
  return ("%s/%s/%s"):format(sweep.out, member.folder, file)
end

---@param sweep tufa.Sweep
---@param member tufa.Member
---@return string[]
local function warnings_of(sweep, member)
  return (native.read_json(path_of(sweep, member, "run.json")) or {}).warnings or {}
end

---@param sweep tufa.Sweep
---@param member tufa.Member
---@return table? nil if it has not run
local function record_of(sweep, member)
  local record = native.read_json(path_of(sweep, member, "run.json"))
  return record and not record.only_warnings and record or nil
end

--- Results of two versions of a script or its inputs must not meet in one table. A member that has no
--- results yet starts again, since its fault may be what was mended.
---@param sweep tufa.Sweep
---@return tufa.Member[]
local function unfinished(sweep)
  local find_change, waiting = change_finder(sweep.script), {}
  for _, member in ipairs(sweep.members) do
    local record = not sweep.flags["--overwrite"] and record_of(sweep, member)
    local is_finished = record and record.status == "finished"
    local change = record and find_change(path_of(sweep, member, "."), record)
    if change == "script" then
      native.fail(("%s holds runs of another script; add --overwrite, or choose another --out"):format(sweep.out))
    elseif change and is_finished then
      native.fail(("%s holds runs from before %s changed; add --overwrite, or choose another --out"):format(
        sweep.out, change))
    end
    member.starts_again = change or sweep.flags["--overwrite"]
    local fails_now = sweep.flags["--strict"] and #warnings_of(sweep, member) > 0
    waiting[#waiting + 1] = (fails_now or not is_finished) and member or nil
  end
  return waiting
end

---@param sweep tufa.Sweep
local function check_nothing_has_changed(sweep)
  local find_change = change_finder(sweep.script)
  for _, member in ipairs(sweep.members) do
    local record = not member.error and record_of(sweep, member)
    local change = record and find_change(path_of(sweep, member, "."), record)
    if change then
      error(("%s has changed since the member %s read it, so there is no table; run the sweep again with --overwrite")
        :format(change == "script" and sweep.script or change, member.folder), 0)
    end
  end
end

--- Whether a sweep has been there before.
---@param out string
---@return boolean
local function holds_members(out)
  for _, name in ipairs(native.list_folder(out)) do
    for _, file in ipairs(native.list_folder(out .. "/" .. name)) do
      if file == "log.txt" then
        return true
      end
    end
  end
  return false
end

---@param sweep tufa.Sweep
---@param member tufa.Member
---@return integer process
local function start(sweep, member)
  local folder, earlier = sweep.out .. "/" .. member.folder, member.starts_again and "--overwrite" or "--resume"
  native.make_folder(folder)
  local strict = sweep.flags["--strict"] and "--strict" or nil
  local command = { native.home().program, "run", "--out", folder, earlier, strict }
  local words = support.joined { command, { "--", sweep.script }, member.arguments }
  return native.spawn(words, path_of(sweep, member, "log.txt"))
end

--- Gives each member that fails its `error` and `status`.
---@param sweep tufa.Sweep
local function run_members(sweep)
  local waiting, began = unfinished(sweep), os.time()
  local skipped = #sweep.members - #waiting
  if skipped > 0 and not sweep.flags["--quiet"] then
    io.stderr:write(("%d of %d members have already finished\n"):format(skipped, #sweep.members))
  end
  support.in_parallel(waiting, sweep.flags["-j"], function(member)
    return start(sweep, member)
  end, function(member, status, ended)
    member.status = status
    member.error = status ~= 0 and support.cause_of_failure(path_of(sweep, member, "log.txt"), status) or nil
    local left = (os.time() - began) * (#waiting - ended) // ended
    if member.error or not sweep.flags["--quiet"] then
      local outcome = member.error and "failed: " .. member.error or ("finished; about %d s left"):format(left)
      io.stderr:write(("[%d/%d] %s %s\n"):format(skipped + ended, #sweep.members, member.folder, outcome))
    end
  end)
end

--- The one at the latest time, among those that a run draws by itself.
---@param folder string
---@return string?
local function last_picture(folder)
  local last, latest = nil, -1
  for _, name in ipairs(native.list_folder(folder)) do
    local time = tonumber(name:match "%-(%d[%d.e+-]*)s%.png$")
    if time and time > latest then
      last, latest = name, time
    end
  end
  return last
end

---@param sweep tufa.Sweep
---@return table<tufa.Member, table> results, string[] all their names
local function recorded_results(sweep)
  local results, seen, names = {}, {}, {}
  for _, member in ipairs(sweep.members) do
    results[member] = (not member.error and native.read_json(path_of(sweep, member, "run.json")) or {}).results or {}
    for name in pairs(results[member]) do
      names[#names + 1], seen[name] = not seen[name] and name or nil, true
    end
  end
  table.sort(names)
  return results, names
end

---@param sweep tufa.Sweep
local function write_comparison(sweep)
  local results, result_names = recorded_results(sweep)
  local names = support.joined { sweep.varied, { "status" }, result_names }
  local lines, members = { csv.line(support.joined { names, { "folder", "warnings" } }) }, {}
  for position, member in ipairs(sweep.members) do
    local row = support.joined { member.values, { member.error and "failed" or "finished" } }
    for _, name in ipairs(result_names) do
      local value = results[member][name]
      row[#row + 1] = type(value) == "number" and ("%.12g"):format(value) or value == nil and "" or tostring(value)
    end
    local warnings = warnings_of(sweep, member)
    lines[position + 1] = csv.line(support.joined { row, { member.folder, table.concat(warnings, " | ") } })
    local picture = last_picture(path_of(sweep, member, "."))
    members[position] = {
      row = row, folder = member.folder, error = member.error, picture = picture, warnings = warnings,
    }
  end
  native.write_file(sweep.out .. "/sweep.csv", table.concat(lines))
  local compared = { script = sweep.script, names = names, varied = #sweep.varied, members = members }
  native.report_study("sweep", sweep.out, compared)
end

--- Members tend to share their faults, so only the first that has any is quoted.
---@param sweep tufa.Sweep
local function pass_on_warnings(sweep)
  local warned = {}
  for _, member in ipairs(sweep.members) do
    warned[#warned + 1] = #warnings_of(sweep, member) > 0 and member or nil
  end
  if warned[1] then
    native.warn("members", ("%d of %d members have warnings, which sweep.csv lists; %s has: %s"):format(
      #warned, #sweep.members, warned[1].folder, warnings_of(sweep, warned[1])[1]))
  end
end

--- If every member had bad input, so had the sweep.
---@param members tufa.Member[]
local function conclude(members)
  local failed, refused = 0, 0
  for _, member in ipairs(members) do
    failed, refused = failed + (member.error and 1 or 0), refused + (member.status == 2 and 1 or 0)
  end
  if refused == #members then
    native.fail(members[1].error)
  elseif failed > 0 then
    error(("%d of %d members failed"):format(failed, #members), 0)
  end
end

---@param arguments string[]
return function(arguments)
  local words, flags = support.parse(arguments, {
    ["--out"] = "", ["-j"] = 1, ["--overwrite"] = false, ["--strict"] = false, ["--quiet"] = false,
  })
  local script = table.remove(words, 1) or native.fail "tufa sweep needs a script"
  support.check_jobs(flags["-j"])
  local out = flags["--out"] or support.default_folder(script, "sweep")
  local sweep = { script = script, out = out, flags = flags }
  sweep.members, sweep.varied = list_members(words)
  native.keep_foreign_files(out, holds_members(out), "sweep.csv", "sweep.html")
  run_members(sweep)
  check_nothing_has_changed(sweep)
  write_comparison(sweep)
  pass_on_warnings(sweep)
  if not flags["--quiet"] then
    io.stderr:write(("results: %s/sweep.csv\ncomparison: %s/sweep.html\n"):format(out, out))
  end
  conclude(sweep.members)
end
