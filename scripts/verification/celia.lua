-- A day of infiltration into a dry column of New Mexico soil (Celia, Bouloutas and Zarba, 1990), against the
-- independent finite differences of support/infiltration.lua.
local tufa = require "tufa"
local richards = require "physics.richards"
local infiltration = require "support.infiltration"
local verify = require "support.verify"

local soil = { residual = 0.102, saturated = 0.368, alpha = 3.35, n = 2, conductivity = 9.22e-5 }
local dry, wet = -10, -0.75
local height, hours = table.unpack(verify.full and { 1, 24 } or { 0.1, 1 })

local model = tufa.model { mesh = verify.column(1, height, verify.full and 600 or 160) }
local flow = richards.add(model, {
  soil = richards.van_genuchten(soil), initial = dry, boundary = { left = { head = dry }, right = { head = wet } },
})
local at_first = model:integrate "water_content"
model:run { step = flow, to = 3600 * hours }

local function saturation(h) return (1 + (soil.alpha * h) ^ 2) ^ -0.5 end
local function content(h) return soil.residual + (soil.saturated - soil.residual) * saturation(h) end
local function conductivity(h)
  return soil.conductivity * math.sqrt(saturation(h)) * (1 - math.sqrt(1 - saturation(h) ^ 2)) ^ 2
end
local intervals = verify.full and 1600 or 640
local column = { height = height, initial = dry, top = wet, content = content, conductivity = conductivity }
local heads = infiltration(column, 3600 * hours, intervals)
local function reference(s)
  local node, share = math.modf(math.min(s.x / height * intervals, intervals - 1e-9))
  return (1 - share) * content(heads[node]) + share * content(heads[node + 1])
end

local function depth_of_front(field)
  local middle = (content(dry) + content(wet)) / 2
  return model:integrate(tufa.law(function(s) return s.content > middle and 1 or 0 end, { content = field }))
end
local entered = model:integrate(reference) - height * content(dry)
verify.near("water that has entered (m)", model:integrate "head_content" - at_first, entered, 0.01)
verify.near("depth of the front (m)", depth_of_front "water_content", depth_of_front(reference), 0.01)
verify.small("water content, in the worst cell", select(2, model:range(function(s)
  return math.abs(s.water_content / reference(s) - 1)
end)), 0.01)
verify.small("water balance", model:summary().fluid_balance_error, 1e-8)

local points, curve = verify.profiles(model, "water_content", reference, "Tufa")
curve.label = "finite differences"
tufa.plot("plot.png", {
  points, curve, title = ("Celia's column after %d hours"):format(hours), x_label = "height (m)",
  y_label = "water content",
})
verify.finish()
