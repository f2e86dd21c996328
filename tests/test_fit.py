"""tufa fit, on data from exact solutions."""
import json
import math
import signal
import subprocess
import time

import numpy as np
import pytest
from support import ROOT, TUFA, tufa

PUMPING_TEST = ROOT / "scripts" / "examples" / "pumping_test.lua"
TRUTH = {"permeability": 3e-12, "storage": 4e-6}
THEIS_BOUNDS = ["--vary", "permeability=1e-13:1e-10", "--vary", "storage=1e-7:1e-4"]

# p = a + b t + c d t², with no error of its own at the whole seconds.
POLYNOMIAL = """
local tufa = require "tufa"
local a, b = tufa.parameter("a", 0.5, ""), tufa.parameter("b", 0.5, "")
local c, d = tufa.parameter("c", 0, ""), tufa.parameter("d", 1, "")
assert(b < tufa.parameter("fails_above", math.huge, ""), "too steep")
os.execute(tufa.parameter("pause", "", ""))
local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 1 } }
model:define { p = tufa.with_unit(function(s) return a + b * s.t + c * d * s.t ^ 2 end, "Pa") }
model:run {
  step = function() end, to = 20, first_step = 1, max_step = 1,
  output = { probes = { at = { 0.5 } }, probe_fields = { "p" } },
}
"""
TIMES = np.arange(1.0, 21)
LINE = 1 + 2 * TIMES + np.random.default_rng(1).normal(0, 0.3, 20)
BOTH = ["--vary", "a=-5:5", "--vary", "b=0:9"]


