--- Ready-made orders of coupling.
local tufa = require "tufa"

local schemes = {}

---@class physics.FixedStress
---@field flow tufa.Stage
---@field solid tufa.Stage
---@field watch? tufa.Field porosity
---@field tolerance? number 1e-6
---@field scale? number
---@field max_sweeps? integer
---@field anderson? integer

--- Flow, then solid, until the porosity settles.
---@param stages physics.FixedStress
---@return tufa.Stage
function schemes.fixed_stress(stages)
  local given = tufa.options(stages, {
    watch = "porosity", tolerance = 1e-6, scale = 0, max_sweeps = 200, anderson = 0,
  }, { "flow", "solid" })
  given[1], given[2], given.flow, given.solid = given.flow, given.solid, nil, nil
  return tufa.iterate(given)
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
