-- Drained and undrained triaxial tests on a normally consolidated Cam-Clay. The undrained sample is sealed, and
-- its pore pressure comes from the flow.
--
-- The stress stays on the yield surface, so the ratio η = q/p gives p, the plastic compaction and, by the flow rule,
-- the shear strain. That last is integrated here.
local tufa = require "tufa"
local laws = require "physics.laws"
local schemes = require "physics.schemes"
local verify = require "support.verify"

local M, lambda, kappa, e0, nu, p0 = 1.2, 0.15, 0.03, 1, 0.25, 2e5
local elastic, plastic = kappa / (1 + e0), (lambda - kappa) / (1 + e0)
local STRAINS = { 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2 }

---@param eta number
---@param is_drained boolean
---@return { p: number, q: number, compaction: number, of_pores: number } the last is the plastic part
local function state_at(eta, is_drained)
  local p = is_drained and 3 * p0 / (3 - eta) or p0 * (1 + eta ^ 2 / M ^ 2) ^ (-plastic / (elastic + plastic))
  local of_pores = plastic * math.log(p * (1 + eta ^ 2 / M ^ 2) / p0)
  return { p = p, q = eta * p, of_pores = of_pores, compaction = of_pores + elastic * math.log(p / p0) }
end

--- By the midpoint rule, in steps that shrink toward the critical state.
---@param axial_strain number
---@param is_drained boolean
---@return table
local function exact(axial_strain, is_drained)
  local eta, shear, now = 0, 0, state_at(0, is_drained)
  while shear + now.compaction / 3 < axial_strain and M - eta > 1e-9 do
    local step = 1e-4 * math.min(M - eta, 0.1 + eta)
    local after, middle = state_at(eta + step, is_drained), eta + step / 2
    local G = 1.5 * (now.p + after.p) / 2 / elastic * (1 - 2 * nu) / (1 + nu)
    shear = shear + (after.q - now.q) / (3 * G) + (after.of_pores - now.of_pores) * 2 * middle / (M ^ 2 - middle ^ 2)
    eta, now = eta + step, after
  end
  return now
end

---@param dimension 2|3
---@param is_drained boolean
---@return tufa.Model, tufa.Stage
local function sample(dimension, is_drained)
  local mesh = dimension == 2 and tufa.mesh.rectangle { size = { 0.02, 0.04 }, cells = { 2, 2 } }
    or tufa.mesh.box { size = { 0.02, 0.02, 0.04 }, cells = { 1, 1, 2 } }
  local model = tufa.model { mesh = mesh, axisymmetric = dimension == 2 }
  model:define { initial_stress = -p0 }
  local cell = { normal_traction = -p0 }
  local solid = model:add("poroelastic", {
    material = laws.material.cam_clay {
      critical_slope = M, lambda = lambda, kappa = kappa, void_ratio = e0, poisson_ratio = nu, preconsolidation = p0,
    },
    boundary = verify.everywhere(mesh, "roller", {
      right = cell, back = cell, top = { normal_displacement = function(s) return -0.04 * 1e-5 * s.t end },
    }),
  })
  if is_drained then
    return model, solid
  end
  model:define {
    biot_coefficient = 1, initial_porosity = e0 / (1 + e0), permeability = 1e-16, viscosity = 1e-3,
  }
  return model, schemes.fixed_stress { flow = model:add("mixed-darcy", { initial = 0 }), solid = solid }
end

local curves = { x_label = "axial strain", y_label = "deviator q", y_unit = "Pa" }
for _, is_drained in ipairs { true, false } do
  local name = is_drained and "drained" or "undrained"
  local expected = {}
  for i, strain in ipairs(STRAINS) do
    expected[i] = exact(strain, is_drained)
  end
  for dimension = 2, 3 do
    local model, step = sample(dimension, is_drained)
    local deviators, of_q, of_other = {}, 0, 0
    for i, strain in ipairs(STRAINS) do
      model:run { step = step, to = strain / 1e-5 }
      deviators[i] = model:mean "stress_3" - model:mean "stress_1"
      local other = is_drained and -model:mean "dilation" / expected[i].compaction
        or model:mean "pressure" / (p0 + expected[i].q / 3 - expected[i].p)
      of_q = math.max(of_q, math.abs(deviators[i] / expected[i].q - 1))
      of_other = math.max(of_other, math.abs(other - 1))
    end
    local label = ("%s, %s: "):format(name, dimension == 2 and "axisymmetric" or "3D")
    verify.small(label .. "deviator", of_q, 0.01)
    verify.small(label .. (is_drained and "compaction" or "pore pressure"), of_other, 0.01)
    curves[is_drained and 1 or 2] = { x = STRAINS, y = deviators, points = true, label = name }
  end
  local line = { x = {}, y = {}, label = name }
  for i = 0, 20 do
    line.x[i + 1] = 0.2 * (i / 20) ^ 3
    line.y[i + 1] = exact(line.x[i + 1], is_drained).q
  end
  curves[is_drained and 3 or 4] = line
end
tufa.plot("plot.png", curves)
verify.finish()
