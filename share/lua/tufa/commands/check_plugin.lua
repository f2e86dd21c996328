--- Runs a script plainly and under three disturbances, and compares the last snapshots.
local native = require "tufa.native"
local snapshots = require "tufa.commands.snapshots"
local support = require "tufa.commands.support"

local TWO_RANKS = {
  "env", "OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMPI_MCA_rmaps_base_oversubscribe=1",
  "OMPI_MCA_mpi_yield_when_idle=1", "mpirun", "-n", "2",
}

---@param folder string
---@return table<string, number[]> the cell values of each field, by name
local function last_snapshot(folder)
  local mesh, arrays = snapshots.read(folder), {}
  for position, name in ipairs(mesh.arrays) do
    arrays[name] = native.mesh_array(mesh.handle, position)
    for _, value in ipairs(arrays[name]) do
      if value ~= value then
        error(("the %s run left a NaN in '%s'"):format(folder:match "[^/]*$", name), 0)
      end
    end
  end
  return arrays
end

--- The largest difference in any field, over that field's largest value.
---@param expected table<string, number[]>
---@param found table<string, number[]>
---@return number difference, string field
local function compare(expected, found)
  local worst, worst_name = 0, "any field"
  for name, values in pairs(expected) do
    local size, difference = 0, 0
    for i, value in ipairs(values) do
      size, difference = math.max(size, math.abs(value)), math.max(difference, math.abs(found[name][i] - value))
    end
    -- A residual is made of solver error, and has no size of its own.
    if difference > worst * size and not name:find "residual$" then
      worst, worst_name = difference / size, name
    end
  end
  return worst, worst_name
end

---@param words string[] the script and its parameters
---@param scratch string
---@param tolerance number
---@return boolean passed
local function check_all(words, scratch, tolerance)
  local home = native.home()

  ---@param name string
  ---@param extra (string|number)[]
  ---@param launcher string[]?
  ---@param expected_status integer?
  ---@return string folder
  local function run(name, extra, launcher, expected_status)
    local start = { home.program, "run", "--quiet", "--out", scratch .. "/" .. name }
    local status, output = support.execute(support.joined { launcher or {}, start, words, extra })
    if status ~= (expected_status or 0) then
      error(("the %s run ended with status %d:\n%s"):format(name, status, output), 0)
    end
    return scratch .. "/" .. name
  end

  local plain = run("plain", {})
  local steps = (native.read_json(plain .. "/summary.json") or {}).steps or 0
  if steps < 2 then
    native.fail "the script must run an unnamed model for at least two steps, with output"
  end
  local results = { { "rollback", run("rollback", { "--rehearse-steps" }) } }
  run("restart", { "--interrupt-after", steps // 2 }, nil, 1)
  results[2] = { "restart", run("restart", { "--resume" }) }
  if home.has_mpi then
    results[3] = { "two ranks", run("parallel", {}, TWO_RANKS) }
  else
    print "skipped  two ranks: this Tufa was built without PETSc"
  end

  local expected, passed = last_snapshot(plain), true
  for _, result in ipairs(results) do
    local difference, field = compare(expected, last_snapshot(result[2]))
    passed = passed and difference <= tolerance
    local verdict = difference <= tolerance and "ok" or "FAILED"
    print(("%-8s %s: %s differs by %.2g"):format(verdict, result[1], field, difference))
  end
  return passed
end

---@param arguments string[]
return function(arguments)
  local words, flags = support.parse(arguments, { ["--tolerance"] = 1e-5 })
  if #words == 0 then
    native.fail "give a script that uses the plugin"
  end
  local status, scratch = support.execute { "mktemp", "-d" }
  assert(status == 0, scratch)
  scratch = scratch:gsub("\n$", "")
  local finished, passed = pcall(check_all, words, scratch, flags["--tolerance"])
  support.execute { "rm", "-r", scratch }
  if not (finished and passed) then
    error(finished and "the result changed; docs/plugins.md lists the usual causes" or passed, 0)
  end
end
