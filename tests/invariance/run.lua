-- The answer to a problem must not depend on how it is stated. Each seed draws one small problem,
-- solves it with default options, and solves it again in every other frame.
--
--   tufa run tests/invariance/run.lua problem=flow seeds=1,1000 --quiet --strict
local tufa = require "tufa"
local Frame = require "frame"
local problems = require "problems"

local chosen = tufa.parameter("problem", "flow", "a name in problems.lua")
local seeds = tufa.parameter("seeds", { 1, 3 }, "the first and the last")
local only = tufa.parameter("only", "", "the one check to make")
local has_petsc = tufa.parameter("petsc", true, "whether there are iterative solvers")

-- Over the result's size. Frames that keep the steps differ only where rounding tips the choice of
-- one. The others differ by their errors in time, each of which is meant to be about 0.5%.
local SAME_STEPS, OTHER_STEPS = 2e-3, 2e-2

local function solve(problem, frame, run)
  local model, step, fields = problem.build(frame)
  local sizes = {}
  local function note_sizes()
    for name, field in pairs(fields) do
      local least, greatest = model:range(field)
      sizes[name] = math.max(sizes[name] or 0, -least / frame.load, greatest / frame.load)
    end
  end
  for _, share in ipairs { frame.changes.split or 1, frame.changes.split and 1 } do
    local options = { step = step, to = frame.clock + share * problem.duration, output = false }
    options.on_step = note_sizes
    if run then
      options.first_step, options.max_step = problem.duration / run.steps, problem.duration / run.steps
      options.accuracy = false
    end
    model:run(options)
  end
  local results = {}
  for name, field in pairs(fields) do
    -- A flux is infinite just after a sudden load.
    results[name] = { size = name ~= "flux" and sizes[name] or 0 }
    for _, value in ipairs(frame:values(model, field)) do
      local is_vector = name == "flux" or name == "displacement"
      for _, number in ipairs(is_vector and frame:own_vector(value) or { value }) do
        table.insert(results[name], number / frame.load)
      end
    end
  end
  return results
end

-- The largest difference in any field, over that field's largest value in the run.
local function difference(found, expected)
  local worst, worst_name = 0, "any field"
  for name, values in pairs(found) do
    local size, miss = expected[name].size, 0
    for i, value in ipairs(expected[name]) do
      size, miss = math.max(size, math.abs(value)), math.max(miss, math.abs(values[i] - value))
    end
    assert(size > 0, name .. " does not respond")
    if miss / size >= worst then
      worst, worst_name = miss / size, name
    end
  end
  return worst, worst_name
end

local function frames_for(problem, size)
  return {
    ["small load"] = problem.is_linear and { load = 1e-4 } or nil,
    ["large load"] = problem.is_linear and { load = 1e4 } or nil,
    datum = problem.datum and { datum = problem.datum },
    clock = { clock = problem.duration * 10 ^ (9 * math.random()), has_other_steps = true },
    shift = not problem.is_axisymmetric and { shift = 1e5 * size[1] } or nil,
    turned = not problem.is_axisymmetric and { turned = true } or nil,
    renumbered = { renumbered = true },
    renamed = { renamed = true },
    split = { split = 0.1 + 0.8 * math.random(), has_other_steps = true },
    solver = has_petsc and { solver = "iterative" } or nil,
  }
end

local checks, failures = 0, 0

local function check(seed, label, body)
  if only ~= "" and only ~= label then
    return
  end
  local finished, fault = pcall(body)
  checks = checks + 1
  if not finished or fault then
    failures = failures + 1
    print(("FAIL %s, seed %d, %s: %s"):format(chosen, seed, label, fault))
  end
end

local function beyond(limit, found, expected)
  local miss, name = difference(found, expected)
  return miss > limit and ("%s differs by %.2g"):format(name, miss) or nil
end

local function try_seed(seed)
  math.randomseed(seed)
  local dimension, length = seed % 3 + 1, 10 ^ (7 * math.random() - 3)
  local divisions = { { math.random(8, 30) }, { math.random(4, 8), 3 }, { math.random(3, 4), 2, 2 } }
  local grid = Frame.grid(divisions[dimension])
  local size = { table.unpack({ length, length * (0.2 + math.random()), length * 0.5 }, 1, dimension) }
  local problem, plain = problems[chosen](grid, size), Frame.new(grid, size, {})
  local frames, expected = frames_for(problem, size), solve(problem, plain)
  for label, changes in pairs(frames) do
    local frame = Frame.new(grid, size, changes)
    check(seed, label, function()
      return beyond(changes.has_other_steps and OTHER_STEPS or SAME_STEPS, solve(problem, frame), expected)
    end)
  end
  check(seed, "steps", function()
    local fine = solve(problem, plain, { steps = 1024 })
    local coarse = difference(solve(problem, plain, { steps = 32 }), fine)
    local halved = difference(solve(problem, plain, { steps = 64 }), fine)
    if halved > math.max(coarse, SAME_STEPS) then
      return ("halving them takes the error from %.2g to %.2g"):format(coarse, halved)
    end
    return beyond(OTHER_STEPS, expected, fine)
  end)
end

for seed = seeds[1], seeds[2] or seeds[1] do
  local finished, fault = pcall(try_seed, math.tointeger(seed))
  if not finished then
    check(seed, only, function() return fault end)
  end
end
print(("%d checks, %d failed"):format(checks, failures))
assert(checks > 0 and failures == 0, "an answer depends on how its problem is stated")
