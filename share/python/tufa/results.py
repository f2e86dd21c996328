"""Results folders and sweeps, of this release or an earlier one."""
import csv
import json
import math
import os
import re
from functools import cached_property
from pathlib import Path
from typing import Any, Iterator, Optional, Union

import numpy as np

from ._library import BadInput
from ._vtu import Snapshot, read_index
from .arrays import Array, Mesh, Table, unknown_name

PathLike = Union[str, "os.PathLike[str]"]

COMPONENT = re.compile(r"(.+)_([xyz]{1,2})")
OWN_UNITS = {"time": "s", "dt": "s", "step": "1", "sweeps": "1"}


def read_json(path: Path) -> dict[str, Any]:
    return dict(json.loads(path.read_bytes())) if path.exists() else {}


def read_rows(path: Path) -> list[list[str]]:
    """Without the apostrophes that keep a spreadsheet from taking text for a formula."""
    with open(path, newline="", encoding="utf-8", errors="replace") as file:
        return [[re.sub(r"^'(?=[-+=@\t\r])", "", entry) for entry in row] for row in csv.reader(file)]


def with_infinities(values: dict[str, Any]) -> dict[str, Any]:
    """JSON has no such numbers, so they are stored as text."""
    return {name: float(value) if value in ("inf", "-inf", "nan", "-nan") else value for name, value in values.items()}


class Results:
    """The folder of a run, or of one of its models. Files are read when they are first needed."""

    def __init__(self, folder: PathLike, owner: object = None) -> None:
        self.folder = Path(folder).absolute()
        self._owner = owner  # of a temporary folder, which lasts as long as that

    def __repr__(self) -> str:
        return f"<tufa.Results in {self.folder}>"

    @cached_property
    def _run(self) -> dict[str, Any]:
        own = read_json(self.folder / "run.json")
        return own or (read_json(self.folder.parent / "run.json") if (self.folder / "history.csv").exists() else {})

    @property
    def status(self) -> Optional[str]:
        """One of "finished", "stopped", "failed" and "running"; None if the script wrote nothing."""
        return self._run.get("status")

    @property
    def error(self) -> Optional[str]:
        return self._run.get("error")

    @property
    def warnings(self) -> list[str]:
        return list(self._run.get("warnings", []))

    @property
    def parameters(self) -> dict[str, Any]:
        return with_infinities(self._run.get("parameters", {}))

    @property
    def records(self) -> dict[str, Any]:
        """What the script gave to tufa.record."""
        return with_infinities(self._run.get("results", {}))

    @cached_property
    def summary(self) -> dict[str, Any]:
        return read_json(self.folder / "summary.json")

    @cached_property
    def units(self) -> dict[str, str]:
        return read_json(self.folder / "units.json")

    @cached_property
    def models(self) -> dict[str, "Results"]:
        """Those that write to subfolders, by the folders' names."""
        folders = [path.parent for path in sorted(self.folder.glob("*/history.csv"))]
        return {folder.name: Results(folder, self._owner) for folder in folders}

    def _missing(self, what: str) -> BadInput:
        advice = f"its models are in .models: {', '.join(self.models)}" if self.models else "its runs had no output"
        return BadInput(f"{self.folder} has no {what}; {advice}")

    def _unit_of(self, name: str) -> Optional[str]:
        """A probe's column is PROBE.FIELD, and either may have dots."""
        parts = name.split(".")
        for field in (".".join(parts[first:]) for first in range(len(parts))):
            component = COMPONENT.fullmatch(field)
            unit = self.units.get(field) or (self.units.get(component[1]) if component else None)
            if unit:
                return unit
        return None

    @cached_property
    def history(self) -> Table:
        """An array for each column of history.csv."""
        if not (self.folder / "history.csv").exists():
            raise self._missing("history")
        names, *rows = read_rows(self.folder / "history.csv")
        if rows and len(rows[-1]) < len(names):  # which a run is writing now
            rows.pop()
        columns = np.array(rows, dtype=np.float64).reshape(-1, len(names)).T
        return Table({name: Array(values, OWN_UNITS.get(name) or self._unit_of(name))
                      for name, values in zip(names, columns)})

    @cached_property
    def _files(self) -> dict[float, Path]:
        return read_index(self.folder / "fields.pvd")

    @property
    def times(self) -> Array:
        """Of the snapshots."""
        return Array(list(self._files), "s")

    def _snapshot(self, time: Optional[float]) -> Snapshot:
        if not self._files:
            raise self._missing("snapshots")
        wanted = max(self._files) if time is None else time
        nearest = min(self._files, key=lambda each: abs(each - wanted))
        if not math.isclose(nearest, wanted, rel_tol=1e-9):
            raise BadInput(f"{self.folder} has no snapshot at {time} s; the nearest is at {nearest} s")
        return Snapshot(self._files[nearest])

    @cached_property
    def mesh(self) -> Mesh:
        return self._snapshot(None).mesh()

    @property
    def field_names(self) -> list[str]:
        return list(self._snapshot(None).fields)

    def field(self, name: str, time: Optional[float] = None) -> Array:
        """A field or a component at a snapshot's time, by default the last.

        It has a row for each cell, or for a displacement each vertex. A vector has 3 components and a tensor 3 × 3.
        """
        snapshot = self._snapshot(time)
        component = None if name in snapshot.fields else COMPONENT.fullmatch(name)
        whole, axes = component.groups() if component else (name, "")
        if whole not in snapshot.fields:
            raise unknown_name("field", name, snapshot.fields)
        values = snapshot.unpack(snapshot.fields[whole])
        if values.shape[1:] == (9,):
            values = values.reshape(-1, 3, 3)
        if axes and len(axes) != values.ndim - 1:
            raise KeyError(f"'{whole}' has no component {axes}")
        for axis in reversed(axes):
            values = values.take("xyz".index(axis), axis=-1)
        return Array(values, self.units.get(whole))


def column_of(entries: tuple[str, ...]) -> Any:
    """Numbers, with NaN for a member that has none, or else text."""
    try:
        return Array([float(entry or "nan") for entry in entries]) if any(entries) else np.array(entries)
    except ValueError:
        return np.array(entries)


class Sweep:
    """The folder of `tufa sweep`: its `table`, and the results of its members in the order of the rows."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder).absolute()
        names, *rows = read_rows(self.folder / "sweep.csv")
        columns = list(zip(*rows))
        self.table = Table({name: column_of(entries) for name, entries in zip(names, columns)})
        last_named_folder = len(names) - 1 - names[::-1].index("folder")
        self.members = [Results(self.folder / name) for name in columns[last_named_folder]]

    def __len__(self) -> int:
        return len(self.members)

    def __getitem__(self, position: int) -> Results:
        return self.members[position]

    def __iter__(self) -> Iterator[Results]:
        return iter(self.members)


def open_results(folder: PathLike) -> Results:
    if (Path(folder) / "sweep.csv").exists() and not (Path(folder) / "run.json").exists():
        raise BadInput(f"{folder} holds a sweep; use tufa.open_sweep")
    if not any((Path(folder) / name).exists() for name in ("run.json", "history.csv")):
        raise BadInput(f"{folder} holds no results of Tufa")
    return Results(folder)


def open_sweep(folder: PathLike) -> Sweep:
    if not (Path(folder) / "sweep.csv").exists():
        raise BadInput(f"{folder} holds no sweep that has ended")
    return Sweep(folder)
