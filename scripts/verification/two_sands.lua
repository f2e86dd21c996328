-- A well through two sands that a shale separates, of which the lower is overpressured. It produces for a day,
-- and is then shut, and the lower sand feeds the upper through it. The exact solution joins two line sources at
-- one pressure, in the Laplace domain.
local tufa = require "tufa"
local special = require "support.special"
local verify = require "support.verify"

local mu, storage, radius, rate, day = 1e-3, 1e-9, 0.1, 0.004, 86400
local sands = {
  lower = { k = 1e-13, thickness = 10, excess = 1e6 }, upper = { k = 3e-13, thickness = 10, excess = 0 },
}

---@param sand { k: number, thickness: number }
---@param s number
---@return number
local function index_of(sand, s)
  return 2 * math.pi * sand.k * sand.thickness / mu / special.bessel_k0(radius * math.sqrt(s * mu * storage / sand.k))
end

--- The well's pressure and the lower sand's rate, from that production and that excess since time 0.
---@return number, number
local function respond(production, excess, t)
  local function pressure(s)
    local lower = index_of(sands.lower, s)
    return (lower * excess - production) / s / (lower + index_of(sands.upper, s))
  end
  return special.invert_laplace(pressure, t),
    special.invert_laplace(function(s) return index_of(sands.lower, s) * (excess / s - pressure(s)) end, t)
end

---@param t number
---@return number pressure, number rate out of the lower sand
local function exact(t)
  local pressure, from_lower = respond(rate, sands.lower.excess, t)
  if t <= day then
    return pressure, from_lower
  end
  local recovery, less = respond(-rate, 0, t - day)
  return pressure + recovery, from_lower + less
end

---@param x number
---@return number
local function outward(x) return verify.graded(x, 1500, 5) end

local cases = {
  {
    name = "axisymmetric", share = 1, from = { 0, 30 }, to = { 0, 0 },
    mesh = tufa.mesh.rectangle { size = { 1, 30 }, cells = { 24, 3 } }:transform(function(s)
      return { outward(s.x), s.y }
    end),
  },
  {
    name = "3D", share = 1 / 4, from = { 0, 0, 30 }, to = { 0, 0, 0 },
    mesh = tufa.mesh.box { size = { 1, 1, 30 }, cells = { 14, 14, 3 } }:transform(function(s)
      return { outward(s.x), outward(s.y), s.z }
    end),
  },
}

local plot = { title = "Two sands, shut after a day", x_label = "t (days)", y_label = "from the lower sand (m³/s)" }
for _, case in ipairs(cases) do
  local up = case.mesh.dimension == 2 and "y" or "z"
  case.mesh:add_region("lower", function(s) return s[up] < 10 end)
  case.mesh:add_region("upper", function(s) return s[up] > 20 end)
  local model = tufa.model { mesh = case.mesh, axisymmetric = up == "y" }
  model:define {
    permeability = tufa.by_region { sands.upper.k, lower = sands.lower.k }, viscosity = mu, initial_porosity = 0.2,
    fluid_compressibility = storage / 0.2,
  }
  local flow = model:add("mixed-darcy", {
    regions = { "lower", "upper" }, initial = tufa.by_region { 0, lower = sands.lower.excess },
    wells = { well = {
      from = case.from, to = case.to, radius = radius, production_rate = case.share * rate, shut = tufa.after(day, 1),
    } },
  })
  local series = { x = {}, y = {}, points = true, label = case.name }
  local function note()
    table.insert(series.x, model:time() / day)
    table.insert(series.y, model:integrate("fluid_production", "lower") / case.share)
  end
  for _, stage in ipairs { { "producing", day }, { "shut", 2 * day } } do
    model:run { step = flow, to = stage[2], output = false, on_step = note }
    local label, pressure, from_lower = ("%s, %s: "):format(case.name, stage[1]), exact(stage[2])
    verify.near(label .. "the well's pressure (Pa)", model:mean "well_pressure", pressure, 0.01)
    verify.near(label .. "rate from the lower sand (m³/s)", series.y[#series.y], from_lower, 0.01)
  end
  verify.near(case.name .. ", shut: rate into the upper sand (m³/s)",
    model:integrate("fluid_injection", "upper") / case.share, select(2, exact(2 * day)), 0.01)
  table.insert(plot, series)
end

local curve = { x = {}, y = {}, label = "exact" }
for i = 1, 100 do
  curve.x[i], curve.y[i] = (i - 0.5) / 50, select(2, exact((i - 0.5) / 50 * day))
end
table.insert(plot, curve)
tufa.plot("plot.png", plot)
verify.finish()
