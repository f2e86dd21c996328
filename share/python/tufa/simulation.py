"""Scripts that run in this process."""
import ctypes
import math
import numbers
import os
import shutil
import tempfile
import weakref
from ctypes import POINTER, byref, c_char_p, c_int, c_void_p
from pathlib import Path
from typing import Any, Iterable, Mapping, NamedTuple, Optional

import numpy as np
from numpy.typing import ArrayLike

from ._library import BadInput, Clock, Launch, Reading, Snapshot, call, call_interruptibly, library
from .arrays import Array, Mesh
from .results import PathLike, Results


def as_argument(name: str, value: object) -> str:
    """As the command line would have it."""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, np.ndarray):
        return as_argument(name, value.tolist())
    if isinstance(value, Iterable) and not isinstance(value, (bytes, Mapping)):
        return ",".join(as_argument(name, entry) for entry in value)
    raise TypeError(f"the parameter '{name}' must be a number, a boolean, text or a list of numbers, not {value!r}")


def as_bytes(text: PathLike) -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise BadInput(f"{text!r} has a null character")
    return encoded


def remove_folder(path: str, process: int) -> None:
    if os.getpid() == process:  # and not a fork of it
        shutil.rmtree(path, ignore_errors=True)


class TemporaryFolder:
    """It goes when nothing refers to it any more."""

    def __init__(self) -> None:
        self.path = tempfile.mkdtemp(prefix="tufa-")
        weakref.finalize(self, remove_folder, self.path, os.getpid())


def abandon(handle: c_void_p, *in_use_until_now: object) -> None:
    library().tufa_simulation_close(handle)


class FieldInfo(NamedTuple):
    unit: Optional[str]
    components: int
    is_uniform: bool
    is_settable: bool


def unit_of(reading: Reading) -> Optional[str]:
    return str(reading.unit.decode()) if reading.unit else None


def values_of(reading: Reading, is_single: bool) -> Array:
    """A copy, since the library's own lasts only until the next call."""
    size = reading.components
    side = math.isqrt(size)
    shape = () if size == 1 else (side, side) if side * side == size else (size,)
    values = np.ctypeslib.as_array(reading.values, (reading.count * size,)).copy()
    return Array(values.reshape(shape if is_single else (-1, *shape)), unit_of(reading))


class Simulation:
    """A script that waits before each of its steps, while its model is read and changed.

    The script's parameters are keywords, or entries of `parameters` if one has the name of an option here. With no
    `out`, the results go to a temporary folder.
    """

    def __init__(self, script: PathLike, /, out: Optional[PathLike] = None, *, threads: int = 1,
                 overwrite: bool = False, resume: bool = False, strict: bool = False, progress: bool = False,
                 parameters: Optional[Mapping[str, object]] = None, **keywords: object) -> None:
        given = [*(parameters or {}).items(), *keywords.items()]
        pairs = [as_bytes(f"{name}={as_argument(name, value)}") for name, value in given]
        self._temporary = TemporaryFolder() if out is None else None
        self._folder = Path(self._temporary.path if self._temporary else out or "").absolute()
        self._handle, self._interrupt = c_void_p(), c_int()
        launch = Launch(ctypes.sizeof(Launch), as_bytes(script), (c_char_p * (len(pairs) + 1))(*pairs),
                        as_bytes(self._folder), threads, overwrite, resume, strict, progress,
                        ctypes.pointer(self._interrupt))
        self._unclosed = weakref.finalize(self, abandon, self._handle, self._interrupt, self._temporary)
        call_interruptibly(self._interrupt, "open", byref(launch), byref(self._handle))

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, kind: object, *details: object) -> None:
        if kind is None:
            self.close()
        else:
            self._unclosed()

    @property
    def _open(self) -> c_void_p:
        if not self._unclosed.alive:
            raise BadInput("the simulation has been closed")
        return self._handle

    def close(self) -> Results:
        """Writes the results so far. A script that has not ended is left where it is."""
        if self._unclosed.detach():
            call("close", self._handle)
        return Results(self._folder, self._temporary)

    def step(self) -> None:
        """One step, of the length that the script would take."""
        call_interruptibly(self._interrupt, "step", self._open)

    def advance(self, time: float) -> None:
        """Steps to land on a time, in seconds."""
        call_interruptibly(self._interrupt, "advance", self._open, float(time))

    def finish(self) -> Results:
        """Runs the rest of the script, and closes it."""
        with self:
            self.advance(math.inf)
        return self.close()

    def _ask(self, function: str, kind: Any, *arguments: object) -> Any:
        answer = POINTER(kind)()
        call(function, self._open, *arguments, byref(answer))
        return answer

    @property
    def time(self) -> float:
        return float(self._ask("clock", Clock)[0].time)

    @property
    def next_step(self) -> float:
        """The length that will be tried, which error control may yet cut."""
        return float(self._ask("clock", Clock)[0].next_step)

    @property
    def end_time(self) -> float:
        """Of the run under way. A script may have further runs."""
        return float(self._ask("clock", Clock)[0].end_time)

    @property
    def has_ended(self) -> bool:
        return bool(self._ask("clock", Clock)[0].has_ended)

    @property
    def mesh(self) -> Mesh:
        bare = self._ask("mesh", Snapshot)[0]
        vertices = np.ctypeslib.as_array(bare.vertices, (bare.vertex_count, bare.dim))
        cells = np.ctypeslib.as_array(bare.cell_vertices, (bare.cell_count, bare.dim + 1))
        return Mesh(Array(vertices.copy(), "m"), cells.copy())

    @property
    def field_names(self) -> list[str]:
        listed = self._ask("names", c_char_p)
        names: list[str] = []
        while listed[len(names)]:
            names.append(os.fsdecode(listed[len(names)]))
        return names

    def describe(self, name: str) -> FieldInfo:
        reading = self._ask("get", Reading, as_bytes(name))[0]
        return FieldInfo(unit_of(reading), reading.components, reading.is_uniform, reading.is_settable)

    def field(self, name: str) -> Array:
        """The cell means, or the one value of a constant, a time table or a total."""
        reading = self._ask("get", Reading, as_bytes(name))[0]
        return values_of(reading, reading.is_uniform)

    def probe(self, name: str, point: ArrayLike) -> Array:
        where = np.ascontiguousarray(point, dtype=np.float64)
        return values_of(self._ask("probe", Reading, as_bytes(name), where.size, where.ctypes)[0], True)

    def set(self, name: str, values: ArrayLike) -> None:
        """Gives a field one value for all cells, or one for each, from now on."""
        given = np.ascontiguousarray(values, dtype=np.float64)
        call("set", self._open, as_bytes(name), given.size, given.ctypes.data)


def run(script: PathLike, /, out: Optional[PathLike] = None, *, threads: int = 1, overwrite: bool = False,
        resume: bool = False, strict: bool = False, progress: bool = False,
        parameters: Optional[Mapping[str, object]] = None, **keywords: object) -> Results:
    """Runs a script to its end, as `tufa run` does. It takes what `Simulation` takes."""
    return Simulation(script, out, threads=threads, overwrite=overwrite, resume=resume, strict=strict,
                      progress=progress, parameters=parameters, **keywords).finish()
