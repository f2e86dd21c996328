"""Rock that softens is warned of, whatever the cause. Rock whose stress falls for another reason is not."""
import pytest
from support import mpi, needs_mpi, read_record, run_text

SAMPLE = """
local tufa = require "tufa"
local material = require "physics.laws".material
local RAMP, JUMP, AT_ONCE = tufa.time_table { { 0, 0 }, { 1, -2e-3 } }, tufa.after(0.5, -2e-3), -2e-3
local mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 1, 1 } }
local function strength(slope) return function(s) return 3e6 + slope * s.plastic_strain end end
local function flawed(s) return s.x < 0.25 and s.y < 0.25 and 0.8e6 or 1e6 end
local function press(law, shortening, options)
  local model = tufa.model { mesh = mesh }:define { youngs_modulus = 1e10, poisson_ratio = 0.25 }
  local axis = ("xyz"):sub(mesh.dimension, mesh.dimension)
  local moved = { ["displacement_" .. axis] = shortening }
  options = options or {}
  options.material, options.boundary = law, ({
    { left = "fixed", right = moved }, { left = "roller", bottom = "roller", top = moved },
    { left = "roller", front = "roller", bottom = "roller", top = moved },
  })[mesh.dimension]
  model:run { step = model:add("poroelastic", options), to = 1 }
  tufa.record("stress", -model:mean("stress_" .. axis .. axis))
end
local function in_lua(constants)
  local tensor = tufa.tensor
  return tufa.material { constants = constants, state = { plastic_strain = "scalar" }, stress = function(s)
    local G, strain = s.shear_modulus, s.strain_increment
    local trial = s.stress + tensor.isotropic(s.bulk_modulus * tensor.trace(strain)) + 2 * G * tensor.deviator(strain)
    local q = math.sqrt(1.5) * tensor.norm(tensor.deviator(trial))
    local shear = (q - s.strength - s.slope * s.plastic_strain) / (3 * G + s.slope)
    if shear <= 0 then
      return trial
    end
    s.plastic_strain = s.plastic_strain + shear
    return trial - tensor.deviator(trial) * (3 * G * shear / q)
  end }
end
local falling = material.von_mises { yield_stress = strength(-5e8) }
local function grid(n) mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { n, n } } end
local function halves() grid(2) mesh:add_region("near", function(s) return s.x < 0.5 end) end
"""

BY_LAW, BY_CONSTANT, BY_FRICTION = " s, so from then on", "through a constant", "more friction than dilation"
SOFTENING = {
    "a law": ("press(in_lua { strength = 3e6, slope = -5e8 }, RAMP)", BY_LAW),
    "a law, in a jump": ("press(in_lua { strength = 3e6, slope = -5e8 }, JUMP)", BY_LAW),
    "a constant": ("press(falling, RAMP)", BY_CONSTANT),
    "a constant, in a jump": ("press(falling, JUMP)", BY_CONSTANT),
    "a constant, at time 0": ("press(falling, AT_ONCE)", BY_CONSTANT),
    "a constant of a law in Lua": ("press(in_lua { strength = strength(-5e8), slope = 0 }, RAMP)", BY_CONSTANT),
    "a constant in one region":
        ("halves() press(tufa.by_region { near = falling, material.elastic {} }, RAMP)", BY_CONSTANT),
    "a constant of a solid in one region": ("halves() press(falling, RAMP, { regions = 'near' })", BY_CONSTANT),
    "friction": ("grid(4) press(material.drucker_prager { cohesion = flawed, friction_angle = 30 }, RAMP)",
                 BY_FRICTION),
}

SOUND = {
    "a constant that rises": "press(material.von_mises { yield_stress = strength(1e9) }, JUMP)",
    "a constant that rises with strain, and falls with time": """
        local function eaten(s) return (3e6 + 1e8 * s.plastic_strain) * (1 - s.t / 2) end
        press(material.von_mises { yield_stress = eaten }, RAMP)""",
    "a constant that falls by less than the law hardens":
        "press(material.von_mises { yield_stress = strength(-5e8), hardening_modulus = 1e9 }, RAMP)",
    "creep that slows with its strain, and relaxes the stress": """
        local function slowing(s) return 1e-2 / (1 + 1e3 * s.creep_strain) end
        press(material.power_law_creep { creep_rate = slowing, reference_stress = 1e7, creep_exponent = 2 },
          tufa.time_table { { 0, -2e-3 }, { 1, -3e-3 } })""",
    "a constant that falls in a column, whose stress still rises":
        "mesh = tufa.mesh.interval { size = 1, cells = 4 } press(falling, RAMP)",
    "friction in an even sample":
        "grid(2) press(material.drucker_prager { cohesion = 1e6, friction_angle = 30 }, RAMP)",
    "friction with as much dilation": """grid(4)
        press(material.drucker_prager { cohesion = flawed, friction_angle = 30, dilation_angle = 30 }, RAMP)""",
}


