"""The Basic Model Interface 2.0 of CSDMS, on a script of Tufa's."""
import re
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from ._library import BadInput
from .arrays import Mesh, Numbers, unknown_name
from .results import PathLike, Results
from .simulation import FieldInfo, Simulation

Indices = NDArray[np.int_]

CELLS, SCALAR = 0, 1  # the grids
BUILT_IN = ("x", "y", "z", "t")


def as_udunits(unit: Optional[str]) -> str:
    """"mol/m³/s" is "mol m-3 s-1". The interface has "none" for an unknown unit, and "1" for no dimension."""
    if not unit:
        return "none"
    factors = []
    for position, group in enumerate(unit.replace("°C", "degC").translate(str.maketrans("²³", "23")).split("/")):
        for symbol, power in re.findall(r"([^\d·\s]+)(\d*)", group):
            factors.append(f"{symbol}-{power or 1}" if position else symbol + power)
    return " ".join(factors) or "1"


class Grid:
    """The mesh as nodes, edges and faces, where a cell is an edge in 1D and a face in 2D.

    The interface has no volumes, so in 3D the nodes are the cells' centroids.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.rank = mesh.dimension
        self.location = ("edge", "face", "node")[self.rank - 1]
        self.nodes = mesh.centroids if self.rank == 3 else mesh.vertices
        self.faces = mesh.cells if self.rank == 2 else np.empty((0, 3), np.int32)
        sides = np.stack([self.faces, np.roll(self.faces, -1, axis=1)], axis=2).reshape(-1, 2)
        self.edges, self.face_edges = np.unique(np.sort(sides, axis=1), axis=0, return_inverse=True)
        if self.rank == 1:
            self.edges = mesh.cells


def filled(dest: NDArray[Any], values: NDArray[Any]) -> NDArray[Any]:
    if dest.size != values.size:
        raise BadInput(f"the array has room for {dest.size} values, but there are {values.size}")
    dest[...] = values.reshape(dest.shape)
    return dest


class Bmi:
    """The configuration file is the script. The constructor takes the options and parameters of `Simulation`.

    Each component of a vector or tensor is a variable of its own. `results` holds the run once it is finalised.
    """

    def __init__(self, out: Optional[PathLike] = None, **options: Any) -> None:
        self._out, self._options = out, options
        self._simulation: Optional[Simulation] = None
        self.results: Optional[Results] = None

    @property
    def simulation(self) -> Simulation:
        if not self._simulation:
            raise BadInput("the model has not been initialised")
        return self._simulation

    # Control

    def initialize(self, config_file: PathLike) -> None:
        if self._simulation:
            raise BadInput("the model has been initialised already")
        self._simulation = Simulation(config_file, self._out, **self._options)
        self._grid = Grid(self.simulation.mesh)
        self._variables: dict[str, FieldInfo] = {}
        self._parts: dict[str, tuple[str, int]] = {}  # the field of each, and the component
        self._shared: dict[str, tuple[Numbers, Numbers]] = {}  # by get_value_ptr, each with what it last held
        for name in self.simulation.field_names:
            if name not in BUILT_IN:
                self._add_variables(name, self.simulation.describe(name))

    def _add_variables(self, field: str, about: FieldInfo) -> None:
        side = {4: "xy", 9: "xyz"}.get(about.components)
        axes = [row + column for row in side for column in side] if side else list("xyz"[:about.components])
        for component, name in enumerate([f"{field}_{each}" for each in axes] if about.components > 1 else [field]):
            self._variables[name], self._parts[name] = about, (field, component)

    def update(self) -> None:
        self._take_shared()
        self.simulation.step()
        self._renew_shared()

    def update_until(self, time: float) -> None:
        self._take_shared()
        self.simulation.advance(time)
        self._renew_shared()

    def finalize(self) -> None:
        simulation, self._simulation = self.simulation, None
        self.results = simulation.close()

    # Information

    def get_component_name(self) -> str:
        return "Tufa"

    def get_input_item_count(self) -> int:
        return len(self.get_input_var_names())

    def get_output_item_count(self) -> int:
        return len(self.get_output_var_names())

    def get_input_var_names(self) -> tuple[str, ...]:
        return tuple(name for name, about in self._variables.items() if about.is_settable)

    def get_output_var_names(self) -> tuple[str, ...]:
        return tuple(self._variables)

    def _about(self, name: str) -> FieldInfo:
        if name not in self._variables:
            raise unknown_name("variable", name, self._variables)
        return self._variables[name]

    def get_var_grid(self, name: str) -> int:
        return SCALAR if self._about(name).is_uniform else CELLS

    def get_var_type(self, name: str) -> str:
        return str(self._read(name).dtype)

    def get_var_units(self, name: str) -> str:
        return as_udunits(self._about(name).unit)

    def get_var_itemsize(self, name: str) -> int:
        return self._read(name).itemsize

    def get_var_nbytes(self, name: str) -> int:
        return self._read(name).nbytes

    def get_var_location(self, name: str) -> str:
        return "node" if self._about(name).is_uniform else self._grid.location

    # Time

    def get_current_time(self) -> float:
        return self.simulation.time

    def get_start_time(self) -> float:
        return 0.0

    def get_end_time(self) -> float:
        return self.simulation.end_time

    def get_time_units(self) -> str:
        return "s"

    def get_time_step(self) -> float:
        return self.simulation.next_step

    # Values

    def _whole(self, name: str) -> Numbers:
        """[cell, component] of the variable's field."""
        components = self._about(name).components
        return np.array(self.simulation.field(self._parts[name][0])).reshape(-1, components)

    def _read(self, name: str) -> Numbers:
        return self._whole(name)[:, self._parts[name][1]].copy()

    def _write(self, name: str, values: NDArray[Any]) -> None:
        whole = self._whole(name)
        field, component = self._parts[name]
        filled(whole[:, component], np.asarray(values))
        self.simulation.set(field, whole)

    def _take_shared(self) -> None:
        """What the caller has written through a reference counts as set."""
        for name, (shared, last) in self._shared.items():
            if not np.array_equal(shared, last, equal_nan=True):
                self._write(name, shared)
                last[:] = shared

    def _renew_shared(self) -> None:
        for name, (shared, last) in self._shared.items():
            shared[:] = last[:] = self._read(name)

    def get_value(self, name: str, dest: NDArray[Any]) -> NDArray[Any]:
        self._take_shared()
        return filled(dest, self._read(name))

    def get_value_ptr(self, name: str) -> NDArray[Any]:
        if name not in self._shared:
            self._take_shared()
            self._shared[name] = (self._read(name), self._read(name))
        reference = self._shared[name][0].view()
        reference.flags.writeable = self._about(name).is_settable
        return reference

    def get_value_at_indices(self, name: str, dest: NDArray[Any], inds: Indices) -> NDArray[Any]:
        self._take_shared()
        return filled(dest, self._read(name)[inds])

    def set_value(self, name: str, src: NDArray[Any]) -> None:
        self._take_shared()
        self._write(name, src)
        self._renew_shared()

    def set_value_at_indices(self, name: str, inds: Indices, src: NDArray[Any]) -> None:
        self._take_shared()
        values = self._read(name)
        values[inds] = src
        self.set_value(name, values)

    # Grids

    def _is_scalar(self, grid: int) -> bool:
        if grid not in (CELLS, SCALAR):
            raise BadInput(f"there is no grid {grid}; the cells are {CELLS}, and single numbers {SCALAR}")
        return grid == SCALAR

    def _of_cells(self, grid: int) -> Grid:
        if self._is_scalar(grid):
            raise NotImplementedError("a scalar grid has no geometry")
        return self._grid

    def get_grid_rank(self, grid: int) -> int:
        return 0 if self._is_scalar(grid) else self._grid.rank

    def get_grid_size(self, grid: int) -> int:
        return 1 if self._is_scalar(grid) else len(self._grid.nodes)

    def get_grid_type(self, grid: int) -> str:
        if self._is_scalar(grid):
            return "scalar"
        return "points" if self._grid.rank == 3 else "unstructured"

    def get_grid_shape(self, grid: int, shape: Indices) -> Indices:
        raise NotImplementedError("only a structured grid has a shape")

    def get_grid_spacing(self, grid: int, spacing: Numbers) -> Numbers:
        raise NotImplementedError("only a uniform rectilinear grid has a spacing")

    def get_grid_origin(self, grid: int, origin: Numbers) -> Numbers:
        raise NotImplementedError("only a uniform rectilinear grid has an origin")

    def _coordinates(self, grid: int, axis: int) -> Numbers:
        if axis >= self._of_cells(grid).rank:
            raise NotImplementedError(f"a grid of rank {self._grid.rank} has no {'xyz'[axis]}")
        return self._grid.nodes[:, axis]

    def get_grid_x(self, grid: int, x: Numbers) -> Numbers:
        return filled(x, self._coordinates(grid, 0))

    def get_grid_y(self, grid: int, y: Numbers) -> Numbers:
        return filled(y, self._coordinates(grid, 1))

    def get_grid_z(self, grid: int, z: Numbers) -> Numbers:
        return filled(z, self._coordinates(grid, 2))

    def get_grid_node_count(self, grid: int) -> int:
        return self.get_grid_size(grid)

    def get_grid_edge_count(self, grid: int) -> int:
        return 0 if self._is_scalar(grid) else len(self._grid.edges)

    def get_grid_face_count(self, grid: int) -> int:
        return 0 if self._is_scalar(grid) else len(self._grid.faces)

    def get_grid_edge_nodes(self, grid: int, edge_nodes: Indices) -> Indices:
        return filled(edge_nodes, self._of_cells(grid).edges)

    def get_grid_face_edges(self, grid: int, face_edges: Indices) -> Indices:
        return filled(face_edges, self._of_cells(grid).face_edges)

    def get_grid_face_nodes(self, grid: int, face_nodes: Indices) -> Indices:
        return filled(face_nodes, self._of_cells(grid).faces)

    def get_grid_nodes_per_face(self, grid: int, nodes_per_face: Indices) -> Indices:
        return filled(nodes_per_face, np.full(len(self._of_cells(grid).faces), 3))
