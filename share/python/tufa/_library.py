"""<tufa/simulation.h>, through ctypes."""
import ctypes
import functools
import threading
from concurrent.futures import Future, wait
from contextlib import suppress
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path

INVALID = 2  # of tufa_status


class Error(Exception):
    """Tufa's own message, with the line of the script."""


class BadInput(Error, ValueError):
    """What `tufa run` ends with status 2 for."""


class RunFailed(Error, RuntimeError):
    """What `tufa run` ends with status 1 for."""


class Launch(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("script", c_char_p), ("parameters", POINTER(c_char_p)), ("out", c_char_p),
                ("threads", c_int), ("overwrite", c_bool), ("resume", c_bool), ("strict", c_bool),
                ("shows_progress", c_bool), ("interrupt", POINTER(c_int))]


class Clock(ctypes.Structure):
    _fields_ = [("time", c_double), ("next_step", c_double), ("end_time", c_double), ("has_ended", c_bool)]


class Snapshot(ctypes.Structure):
    _fields_ = [("time", c_double), ("dim", c_int), ("vertex_count", c_int), ("cell_count", c_int),
                ("field_count", c_int), ("vertices", POINTER(c_double)), ("cell_vertices", POINTER(c_int))]


class Reading(ctypes.Structure):
    _fields_ = [("unit", c_char_p), ("count", c_int), ("components", c_int), ("values", POINTER(c_double)),
                ("is_uniform", c_bool), ("is_settable", c_bool)]


def library_file() -> Path:
    """The package lies in python/ of a build, or in lib/python3/dist-packages/ of an installed tree."""
    folders = Path(__file__).resolve().parents
    found = [*folders[2].glob("core/libtufa.so.1")]
    for pattern in ("lib*/libtufa.so.1", "lib/*/libtufa.so.1") if len(folders) > 4 else ():
        found += folders[4].glob(pattern)
    if not found:
        raise ImportError(f"{folders[0]} has no libtufa beside it; import it from build/python, or install Tufa")
    return found[0]


@functools.cache
def library() -> ctypes.CDLL:
    """Loaded on first use, since results can be read without it."""
    loaded = ctypes.CDLL(str(library_file()))
    loaded.tufa_message.restype = c_char_p
    loaded.tufa_simulation_advance.argtypes = [c_void_p, c_double]
    loaded.tufa_simulation_set.argtypes = [c_void_p, c_char_p, c_size_t, c_void_p]
    return loaded


def call(function: str, *arguments: object) -> None:
    status = getattr(library(), f"tufa_simulation_{function}")(*arguments)
    if status:
        raise (BadInput if status == INVALID else RunFailed)(library().tufa_message().decode(errors="replace"))


def wait_for(outcome: Future[None]) -> None:
    """In short waits, since a signal that comes just before one does not end it."""
    while not outcome.done():
        wait([outcome], timeout=0.1)


def call_interruptibly(interrupt: c_int, function: str, *arguments: object) -> None:
    """Python runs a signal's handler only between calls, so another thread makes this one."""
    outcome: Future[None] = Future()

    def work() -> None:
        if not outcome.set_running_or_notify_cancel():
            return
        try:
            call(function, *arguments)
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)

    try:
        threading.Thread(target=work).start()
        wait_for(outcome)
    except BaseException:
        interrupt.value = 1
        outcome.cancel()
        while not outcome.done():  # a call that has begun still uses its arguments, so it must end first
            with suppress(BaseException):
                wait_for(outcome)
        raise
    finally:
        interrupt.value = 0
    outcome.result()
