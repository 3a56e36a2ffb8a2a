"""Checks that the readers of VTK and meshio find the right cells, volumes and fields, for every shape of cell.

They read the solution, and the surface file of the walls.
"""

import csv
import math
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import meshio  # type: ignore[import-untyped]
import numpy as np
from numpy.testing import assert_allclose, assert_equal
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkVersion
from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOHDF import vtkHDFReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import runner

VERSION = (vtkVersion.GetVTKMajorVersion(), vtkVersion.GetVTKMinorVersion())
LENGTHS, BLOCKS = [2.0, 1.0, 0.5], [6, 5, 4]
# The dimension, VTK's type and meshio's name.
SHAPES = {
    "triangle": (2, 5, "triangle"),
    "quadrilateral": (2, 9, "quad"),
    "tetrahedron": (3, 10, "tetra"),
    "hexahedron": (3, 12, "hexahedron"),
    "prism": (3, 13, "wedge"),
    "pyramid": (3, 14, "pyramid"),
}

# A supersonic stream whose density varies across it: the inflow nodes hold a known function of
# their position, so fields written in another order than the points would show.
STREAM = """
[mesh]
box = {box}
[states.stream]
density = "1 + 0.1*y"
velocity = {velocity}
pressure = 0.5
[states.reference]
density = 1
velocity = {velocity}
pressure = 0.4
[reference]
state = "reference"
[initial]
state = "stream"
[boundary]
xmin = {{ type = "inflow", state = "stream" }}
xmax = {{ type = "outflow" }}
"""


def solve(folder: Path, shape: str) -> runner.Run:
    dimension = SHAPES[shape][0]
    box = {"lower": [0] * dimension, "upper": LENGTHS[:dimension], "cells": BLOCKS[:dimension], "shape": shape}
    walls = [f'{axis}{end} = {{ type = "wall" }}\n' for axis in "yz"[: dimension - 1] for end in ("min", "max")]
    case = folder / "stream.toml"
    case.write_text(STREAM.format(box=runner.toml(box), velocity=[3, 0, 0][:dimension]) + "".join(walls))
    return runner.run(case, folder / "output", ranks=5 - dimension, accept=[0], timeout=300)


def export(run: runner.Run, *options: str) -> Path:
    subprocess.run([runner.binary(), "export", run.directory, *options], check=True, stdout=subprocess.DEVNULL)
    return run.directory / "solution.vtu"


def read(file: Path) -> Any:
    reader = vtkXMLUnstructuredGridReader() if file.suffix == ".vtu" else vtkHDFReader()
    reader.SetFileName(str(file))
    reader.Update()
    return reader.GetOutput()


def filtered(grid: Any, algorithm: Any) -> Any:
    algorithm.SetInputData(grid)
    algorithm.Update()
    return algorithm.GetOutput()


def check_cells(grid: Any, shape: str, count: int, sign: int) -> None:
    """The cells are of one size, and the two filters are ParaView's Cell Size and Integrate Variables."""
    dimension, cell_type, _ = SHAPES[shape]
    assert_equal([grid.GetCellType(k) for k in range(grid.GetNumberOfCells())], [cell_type] * count)
    measure, whole = "Area" if dimension == 2 else "Volume", sign * math.prod(LENGTHS[:dimension])
    for algorithm, expected in (vtkCellSizeFilter(), whole / count), (vtkIntegrateAttributes(), whole):
        sizes = vtk_to_numpy(filtered(grid, algorithm).GetCellData().GetArray(measure))
        assert_allclose(sizes, expected, rtol=1e-12, err_msg=f"the {measure} of a {shape} in VTK {VERSION}")


