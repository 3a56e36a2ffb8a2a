"""OpenFOAM's rhoCentralFoam, with local time steps. Its residual stalls, so it runs once, to a time cap."""

import os
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path

import numpy as np

from runner import Floats

from .mesh import HEXAHEDRON, LINE, PRISM, PYRAMID, QUAD, TETRAHEDRON, TRIANGLE, Mesh
from .problems import GAMMA, Boundary, State
from .solver import Snapshot, Solver, Timing, measure

STEPS_PER_SNAPSHOT = 200
TIMED_OUT = 124
EMPTY = "frontAndBack"
GMSH_TYPES = {TRIANGLE: 2, QUAD: 3, TETRAHEDRON: 4, HEXAHEDRON: 5, PRISM: 6, PYRAMID: 7}

DICTIONARIES = {
    "system/controlDict": f"""
        application rhoCentralFoam; startFrom startTime; startTime 0; stopAt endTime; endTime 999999; deltaT 1;
        writeControl timeStep; writeInterval {STEPS_PER_SNAPSHOT}; writeFormat binary; runTimeModifiable false;
        maxCo 0.2; rDeltaTSmoothingCoeff 1; maxDeltaT 1;""",
    "system/fvSchemes": """
        fluxScheme Kurganov;
        ddtSchemes { default localEuler; }
        gradSchemes { default Gauss linear; }
        divSchemes { default none; div(tauMC) Gauss linear; }
        laplacianSchemes { default Gauss linear corrected; }
        interpolationSchemes {
            default linear; reconstruct(rho) vanLeer; reconstruct(U) vanLeerV; reconstruct(T) vanLeer;
        }
        snGradSchemes { default corrected; }""",
    "system/fvSolution": 'solvers { "(rho|rhoU|rhoE)" { solver diagonal; } }',
    # This gas has T = 1.4 p / rho.
    "constant/thermophysicalProperties": """
        thermoType {
            type hePsiThermo; mixture pureMixture; transport const; thermo hConst;
            equationOfState perfectGas; specie specie; energy sensibleInternalEnergy;
        }
        mixture { specie { molWeight 11640.258; } thermodynamics { Cp 2.5; Hf 0; } transport { mu 0; Pr 1; } }""",
    "constant/turbulenceProperties": "simulationType laminar;",
}
DIMENSIONS = {"p": "[1 -1 -2 0 0 0 0]", "T": "[0 0 0 1 0 0 0]", "U": "[0 1 -1 0 0 0 0]"}


def write_dictionary(file: Path, body: str, kind: str = "dictionary") -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f"FoamFile {{ version 2.0; format ascii; class {kind}; object {file.name}; }}\n{body}\n")


def uniform(field: str, state: State) -> str:
    velocity = f"({' '.join(map(str, state.velocity))})"
    return "uniform " + str({"p": state.pressure, "T": GAMMA * state.pressure / state.density, "U": velocity}[field])


def condition(field: str, boundary: Boundary) -> str:
    if boundary.state is None:
        return "type slip;" if field == "U" and boundary.kind != "outflow" else "type zeroGradient;"
    value = uniform(field, boundary.state)
    if boundary.kind == "inflow":
        return f"type fixedValue; value {value};"
    kind = {"p": "freestreamPressure", "T": "freestream", "U": "freestreamVelocity"}[field]
    return f"type {kind}; freestreamValue {value}; value {value};"


def solid(mesh: Mesh) -> Mesh:
    """A 2D mesh becomes one layer of cells. Prisms take Gmsh's order of corners."""
    if mesh.dimension == 3:
        cells = [(kind, [n[k] for k in (0, 2, 1, 3, 5, 4)] if kind == PRISM else n) for kind, n in mesh.cells]
        return Mesh(mesh.points, cells, mesh.boundaries)

    def lifted(nodes: list[int]) -> list[int]:
        return [node + len(mesh.points) for node in nodes]

    extruded = {LINE: QUAD, TRIANGLE: PRISM, QUAD: HEXAHEDRON}
    points = np.vstack([np.insert(mesh.points, 2, z, axis=1) for z in (0, 1)])
    sides = {name: [(QUAD, n + lifted(n[::-1])) for _, n in faces] for name, faces in mesh.boundaries.items()}
    sides[EMPTY] = mesh.cells + [(kind, lifted(nodes)) for kind, nodes in mesh.cells]
    return Mesh(points, [(extruded[kind], nodes + lifted(nodes)) for kind, nodes in mesh.cells], sides)


