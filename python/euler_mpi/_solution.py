"""Reads solution.vtkhdf."""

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


def read_solution(directory: Path) -> Solution:
    with h5py.File(directory / "solution.vtkhdf") as file:
        grid = file["VTKHDF"]
        connectivity, offsets, types = (grid[name][:].astype(np.int64) for name in ("Connectivity", "Offsets", "Types"))
        fields = {name: values[:] for name, values in grid["PointData"].items()}
        return Solution(grid["Points"][:], connectivity, offsets, types, fields)
