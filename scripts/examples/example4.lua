-- Anisotropic rock. Flow across the channel is ten times as hard, which holds the fingers back.
-- physics/channel.lua has the rest of the problem, which all four examples share.
local channel = require "physics.channel"

channel.run_example { { 8.8e-10, 0 }, { 0, 8.8e-11 } }
