-- Three layers. The middle one, ten times as permeable, takes nearly all the flow.
-- physics/channel.lua has the rest of the problem, which all four examples share.
local tufa = require "tufa"
local channel = require "physics.channel"

channel.run_example(tufa.by_region { middle = 8.8e-10, outer = 8.8e-11 })
