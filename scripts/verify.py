"""Runs every case of scripts/verification/, and writes docs/verification.md and its plots."""
import argparse
import itertools
import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT / "scripts" / "verification"
PAGE = ROOT / "docs" / "verification.md"
MEANT_TO_WARN = {"random_waters"}
OPENING = """# Verification

Each case is a script in `scripts/verification/` that computes its exact solution, or quotes an
independent code's, and fails if a check does. The tests run them all; `--slow` adds the finer
versions, whose figures stand here. This command writes the page:

```console
$ python3 scripts/verify.py --pht3d column-pht3d.tsv
```

`--pht3d` is optional. It takes PHT3D's result for the calcite column, from the mf6rtm project.
Names of cases after the command renew only their sections.
"""


def section(script: Path, pht3d: str | None) -> str:
    source = script.read_text()
    about = "\n".join(line[3:] for line in itertools.takewhile(lambda line: line[:2] == "--", source.splitlines()))
    extra = [f"reference={pht3d}"] if pht3d and script.stem == "calcite_column" else []
    extra += [] if script.stem in MEANT_TO_WARN else ["--strict"]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([ROOT / "build" / "tufa", "run", script, "full=true", *extra, "--quiet", "--out", folder],
                       check=True)
        shutil.copy(Path(folder, "plot.png"), ROOT / "docs" / "images" / f"{script.stem}.png")
        checks = Path(folder, "checks.md").read_text()
    return (f"\n## {script.name}\n\n{about}\n\n| check | measured | must be |\n|---|---|---|\n{checks}\n"
            f"![The plot of {script.name}](images/{script.stem}.png)\n")


def sections_on_the_page() -> dict[str, str]:
    parts = PAGE.read_text().split("\n## ")[1:]
    return {part.partition(".lua")[0]: "\n## " + part for part in parts}


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("cases", nargs="*", help="the cases to run again, such as theis; the default is all")
parser.add_argument("--pht3d", help="PHT3D's result for calcite_column.lua")
arguments = parser.parse_args()
names = arguments.cases or [script.stem for script in CASES.glob("*.lua")]
sections = sections_on_the_page() if arguments.cases else {}
with ThreadPoolExecutor(os.cpu_count()) as pool:
    scripts = [CASES / f"{name}.lua" for name in names]
    sections.update(zip(names, pool.map(section, scripts, itertools.repeat(arguments.pht3d))))
PAGE.write_text(OPENING + "".join(sections[name] for name in sorted(sections)))