def assert_warned(folder, cause):
    (warning,) = read_record(folder)["warnings"]
    assert "the material softens in cell" in warning and cause in warning


@pytest.mark.parametrize("name", SOFTENING)
def test_each_cause_is_named(name, tmp_path):
    script, cause = SOFTENING[name]
    run_text(tmp_path, SAMPLE + script)
    assert_warned(tmp_path / "out", cause)


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_model_gets_no_warning(name, tmp_path):
    run_text(tmp_path, SAMPLE + SOUND[name], "--strict")


@pytest.mark.parametrize("slope, warnings", [(-5e8, 1), (1e9, 0)])
def test_the_check_leaves_the_uniaxial_stress_exact(slope, warnings, tmp_path):
    run_text(tmp_path, SAMPLE + f"""mesh = tufa.mesh.box {{ size = {{ 1, 1, 1 }}, cells = {{ 1, 1, 1 }} }}
        press(material.von_mises {{ yield_stress = strength({slope}) }}, AT_ONCE)""")
    record = read_record(tmp_path / "out")
    assert record["results"]["stress"] == pytest.approx((3e6 + slope * 2e-3) / (1 + slope / 1e10), rel=1e-5)
    assert len(record["warnings"]) == warnings


def test_short_steps_long_after_softening_are_no_stall(tmp_path):
    run_text(tmp_path, SAMPLE + """
        local model = tufa.model { mesh = mesh }:define { youngs_modulus = 1e10, poisson_ratio = 0.25 }
        local eased = tufa.time_table { { 0, 0 }, { 1, -2e-3 }, { 2, -1.9e-3 } }
        local solid = model:add("poroelastic", { material = in_lua { strength = 3e6, slope = -5e8 },
          boundary = { left = "roller", bottom = "roller", top = { displacement_y = eased } } })
        model:run { step = solid, to = 1e9 }
        model:run { step = solid, to = 1e9 + 200, max_step = 1 }""")
    assert_warned(tmp_path / "out", BY_LAW)


@needs_mpi
@pytest.mark.heavy
@pytest.mark.parametrize("name", ["a constant in one region", "friction"])
def test_two_ranks_name_it_too(name, tmp_path):
    script, cause = SOFTENING[name]
    (tmp_path / "script.lua").write_text(SAMPLE + script)
    mpi(2, "run", tmp_path / "script.lua", "--out", tmp_path / "out")
    assert_warned(tmp_path / "out", cause)


@pytest.mark.slow
def test_softening_is_warned_of_and_ends_a_run_that_it_stalls(tmp_path):
    done = run_text(tmp_path, """
        local tufa = require "tufa"
        local mesh = tufa.mesh.rectangle { size = { 1, 1 }, cells = { 4, 2 } }
        local model = tufa.model { mesh = mesh, axisymmetric = true }
        model:define {
          initial_stress = -1e5, biot_coefficient = 1, initial_porosity = 0.5, permeability = 1e-17, viscosity = 1,
        }
        local solid = model:add("poroelastic", {
          material = require "physics.laws".material.cam_clay {
            critical_slope = 1, lambda = 0.2, kappa = 0.04, void_ratio = 1, poisson_ratio = 0.3, overconsolidation = 8,
          },
          boundary = {
            bottom = "roller", right = { normal_traction = -1e5 },
            top = { displacement_y = function(s) return -s.t / 2 end },
          },
        })
        model:run { step = tufa.iterate { model:add("mixed-darcy", { initial = 0 }), solid }, to = 1 }""", status=1)
    assert "warning: " in done.stderr and "the material softens, and no stable way on is found" in done.stderr
