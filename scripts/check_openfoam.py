"""Checks that the solver reads the meshes that OpenFOAM's own tools write."""

import math
import os
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.testing import assert_allclose, assert_equal

import runner

SIDES = {
    "xmin": "0 4 7 3",
    "xmax": "1 2 6 5",
    "ymin": "0 1 5 4",
    "ymax": "3 7 6 2",
    "zmin": "0 3 2 1",
    "zmax": "4 5 6 7",
}
CUBOID: list[tuple[float, float, float]] = [(x, y, z) for z in (0, 0.5) for x, y in ((0, 0), (2, 0), (2, 1), (0, 1))]
AREAS = {"xmin": 0.5, "xmax": 0.5, "ymin": 1, "ymax": 1, "zmin": 2, "zmax": 2}
AT_REST = """
states.rest = { density = 1, pressure = 1, mach = 0 }
initial.state = "rest"
output.pictures = false
"""
SCHEMES = "ddt grad div laplacian interpolation snGrad"


class FoamCase:
    """A case folder with one block of `cells`. `kinds` gives the sides that are not plain patches."""

    def __init__(
        self,
        folder: Path,
        corners: list[tuple[float, float, float]],
        cells: str,
        kinds: Mapping[str, str],
        form: str = "",
    ) -> None:
        self.folder = folder
        times = "startTime 0; endTime 1; deltaT 1; writeControl timeStep; writeInterval 1;"
        self.write("controlDict", f"{times} {form}")
        self.write("fvSchemes", " ".join(f"{name}Schemes {{}}" for name in SCHEMES.split()))
        self.write("fvSolution", "")
        vertices = " ".join(f"({x} {y} {z})" for x, y, z in corners)
        block = " ".join(str(corners.index(corner)) for corner in corners)

        def patch(name: str) -> str:
            face = " ".join(block.split()[int(k)] for k in SIDES[name].split())
            return f"{name} {{ type {kinds.get(name, 'patch')}; faces (({face})); }}"

        patches = " ".join(map(patch, SIDES))
        self.write(
            "blockMeshDict",
            f"vertices ({vertices}); blocks (hex ({block}) ({cells}) simpleGrading (1 1 1)); boundary ({patches});",
        )
        self.run("blockMesh")

    def write(self, name: str, text: str) -> None:
        (self.folder / "system").mkdir(parents=True, exist_ok=True)
        header = f"FoamFile {{ version 2.0; format ascii; class dictionary; object {name}; }}"
        (self.folder / "system" / name).write_text(f"{header}\n{text}\n")

    def run(self, *command: str) -> None:
        environment = {"WM_PROJECT_DIR": "/usr/share/openfoam"} | dict(os.environ)
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr

    def assert_areas(self, areas: Mapping[str, float], dimension: int) -> dict[str, Any]:
        case = self.folder / "at-rest.toml"
        walls = {name: {"type": "wall"} for name in areas}
        case.write_text(f'mesh.file = "."\nboundary = {runner.toml(walls)}\n{AT_REST}')
        summary = runner.run(case, self.folder / "output", accept=[0], timeout=300).summary
        assert_equal(summary["dimension"], dimension)
        found = [summary["boundaries"][name]["area"] for name in areas]
        assert_allclose(found, list(areas.values()), rtol=1e-5, err_msg=self.folder.name)
        return summary


def check_forms(folder: Path) -> None:
    for form in "writeFormat ascii;", "writeFormat binary;", "writeFormat ascii; writeCompression on;":
        summary = FoamCase(folder / str(len(form)), CUBOID, "4 3 2", {}, form).assert_areas(AREAS, 3)
        assert_equal([summary["nodes"], summary["cells"]], [5 * 4 * 3, 4 * 3 * 2])


def check_polyhedra(folder: Path) -> None:
    """Refining some cells gives their neighbours further faces, as snappyHexMesh does."""
    for cells, kinds, directions in (
        ("4 3 2", {}, "tan1 tan2 normal"),
        ("4 3 1", {"zmin": "empty", "zmax": "empty"}, "tan1 tan2"),
    ):
        case = FoamCase(folder / f"refined-{len(kinds)}", CUBOID, cells, kinds, "writeFormat binary;")
        case.write(
            "topoSetDict",
            "actions ({ name some; type cellSet; action new; source boxToCell; box (0 0 0) (1 0.6 0.3); });",
        )
        axes = "coordinateSystem global; globalCoeffs { tan1 (1 0 0); tan2 (0 1 0); }"
        case.write(
            "refineMeshDict",
            f"set some; {axes} directions ({directions}); useHexTopology true; geometricCut false; writeMesh false;",
        )
        case.run("topoSet")
        case.run("refineMesh", "-overwrite")
        summary = case.assert_areas({"xmin": 1, "xmax": 1, "ymin": 2, "ymax": 2} if kinds else AREAS, 2 if kinds else 3)
        assert "split at its centre" in str(summary["warnings"])
        assert_allclose(summary["totals"]["mass"], 2 if kinds else 1, rtol=1e-12)


def check_wedges(folder: Path) -> None:
    """A cylinder and a tube of length 2 and radius 1, about the x axis and about the y axis."""
    sine, cosine = math.sin(0.04), math.cos(0.04)
    for inner, turn in (0, 0), (0.5, 0), (0, 1):
        section = (0.0, inner), (2.0, inner), (2.0, 1.0), (0.0, 1.0)
        points = [(x, r * cosine, side * r * sine + 0.0) for side in (-1, 1) for x, r in section]
        corners = [(z, x, y) if turn else (x, y, z) for x, y, z in points]
        kinds = {"zmin": "wedge", "zmax": "wedge"} | ({} if inner else {"ymin": "empty"})
        case = FoamCase(folder / f"wedge-{inner}-{turn}", corners, "4 3 1", kinds)
        ends, inside = math.pi * (1 - inner**2), {"ymin": 4 * math.pi * inner} if inner else {"axis": 0}
        summary = case.assert_areas({"xmin": ends, "xmax": ends, "ymax": 4 * math.pi} | inside, 2)
        assert_equal([summary["nodes"], len(summary["warnings"])], [5 * 4, turn])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for check in check_forms, check_polyhedra, check_wedges:
            check(Path(folder))
    print("ok: the solver read the meshes that OpenFOAM wrote")


if __name__ == "__main__":
    main()
