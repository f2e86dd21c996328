-- cos(πx) keeps its shape, and fades at the rate π²D + λ.
local tufa = require "tufa"

local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 50 } }
local spread = model:add("@NAME@", {
  diffusivity = 0.1, decay = 0.5, initial = function(s) return math.cos(math.pi * s.x) end,
})
model:run { step = spread, to = 1, max_step = 1e-3, output = false }

local found, exact = model:probe("amount", 0), math.exp(-0.1 * math.pi ^ 2 - 0.5)
assert(math.abs(found / exact - 1) < 0.005, ("found %g, but the exact value is %g"):format(found, exact))
