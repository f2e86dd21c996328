-- Uniform rock. The front breaks into many fingers, which merge into one or two.
-- physics/channel.lua has the rest of the problem, which all four examples share.
local channel = require "physics.channel"

channel.run_example(8.8e-10)
