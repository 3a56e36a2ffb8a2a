"""A transient case on a 2D box, in rhoCentralFoam."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from runner import Floats
from suite.transient.box_case import BoxCase

from .openfoam import DICTIONARIES, DIMENSIONS, write_dictionary
from .problems import GAMMA
from .solver import Cost, measure

FACES = {"xmin": "0 4 7 3", "xmax": "1 2 6 5", "ymin": "0 1 5 4", "ymax": "3 7 6 2"}


def values(field: str, state: Floats, vector: str = "({} {} 0)") -> list[str]:
    """`state` has a row each for density, two velocities and pressure."""
    density, u, v, pressure = state.reshape(4, -1)
    if field == "U":
        return [vector.format(*pair) for pair in zip(u.tolist(), v.tolist(), strict=True)]
    return list(map(str, (pressure if field == "p" else GAMMA * pressure / density).tolist()))


class OpenFoamBox:
    """Its boundaries may be walls, periodic, or uniform states with at most one region."""

    program = "rhoCentralFoam"

    def __init__(self, case: BoxCase, folder: Path) -> None:
        self.case, self.folder = case, folder
        self.centres = [(axis[1:] + axis[:-1]) / 2 for axis in case.axes]
        self.environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ, "PWD": str(folder)}
        dictionaries = DICTIONARIES | {
            "system/fvSchemes": DICTIONARIES["system/fvSchemes"].replace("localEuler", "Euler"),
            "system/blockMeshDict": self.blocks(),
            "system/controlDict": f"""
                application rhoCentralFoam; startFrom startTime; startTime 0; stopAt endTime; endTime {case.end};
                deltaT {case.end / 1e4}; adjustTimeStep yes; maxCo 0.2; maxDeltaT {case.end}; runTimeModifiable false;
                writeControl adjustableRunTime; writeInterval {case.end}; writeFormat binary;""",
        }
        for name, body in dictionaries.items():
            write_dictionary(folder / name, body)
        measure(["blockMesh"], folder, environment=self.environment)
        initial = case.state(case.settings["initial"], self.centres[0][None, :], self.centres[1][:, None], 0)
        for field, dimensions in DIMENSIONS.items():
            kind, cells = "vector" if field == "U" else "scalar", values(field, initial)
            conditions = " ".join(f"{side} {{ {self.condition(field, side)} }}" for side in FACES)
            body = f"""
                dimensions {dimensions};
                internalField nonuniform List<{kind}> {len(cells)} ({" ".join(cells)});
                boundaryField {{ {conditions} defaultFaces {{ type empty; }} }}"""
            write_dictionary(folder / "0" / field, body, f"vol{kind.title()}Field")

    def boundary(self, side: str) -> Mapping[str, Any]:
        found: Mapping[str, Any] = self.case.settings["boundary"].get(side, {"type": "periodic"})
        return found

    def blocks(self) -> str:
        x, y = self.case.axes
        corners = [f"({x[i]} {y[j]} {z})" for z in (0, 1) for i, j in ((0, 0), (-1, 0), (-1, -1), (0, -1))]
        sides = ""
        for side, face in FACES.items():
            opposite = side[0] + ("max" if side.endswith("min") else "min")
            kind = f"cyclic; neighbourPatch {opposite}" if self.boundary(side)["type"] == "periodic" else "patch"
            sides += f"{side} {{ type {kind}; faces (({face})); }} "
        block = f"hex (0 1 2 3 4 5 6 7) ({len(x) - 1} {len(y) - 1} 1) simpleGrading (1 1 1)"
        return f"vertices ({' '.join(corners)}); blocks ({block}); boundary ({sides});"

    def condition(self, field: str, side: str) -> str:
        boundary = self.boundary(side)
        if boundary["type"] == "periodic":
            return "type cyclic;"
        if boundary["type"] == "wall":
            return "type slip;" if field == "U" else "type zeroGradient;"

        def value(table: Mapping[str, Any], vector: str) -> str:
            return values(field, self.case.state({"state": table["state"]}, np.zeros(1), np.zeros(1), 0), vector)[0]

        fixed = f"value uniform {value(boundary, '({} {} 0)')};"
        for region in boundary.get("regions", []):
            where = region["where"].replace("x", "pos().x()").replace("*t", "*time()")
            inside, outside = (value(table, "vector({}, {}, 0)") for table in (region, boundary))
            return f'type exprFixedValue; valueExpr "({where}) ? {inside} : {outside}"; {fixed}'
        return f"type fixedValue; {fixed}"

    def solve(self) -> Cost:
        shutil.rmtree(self.folder / f"{self.case.end:g}", ignore_errors=True)
        return measure([self.program], self.folder, environment=self.environment)

    def density(self) -> Floats:
        """Indexed by x, then y."""
        data, (x, y) = (self.folder / f"{self.case.end:g}" / "rho").read_bytes(), self.centres
        start = data.index(b"(", data.index(b"internalField")) + 1
        return np.frombuffer(data, np.float64, len(x) * len(y), start).reshape(len(y), len(x)).T
