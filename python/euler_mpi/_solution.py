"""Reads and writes solution.vtkhdf."""

from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Solution:
    """Cell k has the nodes connectivity[offsets[k]:offsets[k + 1]] and the VTK type types[k]."""

    points: Floats
    connectivity: Integers
    offsets: Integers
    types: Integers
    fields: dict[str, Floats]

    def cells(self) -> dict[int, Integers]:
        """For each VTK cell type, one row of nodes for each cell."""
        blocks = {}
        for kind in np.unique(self.types):
            chosen = np.flatnonzero(self.types == kind)
            corners = self.offsets[chosen[0] + 1] - self.offsets[chosen[0]]
            blocks[int(kind)] = self.connectivity[self.offsets[chosen, None] + np.arange(corners)]
        return blocks

    def write(self, path: Path) -> None:
        """As much of the file as `initial.from` reads."""
        arrays = {
            "Points": self.points,
            "Connectivity": self.connectivity,
            "Offsets": self.offsets,
            "Types": self.types,
        }
        with h5py.File(path, "w") as file:
            for name, values in arrays.items():
                file[f"VTKHDF/{name}"] = values
            for name in "density", "velocity", "pressure":
                file[f"VTKHDF/PointData/{name}"] = self.fields[name]


def read_solution(directory: Path) -> Solution:
    with h5py.File(directory / "solution.vtkhdf") as file:
        grid = file["VTKHDF"]
        connectivity, offsets, types = (grid[name][:].astype(np.int64) for name in ("Connectivity", "Offsets", "Types"))
        fields = {name: values[:] for name, values in grid["PointData"].items()}
        return Solution(grid["Points"][:], connectivity, offsets, types, fields)