def write_gmsh(mesh: Mesh, file: Path) -> None:
    """Format 2.2, which gmshToFoam reads. Group 1 holds the cells."""
    groups = [mesh.cells, *mesh.boundaries.values()]
    elements = [
        f"{GMSH_TYPES[kind]} 2 {group} {group} {' '.join(str(node + 1) for node in nodes)}"
        for group, members in enumerate(groups, start=1)
        for kind, nodes in members
    ]
    sections = {
        "PhysicalNames": [f'2 {group} "{name}"' for group, name in enumerate(mesh.boundaries, start=2)],
        "Nodes": [f"{number} {x} {y} {z}" for number, (x, y, z) in enumerate(mesh.points.tolist(), start=1)],
        "Elements": [f"{number} {element}" for number, element in enumerate(elements, start=1)],
    }
    text = "".join("\n".join([f"${name}", str(len(rows)), *rows, f"$End{name}\n"]) for name, rows in sections.items())
    file.write_text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + text)


class OpenFoam(Solver):
    name, program = "OpenFOAM", "rhoCentralFoam"
    on_cells = True
    repeated = False

    @cached_property
    def environment(self) -> Mapping[str, str]:
        """Debian's package does not tell its programs where their files are."""
        return {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ, "PWD": str(self.folder)}

    @cached_property
    def order(self) -> list[int]:
        """Cells sorted along x, so that neighbours are close in memory."""
        mesh = self.problem.mesh
        return sorted(range(len(mesh.cells)), key=lambda cell: mesh.points[mesh.cells[cell][1], 0].mean())

    def prepare(self) -> None:
        problem, mesh = self.problem, self.problem.mesh
        for name, body in DICTIONARIES.items():
            write_dictionary(self.folder / name, body)
        ordered = Mesh(mesh.points, [mesh.cells[cell] for cell in self.order], mesh.boundaries)
        write_gmsh(solid(ordered), self.folder / "mesh.msh")
        measure(["gmshToFoam", "mesh.msh"], self.folder, environment=self.environment)
        patches = self.folder / "constant/polyMesh/boundary"
        patches.write_text(re.sub(rf"({EMPTY}\s*{{\s*type\s+)patch", r"\1empty", patches.read_text()))
        for field, dimensions in DIMENSIONS.items():
            conditions = " ".join(f"{name} {{ {condition(field, it)} }}" for name, it in problem.boundaries.items())
            body = f"""
                dimensions {dimensions};
                internalField {uniform(field, problem.initial)};
                boundaryField {{ {conditions} {EMPTY} {{ type empty; }} }}"""
            write_dictionary(self.folder / "0" / field, body, "volVectorField" if field == "U" else "volScalarField")

    def solve(self) -> Timing:
        self.prepare()
        command = ["timeout", "--foreground", str(self.time_cap), self.program]
        cost = measure(command, self.folder, (0, TIMED_OUT), self.environment)
        clock = re.findall(r"^ExecutionTime = (\S+) s", (self.folder / "log").read_text(), re.MULTILINE)
        if len(clock) <= STEPS_PER_SNAPSHOT:
            raise RuntimeError(f"only {len(clock)} steps fit in the time cap")
        return Timing(cost, False, dict(enumerate(map(float, clock), start=1)), clock_is_cpu=True)

    def trace(self, timing: Timing) -> Iterator[Snapshot]:
        for step in range(STEPS_PER_SNAPSHOT, len(timing.clock), STEPS_PER_SNAPSHOT):
            yield self.snapshot(step, self.read(f"{step}/rho"), self.read(f"{step}/p"))

    def read(self, name: str) -> Floats:
        data = (self.folder / name).read_bytes()
        start = data.index(b"(", data.index(b"internalField")) + 1
        values = np.empty(len(self.order))
        values[self.order] = np.frombuffer(data, np.float64, len(values), start)
        return values
