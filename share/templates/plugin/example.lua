-- TUFA_PLUGIN_PATH=build tufa run example.lua
local tufa = require "tufa"

local model = tufa.model { mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 24, 24 } } }
model:define { diffusivity = function(s) return s.x < 0.5 and 0.1 or 0.01 end }

local spread = model:add("@NAME@", {
  initial = function(s) return math.exp(-50 * ((s.x - 0.5) ^ 2 + (s.y - 0.5) ^ 2)) end,
})
model:run { step = spread, to = 0.2, first_step = 0.01, max_step = 0.01 }
