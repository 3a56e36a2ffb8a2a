"""The bundled cases, described so that a peer can solve them too."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

import runner
from runner import Floats

from . import mesh
from .mesh import Mesh

GAMMA = 1.4
LARGER_SCRAMJET_SIZE = 0.0377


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
    case: str
    mesh: Mesh
    initial: State
    boundaries: Mapping[str, Boundary]
    su2: Mapping[str, object]
    """The options with which SU2 does best here."""
    settings: runner.Settings = field(default_factory=dict)
    exact_density: Callable[[Floats, Floats], Floats] | None = None
    forces: Mapping[str, tuple[float, float]] = field(default_factory=dict)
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


def aerofoil(file: Path, scratch: Path) -> Problem:
    """In units of the free stream, since the threshold of SU2's limiter has dimensions."""
    grid = mesh.read(file, scratch)
    walls = [face for name, faces in grid.boundaries.items() if name != "farfield" for face in faces]
    if not walls or "farfield" not in grid.boundaries:
        raise SystemExit(f"error: {file} needs a boundary named farfield, and another for the aerofoil")
    mach, cos, sin = 0.8, math.cos(math.radians(1.25)), math.sin(math.radians(1.25))
    stream = State(1, (mach * cos, mach * sin, 0), 1 / GAMMA)
    dynamic_pressure = mach**2 / 2
    return Problem(
        f"NACA 0012, {len(grid.cells):,} cells",
        "aerofoil",
        replace(grid, boundaries={"aerofoil": walls, "farfield": grid.boundaries["farfield"]}),
        stream,
        {"aerofoil": WALL, "farfield": Boundary("farfield", stream)},
        # Multigrid pays on this case.
        su2={
            "LIMITER_ITER": 35,
            "MGLEVEL": 3,
            "MGCYCLE": "V_CYCLE",
            "MG_PRE_SMOOTH": "(1, 1, 1, 1)",
            "MG_DAMP_RESTRICTION": 0.9,
            "MG_DAMP_PROLONGATION": 0.9,
        },
        settings={"states.freestream": {"density": 1, "velocity": stream.velocity[:2], "pressure": stream.pressure}},
        forces={
            "lift": (-sin / dynamic_pressure, cos / dynamic_pressure),
            "drag": (cos / dynamic_pressure, sin / dynamic_pressure),
        },
    )


def ramp(scratch: Path) -> Problem:
    """With cells half as wide as the bundled mesh's, on which start-up would be most of the time."""
    grid = mesh.read(runner.CASES / "ramp-3d.geo", scratch, "-3", "-setnumber", "size", "0.025")
    stream = State(1.4, (2, 0, 0), 1)
    walls = {"floor": WALL, "ramp": WALL, "roof": SYMMETRY, "sides": SYMMETRY}
    return Problem(
        f"3D ramp, {len(grid.cells):,} mixed cells",
        "ramp-3d",
        grid,
        stream,
        {"inlet": Boundary("inflow", stream), "outlet": OUTFLOW, **walls},
        su2={"LIMITER_ITER": 25},
        exact_density=lambda x, y: stream.density * np.where(y < (x - 0.3) * slope(39.31393184), 1.4584256129, 1),
    )


def catalogue(aerofoil_mesh: Path) -> dict[str, Callable[[Path], Problem]]:
    """Each problem is made on demand, in a scratch folder."""
    return {
        "scramjet": lambda scratch: scramjet(runner.CASES / "scramjet.msh", scratch, 45),
        "scramjet-fine": lambda scratch: scramjet(runner.scramjet_mesh(LARGER_SCRAMJET_SIZE), scratch, 60),
        "reflected-shock": lambda _: reflected_shock(),
        "aerofoil": lambda scratch: aerofoil(aerofoil_mesh, scratch),
        "ramp-3d": ramp,
    }
