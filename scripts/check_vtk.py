"""Checks that VTK's own reader finds the right cells and fields in a solution, in 2D and 3D."""

import math
import tempfile
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_equal
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import VTK_HEXAHEDRON, VTK_QUAD
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOHDF import vtkHDFReader

import runner

# A supersonic stream whose density varies across it: the inflow nodes hold a known function of
# their position, so fields written in another order than the points would show.
STREAM = """
[mesh]
box = {box}
[states.stream]
density = "1 + 0.1*y"
velocity = {velocity}
pressure = 0.5
[initial]
state = "stream"
[boundary]
xmin = {{ type = "inflow", state = "stream" }}
xmax = {{ type = "outflow" }}
"""


def solve(folder: Path, lengths: list[float], cells: list[int], ranks: int) -> Path:
    dimension = len(cells)
    box = {"lower": [0] * dimension, "upper": lengths, "cells": cells}
    walls = [f'{axis}{end} = {{ type = "wall" }}\n' for axis in "yz"[: dimension - 1] for end in ("min", "max")]
    case = folder / "stream.toml"
    case.write_text(STREAM.format(box=runner.toml(box), velocity=[3, 0, 0][:dimension]) + "".join(walls))
    return runner.run(case, folder / "output", ranks=ranks, accept=[0], timeout=300).directory / "solution.vtkhdf"


def check(file: Path, lengths: list[float], cells: list[int]) -> None:
    reader = vtkHDFReader()
    reader.SetFileName(str(file))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()

    cell_type, measure = (VTK_QUAD, "Area") if len(cells) == 2 else (VTK_HEXAHEDRON, "Volume")
    assert_equal(grid.GetNumberOfPoints(), math.prod(n + 1 for n in cells))
    assert_equal([grid.GetCellType(k) for k in range(grid.GetNumberOfCells())], [cell_type] * math.prod(cells))
    assert_allclose(vtk_to_numpy(grid.GetCellData().GetArray(measure)), math.prod(lengths) / math.prod(cells))

    density, velocity, pressure, mach, detector = (
        vtk_to_numpy(grid.GetPointData().GetArray(name))
        for name in ("density", "velocity", "pressure", "mach", "detector")
    )
    x, y, _ = vtk_to_numpy(grid.GetPoints().GetData()).T
    inflow = x == 0
    assert_equal(inflow.sum(), math.prod(n + 1 for n in cells[1:]))
    assert_allclose(density[inflow], 1 + 0.1 * y[inflow], rtol=1e-6)
    assert_allclose(velocity[inflow] - [3, 0, 0], 0, atol=1e-6)
    assert_allclose(pressure[inflow], 0.5, rtol=1e-6)
    assert_allclose(mach, np.linalg.norm(velocity, axis=1) / np.sqrt(1.4 * pressure / density), rtol=1e-6)
    assert_allclose(detector, detector.clip(0, 1), atol=1e-9)


def main() -> None:
    for lengths, cells, ranks in ([2.0, 1.0], [12, 7], 3), ([2.0, 1.0, 0.5], [6, 5, 4], 2):
        with tempfile.TemporaryDirectory() as folder:
            check(solve(Path(folder), lengths, cells, ranks), lengths, cells)
        print(f"ok: VTK reads a {len(cells)}D solution written by {ranks} ranks")


if __name__ == "__main__":
    main()