def check_fields(grid: Any, dimension: int) -> None:
    density, velocity, pressure, mach, detector = (
        vtk_to_numpy(grid.GetPointData().GetArray(name))
        for name in ("density", "velocity", "pressure", "mach", "detector")
    )
    x, y, _ = vtk_to_numpy(grid.GetPoints().GetData()).T
    inflow = x == 0
    assert_equal(inflow.sum(), math.prod(n + 1 for n in BLOCKS[1:dimension]))
    # The inflow is imposed weakly. Neighbouring nodes differ in density by 0.02.
    assert_allclose(density[inflow], 1 + 0.1 * y[inflow], atol=1e-4)
    assert_allclose(velocity[inflow] - [3, 0, 0], 0, atol=1e-4)
    assert_allclose(pressure[inflow], 0.5, atol=1e-4)
    assert_allclose(mach, np.linalg.norm(velocity, axis=1) / np.sqrt(1.4 * pressure / density), rtol=1e-6)
    assert_allclose(detector, detector.clip(0, 1), atol=1e-9)


def check_meshio(file: Path, shape: str, solution: runner.Solution) -> None:
    mesh = meshio.read(file)
    [block] = mesh.cells
    assert_equal((block.type, len(block)), (SHAPES[shape][2], len(solution.types)))
    assert_equal(mesh.points, solution.points)
    assert_equal(mesh.point_data, solution.fields)
    if shape == "prism":
        # meshio turns VTK's order into Gmsh's, whose first triangle faces inward.
        corners = mesh.points[block.data]
        assert_allclose(np.linalg.det(corners[:, 1:4] - corners[:, :1]) / 2, math.prod(LENGTHS) / len(block))


def check_surface(run: runner.Run, dimension: int) -> None:
    """Each wall has its faces, which point out of the gas, and the points are the rows of surface.csv."""
    file = run.directory / "surface.vtu"
    grid, mesh = read(file), meshio.read(file)
    with (run.directory / "surface.csv").open(newline="") as table:
        rows = list(csv.DictReader(table))
    assert_equal(mesh.points[:, :dimension], [[float(row[axis]) for axis in "xyz"[:dimension]] for row in rows])
    for name in "pressure", "cp", "mach":
        assert_equal(mesh.point_data[name], [float(row[name]) for row in rows])
        assert_equal(vtk_to_numpy(grid.GetPointData().GetArray(name)), mesh.point_data[name])

    measure = "Length" if dimension == 2 else "Area"
    sizes = vtk_to_numpy(filtered(grid, vtkCellSizeFilter()).GetCellData().GetArray(measure))
    walls = vtk_to_numpy(grid.GetCellData().GetArray("wall"))
    assert_equal(np.concatenate(mesh.cell_data["wall"]), walls)
    edges = np.concatenate(
        [mesh.points[block.data[:, [1, -1]]] - mesh.points[block.data[:, :1]] for block in mesh.cells]
    )
    normals = np.cross(edges[:, 0], [0, 0, 1] if dimension == 2 else edges[:, 1])
    assert_equal(len(mesh.field_data), 2 * (dimension - 1))
    for name, [wall] in mesh.field_data.items():
        assert_equal(grid.GetFieldData().GetArray(name).GetValue(0), wall)
        assert_allclose(sizes[walls == wall].sum(), run.summary["boundaries"][name]["area"], rtol=1e-12)
        assert_equal(np.sign(normals[walls == wall, "xyz".index(name[0])]), 1 if name.endswith("max") else -1)


def check(folder: Path, shape: str) -> None:
    run = solve(folder, shape)

    def check_vtk(file: Path, sign: int) -> None:
        grid = read(file)
        check_cells(grid, shape, run.summary["cells"], sign)
        check_fields(grid, SHAPES[shape][0])

    # No order of a prism's corners suits both VTK 9.6 and 9.7.
    default_sign = -1 if shape == "prism" and VERSION >= (9, 7) else 1
    check_vtk(run.directory / "solution.vtkhdf", default_sign)
    check_vtk(export(run, "--vtk", vtkVersion.GetVTKVersion()), 1)
    check_vtk(export(run), default_sign)
    check_meshio(run.directory / "solution.vtu", shape, run.solution)
    check_surface(run, SHAPES[shape][0])


def main() -> None:
    for shape in SHAPES:
        with tempfile.TemporaryDirectory() as folder:
            check(Path(folder), shape)
    print(f"ok: VTK {vtkVersion.GetVTKVersion()} and meshio {meshio.__version__} read all {len(SHAPES)} shapes of cell")


if __name__ == "__main__":
    main()
