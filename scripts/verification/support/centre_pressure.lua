--- Mandel's and Cryer's problems both follow the pressure at the centre, which rises before it falls.
local tufa = require "tufa"
local special = require "support.special"
local verify = require "support.verify"

---@class verification.CentrePressure
---@field model tufa.Model with its time in units of the consolidation time, and p₀ = 1
---@field step tufa.Stage
---@field centre number[]
---@field exact fun(T: number): number
---@field peak number[] the published { pressure, T }
---@field limit number
---@field title string

---@param case verification.CentrePressure
return function(case)
  local peak, peak_time = special.peak(case.exact, 0.01, 0.2)
  verify.near("the series' peak, p/p₀", peak, case.peak[1], 1e-4)
  verify.near("the series' peak, T", peak_time, case.peak[2], 2e-3)

  local computed, exact = { x = {}, y = {}, label = "Tufa", points = true }, { x = {}, y = {}, label = "exact" }
  local worst, highest, highest_time, steps = 0, 0, 0, 0
  case.model:run {
    step = case.step, to = 0.5, first_step = 1e-5, max_step = 1e-3, growth = 1.15, output = false,
    on_step = function(model)
      local T, p = model:time(), model:probe("pressure", case.centre)
      -- Before this the drained layer is thinner than a cell.
      if T >= 5e-3 then
        worst, steps = math.max(worst, math.abs(p - case.exact(T))), steps + 1
        table.insert(exact.x, T)
        table.insert(exact.y, case.exact(T))
        if steps % 12 == 1 then
          table.insert(computed.x, T)
          table.insert(computed.y, p)
        end
      end
      if p > highest then
        highest, highest_time = p, T
      end
    end,
  }
  verify.small("centre pressure from T = 0.005 to 0.5, over p₀", worst, case.limit)
  verify.near("peak, p/p₀", highest, peak, case.limit)
  verify.near("time of the peak, T", highest_time, peak_time, 0.05)
  tufa.plot("plot.png", { computed, exact, title = case.title, x_label = "T", y_label = "p/p₀ at the centre" })
end
