"""NumPy arrays with units, tables of them, and meshes."""
import difflib
import math
from dataclasses import dataclass
from typing import Any, Iterable, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

Numbers = NDArray[np.float64]


class Array(np.ndarray[Any, np.dtype[np.float64]]):
    """An array with its SI `unit`, or None if that is unknown. A slice keeps it, and arithmetic gives a plain array."""

    unit: Optional[str]

    def __new__(cls, values: ArrayLike, unit: Optional[str] = None) -> "Array":
        made = np.asarray(values, dtype=np.float64).view(cls)
        made.unit = unit
        return made

    def __array_finalize__(self, source: Any) -> None:
        self.unit = getattr(source, "unit", None)

    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **options: Any) -> Any:
        def plain(values: Any) -> Any:
            return values.view(np.ndarray) if isinstance(values, Array) else values

        if "out" in options:
            options["out"] = tuple(map(plain, options["out"]))
        return getattr(ufunc, method)(*map(plain, inputs), **options)

    def __reduce__(self) -> Any:
        return Array, (self.view(np.ndarray), self.unit)


def unknown_name(kind: str, wrong: str, known: Iterable[str]) -> KeyError:
    names = list(known)
    nearest = difflib.get_close_matches(str(wrong), names, 1)
    advice = f"did you mean '{nearest[0]}'?" if nearest else f"there are: {', '.join(names) or 'none'}"
    return KeyError(f"there is no {kind} '{wrong}'; {advice}")


class Table(dict[str, Any]):
    """Columns by name, as pandas.DataFrame takes them."""

    def __missing__(self, name: str) -> Any:
        raise unknown_name("column", name, self)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Simplices, in the mesh file's order. Triangles go round anticlockwise."""

    vertices: Array  # [vertex, dimension]
    cells: NDArray[np.int32]  # [cell, dimension + 1], counted from 0

    @property
    def dimension(self) -> int:
        return int(self.vertices.shape[1])

    @property
    def centroids(self) -> Array:
        return Array(self.vertices[self.cells].mean(axis=1), "m")

    @property
    def volumes(self) -> Array:
        """Lengths in 1D and areas in 2D, in an axisymmetric model too."""
        edges = self.vertices[self.cells[:, 1:]] - self.vertices[self.cells[:, :1]]
        volumes = np.abs(np.linalg.det(edges)) / math.factorial(self.dimension)
        return Array(volumes, ("m", "m²", "m³")[self.dimension - 1])
