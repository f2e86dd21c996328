"""Tufa from Python: run a script, read its results, or step its model. docs/python.md describes it."""
from ._library import BadInput, Error, RunFailed
from .arrays import Array, Mesh, Table
from .bmi import Bmi
from .results import Results, Sweep, open_results, open_sweep
from .simulation import Simulation, run

__all__ = ["Array", "BadInput", "Bmi", "Error", "Mesh", "Results", "RunFailed", "Simulation", "Sweep", "Table",
           "open_results", "open_sweep", "run"]
