--- Ready-made orders of coupling.
local tufa = require "tufa"

local schemes = {}

---@class physics.FixedStress
---@field flow tufa.Stage
---@field solid tufa.Stage
---@field watch? tufa.Field
---@field tolerance? number
---@field relative_to? "change"|"value"
---@field scale? number
---@field max_sweeps? integer
---@field anderson? integer

--- Flow, then solid, until they agree. The other options are those of tufa.iterate.
---@param stages physics.FixedStress
---@return tufa.Stage
function schemes.fixed_stress(stages)
  local given = tufa.options(stages, {
    watch = false, tolerance = false, relative_to = false, scale = false, max_sweeps = false, anderson = false,
  }, { "flow", "solid" })
  local iteration = { given.flow, given.solid }
  given.flow, given.solid = nil, nil
  for key, value in pairs(given) do
    iteration[key] = value or nil
  end
  -- Both of these speak of one field, which in the paper is the porosity.
  if not given.watch and (given.relative_to == "value" or (given.scale or 0) ~= 0) then
    iteration.watch = "porosity"
  end
  return tufa.iterate(iteration)
end

--- The split of Kadeethum et al.: chemistry, then fixed stress, then transport. It also takes the
--- options of fixed_stress.
---@param stages physics.FixedStress|{ chemistry: tufa.Stage, transport: tufa.Stage }
---@return tufa.Stage
function schemes.hmc(stages)
  local rest = {}
  for key, value in pairs(stages) do
    rest[key] = value
  end
  local own = tufa.options({ chemistry = rest.chemistry, transport = rest.transport }, {}, { "chemistry", "transport" })
  rest.chemistry, rest.transport = nil, nil
  return tufa.sequence { own.chemistry, schemes.fixed_stress(rest), own.transport }
end

return tufa.strict(schemes, "scheme")
