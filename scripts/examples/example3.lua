-- Heterogeneous rock. Fingers follow the permeable streaks, until one or two win.
-- physics/channel.lua has the rest of the problem, which all four examples share.
local tufa = require "tufa"
local laws = require "physics.laws"
local channel = require "physics.channel"

channel.run_example(laws.permeability.log_normal {
  mean = 8.8e-10, variance = 0.5, lengths = { 5, 1 },
  seed = tufa.parameter("seed", 1, "seed of the random field"),
})
