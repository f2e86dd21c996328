-- Steady flow across a cube of log-normal rock (variance of ln k 2, correlation length 1/8 of the side).
-- The result is the outflow over that of a uniform rock with the geometric mean.
local tufa = require "tufa"

local n = tufa.parameter("n", 16, "divisions of a side")
local blocks = tufa.parameter("blocks", 0, "if not 0, k is constant in each of blocks^3 blocks")
local space = tufa.parameter("flux_space", "", "of mixed-darcy, if not its default")

local LIMITS = { [0] = 1.03539, [16] = 1.0356 } -- by `blocks`; extrapolated from fine grids
local MODES, VARIANCE, LENGTH = 48, 2, 1 / 8

-- A generator that any language can repeat, so that other programs can have the same field.
local state = 12345
---@return number
local function uniform()
  state = state * 48271 % 2147483647
  return state / 2147483647
end
---@return number
local function normal()
  local radius = math.sqrt(-2 * math.log(uniform()))
  return radius * math.cos(2 * math.pi * uniform())
end
local waves = {}
for i = 1, MODES do
  local wave = {}
  for axis = 1, 3 do
    wave[axis] = normal() * math.sqrt(2) / LENGTH
  end
  wave[4] = 2 * math.pi * uniform()
  waves[i] = wave
end

---@param x number
---@return number
local function centre_of_block(x)
  return ((x * blocks) // 1 + 0.5) / blocks
end

---@param s table
---@return number
local function permeability(s)
  local x, y, z, sum = s.x, s.y, s.z, 0
  if blocks > 0 then
    x, y, z = centre_of_block(x), centre_of_block(y), centre_of_block(z)
  end
  for i = 1, MODES do
    local w = waves[i]
    sum = sum + math.cos(w[1] * x + w[2] * y + w[3] * z + w[4])
  end
  return 1e-12 * math.exp(math.sqrt(2 * VARIANCE / MODES) * sum)
end

local model = tufa.model { mesh = tufa.mesh.box { size = { 1, 1, 1 }, cells = { n, n, n } } }
model:define { permeability = permeability, viscosity = 1e-3, initial_porosity = 0.2 }
model:add("mixed-darcy", {
  flux_space = space ~= "" and space or nil,
  initial = 0, steady_start = true,
  boundary = { left = { pressure = 1e4 }, right = { pressure = 0 } },
})
model:solve(false)

local outflow = model:outflow("flux", "right") / (1e-12 / 1e-3 * 1e4)
tufa.record("outflow", outflow)
if LIMITS[blocks] then
  tufa.record("error", outflow / LIMITS[blocks] - 1)
end
