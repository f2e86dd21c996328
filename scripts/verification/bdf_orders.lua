-- Orders of BDF1 to BDF4 on uneven steps. The solution c = sin⁶ t is even in space, so all the error
-- is from time, and it starts so flat that the first, low-order steps add none. It has an inflow, a
-- fixed value and decay, since a source alone is integrated exactly.
local tufa = require "tufa"
local verify = require "support.verify"

local phi, flux, decay, duration = 0.5, 0.3, 1, 2
local pattern = { 1, 1.7, 0.8, 1.2, 0.6, 0.7 } -- of mean 1

---@type tufa.Law
local function exact(s)
  return math.sin(s.t) ^ 6
end

---@param order integer
---@param steps integer
---@return number
local function error_after(order, steps)
  local model = tufa.model { mesh = verify.column(2, 1, 4) }
  model:define {
    porosity = phi, flux = { flux, 0 }, effective_diffusion = 0.05, decay_rate = decay,
    solute_source = function(s) return phi * (6 * math.sin(s.t) ^ 5 * math.cos(s.t) + decay * exact(s)) end,
  }
  local transport = model:add("eg-transport", {
    initial = exact, order = order,
    boundary = { left = { inflow = exact }, right = { concentration = exact } },
  })
  local worst = 0
  for step = 1, steps do
    model:step(transport, duration / steps * pattern[step % #pattern + 1])
    worst = math.max(worst, verify.worst_error(model, "concentration", exact))
  end
  return worst
end

local plot = {
  title = "BDF on uneven steps", x_label = "mean step", y_label = "largest error", x_log = true, y_log = true,
}
for order = 1, 4 do
  local series = { x = {}, y = {}, label = "BDF" .. order }
  for _, steps in ipairs { 48, 96, 192, 384 } do
    table.insert(series.x, duration / steps)
    table.insert(series.y, error_after(order, steps))
  end
  verify.order(series.label, series.y, order)
  plot[order] = series
end
tufa.plot("plot.png", plot)
verify.finish()
