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
OPENING = """# Verification

Each case is a script in `scripts/verification/` that computes its exact solution, or quotes an
independent code's, and fails if a check does. The tests run them all; `--slow` adds the finer
versions, whose figures stand here. This command writes the page:

```console
$ python3 scripts/verify.py --pht3d column-pht3d.tsv
```

`--pht3d` is optional. It takes PHT3D's result for the calcite column, from the mf6rtm project.
"""


def section(script: Path, pht3d: str | None) -> str:
    source = script.read_text()
    about = "\n".join(line[3:] for line in itertools.takewhile(lambda line: line[:2] == "--", source.splitlines()))
    extra = [f"reference={pht3d}"] if pht3d and script.stem == "calcite_column" else []
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([ROOT / "build" / "tufa", "run", script, "full=true", *extra, "--quiet", "--strict",
                        "--out", folder], check=True)
        shutil.copy(Path(folder, "plot.png"), ROOT / "docs" / "images" / f"{script.stem}.png")
        checks = Path(folder, "checks.md").read_text()
    return (f"\n## {script.name}\n\n{about}\n\n| check | measured | must be |\n|---|---|---|\n{checks}\n"
            f"![The plot of {script.name}](images/{script.stem}.png)\n")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--pht3d", help="PHT3D's result for calcite_column.lua")
reference = parser.parse_args().pht3d
with ThreadPoolExecutor(os.cpu_count()) as pool:
    sections = pool.map(section, sorted((ROOT / "scripts" / "verification").glob("*.lua")), itertools.repeat(reference))
    (ROOT / "docs" / "verification.md").write_text(OPENING + "".join(sections))