def fit(folder, script, columns, *arguments, **options):
    rows = [columns, *zip(*columns.values())]
    (folder / "data.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    if isinstance(script, str):
        (folder / "script.lua").write_text(script)
        script = "script.lua"
    done = tufa("fit", script, "--data", "data.csv", "--out", "fit", *arguments, cwd=folder, **options)
    return done.stderr if options else json.loads((folder / "fit" / "fit.json").read_text())


def theis(radius, times):
    """The drawdown. E₁(u) is the integral of exp(−u eˢ) over s from 0."""
    conductivity = TRUTH["permeability"] * 9810 / 1e-3
    u = radius ** 2 * TRUTH["storage"] / (4 * conductivity * times)
    well_function = np.exp(-np.outer(u, np.exp(np.arange(0.0005, 20, 0.001)))).sum(axis=1) * 0.001
    return 0.01 / (4 * math.pi * conductivity * 20) * well_function


def noisy_theis(seed):
    times, noise = np.geomspace(30, 86400, 30), np.random.default_rng(seed).normal(0, 0.1, (2, 30))
    return {"time": times, "near.drawdown": theis(30, times) + noise[0], "far.drawdown": theis(100, times) + noise[1]}


@pytest.mark.heavy
def test_a_pumping_test(tmp_path):
    found = fit(tmp_path, PUMPING_TEST, noisy_theis(0), *THEIS_BOUNDS, "-j", 2, "--strict")
    for name, estimate in found["parameters"].items():
        assert abs(estimate["value"] - TRUTH[name]) < 3 * estimate["standard_error"] < 0.1 * TRUTH[name]
    assert found["warnings"] == [] and found["series"][0]["rms"] == pytest.approx(0.1, rel=0.3)


@pytest.mark.heavy
def test_the_error_of_the_steps_is_counted_where_there_is_no_noise(tmp_path):
    times = np.geomspace(30, 86400, 30)
    exact = {"time": times, "near.drawdown": theis(30, times), "far.drawdown": theis(100, times)}
    storage = fit(tmp_path, PUMPING_TEST, exact, *THEIS_BOUNDS)["parameters"]["storage"]
    assert storage["step_error"] == pytest.approx(abs(storage["value"] - TRUTH["storage"]), rel=0.3)


@pytest.mark.slow
def test_the_intervals_hold_the_truth(tmp_path):
    held = dict.fromkeys(TRUTH, 0)
    for seed in range(40):
        found = fit(tmp_path, PUMPING_TEST, noisy_theis(seed), *THEIS_BOUNDS, "-j", 2, "--overwrite")
        for name, estimate in found["parameters"].items():
            held[name] += estimate["interval"][0] < TRUTH[name] < estimate["interval"][1]
    print(held)
    assert min(held.values()) >= 34


@pytest.mark.heavy
def test_a_reaction_rate_from_an_effluent_curve(tmp_path):
    """A decaying solute passes 0.5 m of a long column: van Genuchten and Alves (1982), C5."""
    speed, dispersion, rate, times = 1e-4, 2e-6, 1.5e-4, np.linspace(500, 12000, 24)
    u, erfc = math.sqrt(speed ** 2 + 4 * rate * dispersion), np.vectorize(math.erfc)
    exact = sum(math.exp((speed + sign * u) * 0.5 / (2 * dispersion)) / 2
                * erfc((0.5 + sign * u * times) / (2 * np.sqrt(dispersion * times))) for sign in (-1, 1))
    found = fit(tmp_path, """
        local tufa = require "tufa"
        local model = tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 100 } }
        model:define { permeability = 1e-11, viscosity = 1e-3, initial_porosity = 0.3, longitudinal_dispersivity = 0.02,
                       decay_rate = tufa.parameter("rate", 1e-6, "") }
        local flow = model:add("mixed-darcy", {
          initial = 0, boundary = { left = { inflow = 3e-5 }, right = { pressure = 0 } } })
        local solute = model:add("eg-transport", { initial = 0, boundary = { left = { concentration = 1 } } })
        model:run { step = { flow, solute }, to = 12000, output = { probes = { outlet = { 0.5 } } } }""",
                {"time": times, "outlet.concentration": exact + np.random.default_rng(2).normal(0, 0.005, 24)},
                "--vary", "rate=1e-7:1e-2", "--strict")["parameters"]["rate"]
    print(found)
    assert found["scale"] == "logarithmic" and abs(found["value"] - rate) < 3 * found["standard_error"] < 0.03 * rate


@pytest.mark.parametrize("sigmas", [None, np.linspace(0.1, 0.6, 20)], ids=["plain", "weighted"])
def test_a_line_has_the_statistics_of_linear_regression(sigmas, tmp_path):
    columns = {"time (min)": TIMES / 60, "at.p (kPa)": LINE / 1000} | ({} if sigmas is None else {"at.p_sigma": sigmas})
    found = fit(tmp_path, POLYNOMIAL, columns, *BOTH)
    values, covariance = np.polyfit(TIMES, LINE, 1, w=None if sigmas is None else 1 / sigmas, cov=True)
    errors = np.sqrt(np.diag(covariance))
    for name, value, error in zip("ba", values, errors):
        estimate = found["parameters"][name]
        assert estimate["value"] == pytest.approx(value, abs=0.02 * error)
        assert estimate["standard_error"] == pytest.approx(error, rel=1e-3)
        assert estimate["interval"][1] - estimate["value"] == pytest.approx(2.1009 * error, rel=1e-3)  # Student, 18
    assert found["correlations"]["a"]["b"] == pytest.approx(covariance[0, 1] / errors.prod(), rel=1e-3)


def test_an_estimate_on_a_bound(tmp_path):
    found = fit(tmp_path, POLYNOMIAL, {"time": TIMES, "at.p": LINE}, "--vary", "a=-9:9", "b=0:1.5")
    assert found["parameters"]["b"]["value"] == 1.5 and "'b' ends on its upper bound" in found["warnings"][0]
    assert found["parameters"]["a"]["value"] == pytest.approx((LINE - 1.5 * TIMES).mean(), abs=0.02)
    assert any("follow one another" in text for text in found["warnings"])


@pytest.mark.parametrize("bounds, words", [(["d=1:5"], "'d': it has too little effect"),
                                           (["c=0.001:1", "d=0.1:10"], "'c': it trades against 'd'")])
def test_what_the_data_cannot_settle(bounds, words, tmp_path):
    curved = LINE + (0.1 * TIMES ** 2 if len(bounds) == 2 else 0)
    found = fit(tmp_path, POLYNOMIAL, {"time": TIMES, "at.p": curved}, *BOTH, *bounds)
    assert f"cannot settle {words}" in found["warnings"][0]
    assert found["parameters"]["b"]["is_settled"] and not found["parameters"]["d"]["is_settled"]


def test_runs_that_fail_are_kept_away_from(tmp_path):
    found = fit(tmp_path, POLYNOMIAL, {"time": TIMES, "at.p": LINE}, *BOTH, "fails_above=2.005", "a=-4")
    assert found["parameters"]["b"]["value"] == pytest.approx(np.polyfit(TIMES, LINE, 1)[0], abs=1e-3)
    assert "too steep" in found["warnings"][-1]


def test_a_fit_resumes(tmp_path):
    arguments = [*BOTH, "pause=sleep 0.02"]
    whole = fit(tmp_path, POLYNOMIAL, {"time": TIMES, "at.p": LINE}, *arguments)
    command = ["fit", "script.lua", "--data", "data.csv", "--out", "again", *arguments]
    with subprocess.Popen([TUFA, *command], cwd=tmp_path, stderr=subprocess.DEVNULL) as child:
        while len(list(tmp_path.glob("again/trials/*/steps.bin"))) < 4:
            time.sleep(0.01)
        child.send_signal(signal.SIGTERM)
    assert not (tmp_path / "again" / "fit.json").exists()
    assert "of which 0 " not in tufa(*command, "--resume", cwd=tmp_path).stderr
    assert json.loads((tmp_path / "again" / "fit.json").read_text()) == whole
    (tmp_path / "script.lua").write_text(POLYNOMIAL + "-- edited")
    assert "add --overwrite" in tufa(*command, cwd=tmp_path, status=2).stderr


@pytest.mark.parametrize("columns, arguments, words", [
    ({"time": TIMES, "at.z": LINE}, BOTH, "did you mean 'at.p'"),
    ({"time": TIMES, "at.p (ft)": LINE}, BOTH, "unit for values in Pa"),
    ({"time": 2 * TIMES, "at.p": LINE}, BOTH, "the history goes from 0 to 20 s"),
    ({"when": TIMES, "at.p": LINE}, BOTH, "'time'"),
    ({"time": TIMES[:2], "at.p": LINE[:2]}, BOTH, "more than 2 measurements"),
    ({"time": TIMES, "at.p": LINE}, ["--vary", "aa=0:1"], "did you mean 'a'"),
    ({"time": TIMES, "at.p": LINE}, ["--vary", "a=1:0"], "LOW below HIGH")])
def test_a_bad_fit(columns, arguments, words, tmp_path):
    assert words in fit(tmp_path, POLYNOMIAL, columns, *arguments, status=2)
