import os
import pty
import subprocess

import pytest
from support import TUFA, read_summary, run_text, tufa

PARAMETERS = """
local tufa = require "tufa"
print(tufa.parameter("rate", 1.5, "a flux"), tufa.parameter("name", "a", ""), tufa.parameter("on", true, ""),
  table.concat(tufa.parameter("at", { 1 }, ""), " "))
"""

STEPS = """
local tufa = require "tufa"
tufa.model { mesh = tufa.mesh.interval { size = 1, cells = 2 } }:run {
  to = 30, first_step = 1, max_step = 1, step = function() os.execute "sleep 0.05" end,
}
"""


def test_help_and_version():
    assert "tufa run SCRIPT" in tufa("--help").stdout
    assert tufa("--version").stdout.startswith("tufa 0.")


@pytest.mark.parametrize("arguments, words", [
    ([], "no command"), (["rnu"], "did you mean 'run'?"), (["run"], "needs a script"),
    (["run", "absent.lua"], "absent.lua"), (["run", "a.lua", "--outt", "x"], "unknown flag --outt"),
    (["run", "a.lua", "--out"], "--out needs a value"), (["run", "a.lua", "--threads", "0"], "--threads"),
    (["run", "a.lua", "rate"], "expected name=value"), (["run", "a.lua", "a=1", "a=2"], "given twice"),
    (["mesh", "absent.msh"], "No such file"),
])
def test_bad_usage(arguments, words, tmp_path):
    done = tufa(*arguments, status=2, cwd=tmp_path)
    assert words in done.stderr and not done.stdout


def test_parameters_take_the_type_of_their_defaults(tmp_path):
    assert run_text(tmp_path, PARAMETERS).stdout.split() == ["1.5", "a", "true", "1"]
    done = run_text(tmp_path, PARAMETERS, "rate=2e-4", "name=b=c", "on=false", "at=3,4.5")
    assert done.stdout.split() == ["0.0002", "b=c", "false", "3", "4.5"]


@pytest.mark.parametrize("argument, words", [
    ("rat=1", "did you mean 'rate'?"), ("rate=fast", "expected a number (a flux)"), ("at=1,,2", "expected numbers")])
def test_bad_parameters(argument, words, tmp_path):
    assert words in run_text(tmp_path, PARAMETERS, argument, status=2).stderr


def test_a_misspelt_parameter_stops_before_the_run(tmp_path):
    run_text(tmp_path, STEPS, "rat=1", status=2)
    assert not (tmp_path / "out").exists()


def test_paths_are_relative_to_the_script_or_to_the_working_folder(tmp_path):
    (tmp_path / "project").mkdir()
    (tmp_path / "project" / "data.csv").write_text("k\n1\n")
    (tmp_path / "data.csv").write_text("k\n2\n")
    (tmp_path / "project" / "s.lua").write_text(
        'local tufa = require "tufa" print(tufa.read_csv(tufa.parameter("file", "data.csv", "")).k[1])')
    assert tufa("run", "project/s.lua", cwd=tmp_path).stdout == "1.0\n"
    assert tufa("run", "project/s.lua", "file=data.csv", cwd=tmp_path).stdout == "2.0\n"


def test_progress_is_plain_lines_in_a_pipe(tmp_path):
    (tmp_path / "s.lua").write_text(STEPS)
    done = tufa("run", "s.lua", cwd=tmp_path)
    assert "100%" in done.stderr and "\033" not in done.stderr and not done.stdout
    assert read_summary(tmp_path / "results" / "s")["steps"] == 30


def test_quiet_says_nothing(tmp_path):
    assert run_text(tmp_path, STEPS, "--quiet").stderr == ""


def test_progress_is_a_bar_with_the_time_left_on_a_terminal(tmp_path):
    (tmp_path / "s.lua").write_text(STEPS)
    reader, terminal = pty.openpty()
    subprocess.run([TUFA, "run", "s.lua"], cwd=tmp_path, stderr=terminal,
                   env={**os.environ, "TERM": "xterm"}, check=True)
    shown = os.read(reader, 1 << 16).decode()
    os.close(reader)
    os.close(terminal)
    assert "\r[####" in shown and " left" in shown
