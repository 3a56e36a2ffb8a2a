"""The steady flows of the benchmark, described so that a peer can solve them too."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np

import runner
from runner import Floats
from suite import grids
from suite.meshes import Geometry

from . import mesh
from .mesh import Mesh

GAMMA = 1.4
LARGER_SCRAMJET_SIZE = 0.0377
WING_SIZE = 0.0232
FOREBODY_CELLS = 24

# It pays in subsonic flow, but only in version 7.
SU2_MULTIGRID = {
    "MGLEVEL": 3,
    "MGCYCLE": "V_CYCLE",
    "MG_PRE_SMOOTH": "(1, 1, 1, 1)",
    "MG_DAMP_RESTRICTION": 0.9,
    "MG_DAMP_PROLONGATION": 0.9,
}
SU2_JST = {"CONV_NUM_METHOD_FLOW": "JST", "MUSCL_FLOW": "NO"}
# SU2 8.5 stalls on the scramjet with every scheme of second order that we tried. These options come nearest.
SU2_8_SCRAMJET = {
    "SLOPE_LIMITER_FLOW": "VAN_ALBADA_EDGE",
    "ENTROPY_FIX_COEFF": 0.1,
    "CFL_ADAPT_PARAM": "(0.5, 1.5, 2.5, 20, 0.5)",
    "LIMITER_ITER": 1_000_000,
    "ITER": 300,
}


@dataclass(frozen=True)
class State:
    density: float
    velocity: tuple[float, float, float]
    pressure: float


@dataclass(frozen=True)
class Boundary:
    kind: str
    """As in a case file."""
    state: State | None = None


@dataclass(frozen=True)
class Problem:
    title: str
    case: str | Path
    mesh: Mesh
    initial: State
    boundaries: Mapping[str, Boundary]
    su2: Mapping[str, object]
    """The options with which SU2 7.3.1 does best here."""
    su2_8: Mapping[str, object] = field(default_factory=dict)
    """The changes to those for SU2 8.5."""
    settings: runner.Settings = field(default_factory=dict)
    exact_density: Callable[[Floats, Floats], Floats] | None = None
    forces: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """Figures to report, each the product of the force on the walls with this vector."""

    def named(self, kind: str) -> list[str]:
        return [name for name, boundary in self.boundaries.items() if boundary.kind == kind]


WALL, SYMMETRY, OUTFLOW = Boundary("wall"), Boundary("symmetry"), Boundary("outflow")


def slope(degrees: float) -> float:
    return math.tan(math.radians(degrees))


def scramjet(file: Path, scratch: Path, freeze_limiter_at: int) -> Problem:
    grid = mesh.read(file, scratch)
    stream = State(1, (3, 0, 0), 1 / GAMMA)
    return Problem(
        f"Scramjet, {len(grid.cells):,} quadrilaterals",
        "scramjet",
        grid,
        stream,
        {"inlet": Boundary("inflow", stream), "wall": WALL, "outlet": OUTFLOW},
        su2={"LIMITER_ITER": freeze_limiter_at},
        su2_8=SU2_8_SCRAMJET,
        forces={"wall force": (1, 0)},
    )


def reflected_shock(rows: int = 80, freeze_limiter_at: int = 50) -> Problem:
    left = State(1, (2.9, 0, 0), 1 / GAMMA)
    top = State(1.6999662911, (2.6193420995, -0.5063202555, 0), 1.5281936259)

    def density(x: Floats, y: Floats) -> Floats:
        reflected = y < (x - 1 / slope(29)) * slope(23.27909965)
        return np.select([reflected, y > 1 - x * slope(29)], [2.6872266282, top.density], left.density)

    return Problem(
        f"Reflected shock, {3 * rows}×{rows}",
        "reflected-shock",
        mesh.rectangle(4.1, 1, 3 * rows, rows),
        left,
        {"xmin": Boundary("inflow", left), "ymax": Boundary("inflow", top), "ymin": WALL, "xmax": OUTFLOW},
        su2={"LIMITER_ITER": freeze_limiter_at},
        exact_density=density,
    )


def free_stream(mach: float, degrees: float, dimension: int) -> tuple[State, dict[str, tuple[float, ...]]]:
    """A stream at this angle toward y, and the vectors that give lift and drag over its dynamic pressure."""
    cos, sin, dynamic_pressure = math.cos(math.radians(degrees)), math.sin(math.radians(degrees)), mach**2 / 2
    forces = {
        "lift": (-sin / dynamic_pressure, cos / dynamic_pressure, 0)[:dimension],
        "drag": (cos / dynamic_pressure, sin / dynamic_pressure, 0)[:dimension],
    }
    return State(1, (mach * cos, mach * sin, 0), 1 / GAMMA), forces


def aerofoil(file: Path, scratch: Path) -> Problem:
    """In units of the free stream, since the threshold of SU2's limiter has dimensions."""
    grid = mesh.read(file, scratch)
    walls = [face for name, faces in grid.boundaries.items() if name != "farfield" for face in faces]
    if not walls or "farfield" not in grid.boundaries:
        raise SystemExit(f"error: {file} needs a boundary named farfield, and another for the aerofoil")
    stream, forces = free_stream(0.8, 1.25, grid.dimension)
    return Problem(
        f"NACA 0012, {len(grid.cells):,} cells",
        "aerofoil",
        replace(grid, boundaries={"aerofoil": walls, "farfield": grid.boundaries["farfield"]}),
        stream,
        {"aerofoil": WALL, "farfield": Boundary("farfield", stream)},
        su2={"LIMITER_ITER": 35, **SU2_MULTIGRID},
        su2_8={"MGLEVEL": 0},
        settings={"states.freestream": {"density": 1, "velocity": stream.velocity[:2], "pressure": stream.pressure}},
        forces=forces,
    )


