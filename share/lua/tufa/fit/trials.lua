--- The runs of a fit. Each has a folder named after its arguments, and the search is deterministic, so
--- a fit that is started again finds all its earlier runs and goes on.
local native = require "tufa.native"
local change_finder = require "tufa.commands.stale"
local parameters = require "tufa.fit.parameters"
local support = require "tufa.commands.support"

---@class tufa.Trial
---@field places number[]
---@field follows? tufa.Trial the one whose steps it takes
---@field arguments string[]
---@field folder string
---@field computed? number[] at the measurements
---@field error? string
---@field status? integer

---@class tufa.Trials
---@field script string
---@field out string
---@field fixed string[] name=value
---@field varied tufa.Varied[]
---@field jobs integer
---@field overwrites boolean
---@field known table<string, tufa.Trial> by folder
---@field count integer
---@field reused integer of those, from an earlier start
---@field failures tufa.Trial[]
---@field find_change fun(folder: string, record: table): string?
local Trials = {}

---@param trial tufa.Trial
---@return boolean
function Trials:has_finished_before(trial)
  local record = not self.overwrites and native.read_json(trial.folder .. "/run.json")
  if not record or record.status ~= "finished" or record.only_warnings then
    return false
  end
  local change = self.find_change(trial.folder, record)
  if change then
    native.fail(("%s holds runs from before %s changed; add --overwrite, or choose another --out"):format(
      self.out, change == "script" and self.script or change))
  end
  return true
end

---@param trial tufa.Trial
---@param flags string[]
---@return integer process
function Trials:start(trial, flags)
  native.make_folder(trial.folder)
  local command = { native.home().program, "run", "--out", trial.folder, "--overwrite" }
  return native.spawn(support.joined { command, flags, { "--", self.script }, trial.arguments },
    trial.folder .. "/log.txt")
end

---@param trial tufa.Trial
---@param status integer
function Trials:note_end(trial, status)
  if status ~= 0 then
    trial.status, trial.error = status, support.cause_of_failure(trial.folder .. "/log.txt", status)
    table.insert(self.failures, trial)
  end
end

---@param places number[]
---@param follows tufa.Trial?
---@return tufa.Trial
function Trials:trial_at(places, follows)
  local arguments = support.joined { self.fixed, parameters.arguments(self.varied, places, 15) }
  local key = table.concat(arguments, "\0")
  if follows and table.concat(follows.arguments, "\0") == key then
    return follows
  end
  local folder = ("%s/trials/%s"):format(self.out, support.hash(key .. (follows and follows.folder:sub(-16) or "")))
  return self.known[folder] or { places = places, follows = follows, arguments = arguments, folder = folder }
end

--- Runs those that have not been run, in parallel.
---@param points number[][] the places of each
---@param follows tufa.Trial?
---@return tufa.Trial[]
function Trials:run(points, follows)
  local trials, waiting = {}, {}
  for position, places in ipairs(points) do
    local trial = self:trial_at(places, follows)
    if not self.known[trial.folder] then
      local is_reused = self:has_finished_before(trial)
      self.count, self.reused = self.count + 1, self.reused + (is_reused and 1 or 0)
      self.known[trial.folder], waiting[#waiting + 1] = trial, not is_reused and trial or nil
    end
    trials[position] = trial
  end
  local flags = follows and { "--trial", "--follow", follows.folder .. "/steps.bin" } or { "--trial" }
  support.in_parallel(waiting, self.jobs, function(trial)
    return self:start(trial, flags)
  end, function(trial, status)
    self:note_end(trial, status)
  end)
  return trials
end

--- One run with flags of its own, which is never taken from an earlier start.
---@param places number[]
---@param folder string within the fit's
---@param flags string[]
---@return tufa.Trial
function Trials:run_alone(places, folder, flags)
  local trial = { places = places, arguments = self:trial_at(places).arguments, folder = self.out .. "/" .. folder }
  self:start(trial, flags)
  self:note_end(trial, select(2, native.wait()))
  return trial
end

---@param trials { script: string, out: string, fixed: string[], varied: tufa.Varied[], jobs: integer,
---  overwrites: boolean }
---@return tufa.Trials
return function(trials)
  trials.known, trials.failures, trials.count, trials.reused = {}, {}, 0, 0
  trials.find_change = change_finder(trials.script)
  return setmetatable(trials, { __index = Trials })
end
