"""An installed Tufa, moved away from where it was installed, and plugins built against it."""
import os
import re
import shutil
import sys

import pytest
from support import BUILD, ROOT, assert_balanced, execute, read_summary, tufa

pytestmark = pytest.mark.heavy


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    execute("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", folder / "staged")
    return next(folder.rglob("bin/tufa")).parent.parent.rename(folder / "moved")


def assert_runs_an_example(tree, folder, **options):
    example = tree / "share" / "tufa" / "examples" / "example2.lua"
    execute(tree / "bin" / "tufa", "run", example, "volume=1", cwd=folder, **options)
    assert_balanced(read_summary(folder / "results" / "example2"))
    assert str(ROOT) not in (folder / "results" / "example2" / "run.json").read_text()


def assert_fits_draws_and_steps(tree, folder, environment):
    examples, program = tree / "share" / "tufa" / "examples", tree / "bin" / "tufa"
    options = {"cwd": folder, "env": {**environment, "PYTHONPATH": str(tree / "lib" / "python3" / "dist-packages")}}
    execute(program, "fit", examples / "pumping_test.lua", "--data", examples / "pumping_test.csv", "storage=4e-6",
            "permeability=3e-12", "--vary", "permeability=1e-12:1e-11", "--out", "fit", **options)
    execute(program, "plot", "fit/best", "near.drawdown", "--points", examples / "pumping_test.csv", **options)
    assert "showFit" in (folder / "fit" / "fit.html").read_text()
    printed = execute(sys.executable, "-c", f"""if True:
        import tufa
        model = tufa.Bmi()
        model.initialize("{examples}/pumping_test.lua")
        model.update_until(60)
        print(model.get_current_time(), tufa.__file__, open("/proc/self/maps").read())""", **options).stdout
    assert printed.startswith("60.0") and str(ROOT) not in printed


def test_the_tree_is_whole_and_needs_no_checkout(tree, tmp_path):
    for pattern in ("include/tufa/tufa.h", "**/pkgconfig/tufa.pc", "share/man/man1/tufa.1", "share/doc/tufa/scripts.md",
                    "share/bash-completion/completions/tufa", "share/tufa/annotations/plugins.lua"):
        assert list(tree.glob(pattern)), pattern
    assert_runs_an_example(tree, tmp_path)
    assert_fits_draws_and_steps(tree, tmp_path, os.environ)
    assert str(ROOT) not in execute("ldd", tree / "bin" / "tufa", *tree.rglob("*.so")).stdout
    assert str(ROOT) not in execute(tree / "bin" / "tufa", "plugins").stdout


def test_heat_builds_against_the_installed_headers_alone(tree, tmp_path):
    flags = execute("pkg-config", "--cflags", "--libs", next(tree.rglob("tufa.pc"))).stdout.split()
    execute("cc", "-shared", "-fPIC", "-O1", shutil.copy(ROOT / "plugins" / "heat" / "heat.c", tmp_path), *flags, "-lm",
            "-Wl,--no-undefined", "-o", tmp_path / "outside.so")
    assert "thermal_conductivity" in execute(tree / "bin" / "tufa", "plugins", tmp_path / "outside.so").stdout


def test_completion(tree):
    def complete(*words):
        return execute("bash", "-c", f'. "$0"; COMP_WORDS=(tufa "$@"); COMP_CWORD=$#; _tufa {tree}/bin/tufa; '
                       'echo "${COMPREPLY[@]}"', tree / "share" / "bash-completion" / "completions" / "tufa",
                       *words).stdout.split()
    assert complete("sw") == ["sweep"] and complete("run", "--th") == ["--threads"]
    assert complete("plugins", "po") == ["poroelastic"]


def test_the_man_page_has_every_command_and_flag():
    page = (ROOT / "share" / "man" / "tufa.1").read_text().replace("\\-", "-")
    for word in re.findall(r"(?m)^  tufa [a-z][a-z-]*|--[a-z]+", tufa("--help").stdout):
        assert word.strip() in page


def test_the_annotations_are_current():
    environment = {name: value for name, value in os.environ.items() if name != "TUFA_PLUGIN_PATH"}
    assert tufa("plugins", "--annotations", env=environment).stdout == \
        (ROOT / "share" / "annotations" / "plugins.lua").read_text()


@pytest.mark.slow
def test_a_package_from_a_git_url(tmp_path):
    execute("git", "clone", f"file://{ROOT}", tmp_path / "clone")
    packages = execute(tmp_path / "clone" / "scripts" / "make_deb.sh", tmp_path).stdout.split()
    shutil.rmtree(tmp_path / "clone")
    execute("dpkg-deb", "--extract", packages[0], tmp_path / "root")
    depends = execute("dpkg-deb", "--field", packages[0], "Depends").stdout
    assert "libcholmod" in depends and "petsc" not in depends
    findings = execute("lintian", "--fail-on", "none", *packages).stdout
    assert set(re.findall(r"(?m)^E: [\w-]+: (\S+)", findings)) == {"no-copyright-file"}
    libraries = next((tmp_path / "root").rglob("libtufa.so.1")).parent
    environment = {**os.environ, "LD_LIBRARY_PATH": str(libraries)}
    assert_runs_an_example(tmp_path / "root" / "usr", tmp_path, env=environment)
    assert_fits_draws_and_steps(tmp_path / "root" / "usr", tmp_path, environment)