def half_model(title: str, grid: Mesh, kinds: Mapping[str, str], flow: tuple[float, float], scratch: Path) -> Problem:
    """`flow` is the Mach number and the angle."""
    stream, forces = free_stream(*flow, grid.dimension)
    boundaries = {name: Boundary(kind, stream if kind == "farfield" else None) for name, kind in kinds.items()}
    tables = {
        "mesh": {"file": "mesh.su2"},
        "states": {"stream": asdict(stream)},
        "initial": {"state": "stream"},
        "boundary": {
            name: {"type": it.kind} | ({"state": "stream"} if it.state else {}) for name, it in boundaries.items()
        },
    }
    case = runner.write_case(scratch / "case.toml", tables)
    return Problem(f"{title}, {len(grid.points):,} nodes", case, grid, stream, boundaries, su2={}, forces=forces)


def wing(scratch: Path, size: float = WING_SIZE) -> Problem:
    text = (runner.CASES / "wing-adapted.geo").read_text()
    grid = mesh.read(Geometry(f"size = {size};\n{text}", 3).file(), scratch)
    kinds = {"wing": "wall", "plane": "symmetry", "farfield": "farfield"}
    problem = half_model("Wing at Mach 0.84 on tetrahedra", grid, kinds, (0.84, 3), scratch)
    su2_8 = {"MGLEVEL": 0, "NUM_METHOD_GRAD": "GREEN_GAUSS"}
    return replace(problem, su2={"LIMITER_ITER": 50, **SU2_MULTIGRID}, su2_8=su2_8)


def forebody(scratch: Path, cells: int = FOREBODY_CELLS) -> Problem:
    across = grids.geometric(0.2 / cells, 1, round(2.4 * cells))
    grid = mesh.read(grids.forebody(cells, (2, 1, 1), (2.6, 3.8, 3.8), across).file(), scratch)
    kinds = {"wall": "wall", "symmetry": "symmetry", "outflow": "outflow", "far": "farfield"}
    problem = half_model("Forebody at Mach 2 on hexahedra", grid, kinds, (2, 5), scratch)
    return replace(problem, su2=SU2_JST, su2_8={"LINEAR_SOLVER_ITER": 2})


def catalogue(aerofoil_mesh: Path) -> dict[str, Callable[[Path], Problem]]:
    """Each problem is made on demand, in a scratch folder."""
    return {
        "scramjet": lambda scratch: scramjet(runner.CASES / "scramjet.msh", scratch, 45),
        "scramjet-fine": lambda scratch: scramjet(runner.scramjet_mesh(LARGER_SCRAMJET_SIZE), scratch, 60),
        "reflected-shock": lambda _: reflected_shock(),
        "aerofoil": lambda scratch: aerofoil(aerofoil_mesh, scratch),
        "wing": wing,
        "forebody": forebody,
    }
