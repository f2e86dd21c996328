"""Writes and runs simulations of MODFLOW 6. Its layer 1 is at the top, and y runs along its rows."""
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from runs import Run, timed

Array = NDArray[Any]
Period = tuple[float, int, float]  # its length, its steps and their growth


def lines(*parts: str) -> str:
    return "\n".join(parts)


def listed(values: Iterable[float]) -> str:
    return lines("INTERNAL", *(f"{value:.15g}" for value in values))


def by_layer(name: str, values: Iterable[float]) -> str:
    return lines(f"{name} LAYERED", *(f"CONSTANT {value:.15g}" for value in values))


@dataclass
class Simulation:
    program: Path
    folder: Path

    def write(self, name: str, **blocks: str) -> None:
        """The block PERIOD 1 has the key PERIOD_1."""
        text = [f"BEGIN {key.replace('_', ' ')}\n{body}\nEND {key.split('_')[0]}\n" for key, body in blocks.items()]
        (self.folder / name).write_text("".join(text))

    def array(self, name: str, values: float | Array) -> str:
        """An entry of a block GRIDDATA. Files are binary, so that reading them takes no time."""
        if not isinstance(values, np.ndarray):
            return lines(name, f"CONSTANT {values:.15g}")
        header = struct.pack("<iidd16siii", 1, 1, 1, 1, name.encode().ljust(16), values.size, 1, 1)
        (self.folder / f"{name}.bin").write_bytes(header + np.ascontiguousarray(values, "<f8").tobytes())
        return lines(name, f"OPEN/CLOSE {name}.bin (BINARY)")

    def grid(self, dx: Array, dy: Array, dz: Array) -> None:
        for model in ("gwf", "gwt"):
            self.write(f"{model}.dis", OPTIONS="NOGRB",
                       DIMENSIONS=lines(f"NLAY {len(dz)}", f"NROW {len(dy)}", f"NCOL {len(dx)}"),
                       GRIDDATA=lines("delr", listed(dx), "delc", listed(dy), self.array("top", float(sum(dz))),
                                      by_layer("botm", sum(dz) - np.cumsum(dz))))

    def boundary(self, name: str, rows: Sequence[tuple[Any, ...]], options: str = "") -> None:
        """A row has the layer, the row and the column, from 0, and then its values."""
        text = [" ".join([*(str(i + 1) for i in row[:3]), *(f"{value:.12g}" for value in row[3:])]) for row in rows]
        self.write(name, OPTIONS=options, DIMENSIONS=f"MAXBOUND {len(rows)}", PERIOD_1=lines(*text))

    def solver(self, model: str, method: str, inner: float, outer: float, relaxation: float) -> None:
        """`inner` and `outer` are changes of the solution. A large `outer` stops a linear problem after one pass."""
        self.write(f"{model}.ims", OPTIONS="PRINT_OPTION NONE",
                   NONLINEAR=lines(f"OUTER_DVCLOSE {outer:g}", "OUTER_MAXIMUM 200"),
                   LINEAR=lines("INNER_MAXIMUM 2000", f"INNER_DVCLOSE {inner:g}", "INNER_RCLOSE 1e10",
                                f"LINEAR_ACCELERATION {method}", f"RELAXATION_FACTOR {relaxation:g}"))

    def run(self, period: Period, **models: str) -> Run:
        """Each model, gwf or gwt, is given the names of its packages. Two are coupled."""
        self.write("m.tdis", DIMENSIONS="NPER 1", PERIODDATA="%.15g %d %.15g" % period)
        self.write("m.exg", OPTIONS="")
        for model, packages in models.items():
            self.write(f"{model}.nam", PACKAGES=lines(*(f"{package.upper()}6 {model}.{package} {package}"
                                                        for package in ["dis", *packages.split()])))
        self.write("mfsim.nam", TIMING="TDIS6 m.tdis",
                   MODELS=lines(*(f"{model.upper()}6 {model}.nam {model}" for model in models)),
                   EXCHANGES="GWF6-GWT6 m.exg gwf gwt" if len(models) > 1 else "",
                   SOLUTIONGROUP_1=lines(*(f"IMS6 {model}.ims {model}" for model in models)))
        return timed([self.program], folder=self.folder)

    def outflow(self, package: str) -> Array:
        """At each step, from the budget in b.csv."""
        names = (self.folder / "b.csv").read_text().split("\n", 1)[0].upper().split(",")
        columns = [i for i, name in enumerate(names) if name.startswith(package) and name.endswith("OUT")]
        outflow: Array = np.loadtxt(self.folder / "b.csv", delimiter=",", skiprows=1, ndmin=2)[:, columns].sum(1)
        return outflow

    def layers(self, name: str, cells: int) -> Array:
        """Every layer of every saved time, of that many cells each."""
        return np.fromfile(self.folder / name, np.dtype([("header", "V52"), ("values", "<f8", cells)]))["values"]
