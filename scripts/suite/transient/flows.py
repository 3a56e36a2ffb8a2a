"""The transient flows and their checks."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from runner import Floats, Results, Settings

from .measures import Truth, drift, error_ratio, finer_reference, formula, mean_error, on_grid
from .riemann import Primitive, exact_density

WORST_RATIO = 1.3
SYMMETRY, WALL = {"type": "symmetry"}, {"type": "wall"}
SIDES = ("xmin", "xmax", "ymin", "ymax")


@dataclass(frozen=True)
class Measure:
    name: str
    value: Callable[[Results], float]
    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class TransientFlow:
    name: str
    case: str | Mapping[str, Any]
    """A bundled case, or the tables of one."""
    checks: Sequence[Measure]
    settings: Settings = field(default_factory=dict)
    ranks: int = 1


CONSERVED = [Measure(total, partial(drift, total=total), high=1e-12) for total in ("mass", "energy")]


def against(truth: Truth) -> list[Measure]:
    return [
        Measure("L1", lambda run: mean_error(run, truth)),
        Measure("L1/MUSCL", lambda run: error_ratio(run, truth), high=WORST_RATIO),
    ]


def state(density: object, u: object, pressure: object, v: object = 0) -> dict[str, object]:
    return {"density": density, "velocity": [u, v], "pressure": pressure}


def box(
    upper: Sequence[float],
    cells: Sequence[int],
    end: float,
    regions: Mapping[str, object],
    boundary: Mapping[str, object],
    gamma: float = 1.4,
) -> dict[str, Any]:
    """`regions` has a state for each condition. The first holds wherever no later one does."""
    return {
        "mesh": {"box": {"lower": [0] * len(upper), "upper": upper, "cells": cells}},
        "gas": {"gamma": gamma},
        "states": {f"s{k}": value for k, value in enumerate(regions.values())},
        "initial": {
            "state": "s0",
            "regions": [{"where": where, "state": f"s{k}"} for k, where in enumerate(regions) if k],
        },
        "boundary": boundary,
        "time": {"end": end},
    }


def strip(
    length: float, cells: int, end: float, regions: Mapping[str, object], ends: object = None, gamma: float = 1.4
) -> dict[str, Any]:
    """Its ends are far fields of the first and the second state, unless `ends` says otherwise."""
    far = [ends or {"type": "farfield", "state": f"s{k}"} for k in (0, 1)]
    boundary = {"xmin": far[0], "xmax": far[1], "ymin": SYMMETRY, "ymax": SYMMETRY}
    return box([length, length / cells], [cells, 1], end, regions, boundary, gamma)


def tube(
    name: str,
    left: Primitive,
    right: Primitive,
    place: float,
    end: float,
    cells: int = 200,
    length: float = 1,
    gamma: float = 1.4,
    shape: str = "quadrilateral",
) -> TransientFlow:
    def exact(x: Floats, _: Floats) -> Floats:
        return exact_density(left, right, (x - place) / end, gamma)

    def overshoot(run: Results) -> float:
        right_values = exact(np.linspace(0, length, 100_000), np.zeros(1))
        found, low, high = on_grid(run), right_values.min(), right_values.max()
        return float(100 * max(found.max() - high, low - found.min(), 0) / (high - low))

    case = strip(length, cells, end, {"": state(*left), f"x > {place}": state(*right)}, gamma=gamma)
    return TransientFlow(
        name, case, [*against(formula(exact)), Measure("over%", overshoot, high=3)], {"mesh.box.shape": shape}
    )


def blast_radius(run: Results) -> Floats:
    """Of the nodes on the shock's rise."""
    density = run.solution.fields["density"]
    radius = np.linalg.norm(run.solution.points, axis=1)
    return np.asarray(radius[(density > 1.5) & (density < 2.5) & (radius > radius[density.argmax()] - 0.015)])


def round_blast(cell: float) -> list[Measure]:
    radius = Measure("radius", lambda run: float(blast_radius(run).max()), 1 - cell / 2, 1 + 2 * cell)
    return [radius, *CONSERVED]


def mean_density_error(bound: float) -> Measure:
    return Measure("error", lambda run: run.summary["errors"]["density_l1"] / 100, high=bound)


def standard_flows() -> list[TransientFlow]:
    waves = {"": state(3.857143, 2.629369, 10.33333), "x > 1": state("1 + 0.2*sin(5*(x - 5))", 0, 1)}
    blasts = {"": state(1, 0, 0.01), "x < 0.1": state(1, 0, 1000), "x > 0.9": state(1, 0, 100)}
    quadrants = {
        "": state(0.138, 1.206, 0.029, 1.206),
        "x > 0.5": state(0.5323, 0, 0.3, 1.206),
        "y > 0.5": state(0.5323, 1.206, 0.3),
        "min(x, y) > 0.5": state(1.5, 0, 1.5),
    }
    open_box = dict.fromkeys(SIDES, {"type": "outflow"})
    return [
        tube("toro1", (1, 0.75, 1), (0.125, 0, 0.1), 0.3, 0.2),
        tube("toro2", (1, -2, 0.4), (1, 2, 0.4), 0.5, 0.15),
        tube("toro3", (1, 0, 1000), (1, 0, 0.01), 0.5, 0.012),
        tube("toro4", (5.99924, 19.5975, 460.894), (5.99242, -6.19633, 46.095), 0.4, 0.035),
        tube("toro5", (1, -19.59745, 1000), (1, -19.59745, 0.01), 0.8, 0.012),
        tube("lax", (0.445, 0.698, 3.528), (0.5, 0, 0.571), 0.5, 0.13),
        tube("leblanc", (1, 0, 0.2 / 3), (0.001, 0, 2e-10 / 3), 3, 6, cells=450, length=9, gamma=5 / 3),
        tube("noh", (1, 1, 1e-12), (1, -1, 1e-12), 0.5, 0.6, gamma=5 / 3),
        TransientFlow("shu-osher", strip(10, 400, 1.8, waves), against(finer_reference(8))),
        TransientFlow("blast-waves", strip(1, 400, 0.038, blasts, WALL), [*against(finer_reference(8)), *CONSERVED]),
        TransientFlow(
            "sedov", "sedov", [*against(finer_reference(4)), *round_blast(0.03)], {"mesh.box.cells": [40, 40]}
        ),
        TransientFlow("quadrants", box([1, 1], [80, 80], 0.3, quadrants, open_box), against(finer_reference(4))),
        TransientFlow("double-mach", "double-mach", against(finer_reference(4)), {"mesh.box.cells": [120, 30]}),
        TransientFlow("jet", "jet", against(finer_reference(4)), {"mesh.box.cells": [100, 50]}),
    ]


def further_flows() -> list[TransientFlow]:
    explicit: Settings = {"time": {"end": 10}}
    closed = dict.fromkeys(SIDES, SYMMETRY)
    implosion = box([0.3, 0.3], [60, 60], 0.3, {"": state(1, 0, 1), "x + y < 0.1501": state(0.125, 0, 0.14)}, closed)
    mirrored = Measure("asymmetry", lambda run: float(abs(on_grid(run) - on_grid(run).T).max()), high=1e-6)

    # A Mach 6 shock runs along the grid lines, after a ripple that could seed a carbuncle.
    duct = {"": state("1.4 + 1e-3*cos(pi*y)*(x < 20)", 0, 1), "x < 5": state(7.37561, 4.86111, 41.8333)}
    quirk = box([300, 12], [300, 12], 45, duct, closed | {"xmin": {"type": "inflow", "state": "s1"}})
    plane = Measure("ripple", lambda run: float(np.ptp(on_grid(run)[200:], axis=1).max()), high=0.01)

    def in_space(pressure: float) -> dict[str, object]:
        return {"density": 1, "velocity": [0, 0, 0], "pressure": pressure}

    # An eighth of the energy that takes a spherical shock to radius 1 at t = 1.
    hot = {"": in_space(1e-9), "max(x, max(y, z)) < 0.1": in_space(0.4 * 0.851072 / 8 / 0.1**3)}
    sphere = box([1.2] * 3, [12] * 3, 1, hot, closed | {"zmin": SYMMETRY, "zmax": SYMMETRY})
    foot = Measure("foot", lambda run: run.summary["ranges"]["pressure"]["max"] / 12.061, 0.97, 1.04)
    return [
        tube("sod", (1, 0, 1), (0.125, 0, 0.1), 0.5, 0.2, cells=100),
        tube("sod-triangles", (1, 0, 1), (0.125, 0, 0.1), 0.5, 0.2, cells=100, shape="triangle"),
        tube("slow-shock", (3.86, -0.81, 10.33), (1, -3.44, 1), 0.5, 1, cells=100),
        tube("moving-contact", (1.4, 0.1, 1), (1, 0.1, 1), 0.3, 2, cells=100),
        tube("peak", (0.1261192, 8.9047029, 782.92899), (6.591493, 2.2654207, 3.1544874), 0.4, 0.0039, 400, 0.5),
        TransientFlow("vortex", "vortex", [mean_density_error(0.003)], explicit),
        TransientFlow(
            "vortex-triangles",
            "vortex",
            [mean_density_error(0.003)],
            {**explicit, "mesh.box.shape": "triangle"},
            ranks=2,
        ),
        TransientFlow("implosion", implosion, [*against(finer_reference(4)), mirrored, *CONSERVED]),
        TransientFlow("odd-even", quirk, [plane]),
        TransientFlow(
            "double-mach-triangles",
            "double-mach",
            against(finer_reference(4)),
            {"mesh.box.cells": [120, 30], "mesh.box.shape": "triangle"},
        ),
        TransientFlow(
            "sedov-triangles", "sedov", round_blast(0.03), {"mesh.box.cells": [40, 40], "mesh.box.shape": "triangle"}
        ),
        TransientFlow("sedov-hexahedra", sphere, round_blast(0.1)),
        TransientFlow("sedov-tetrahedra", sphere, round_blast(0.1), {"mesh.box.shape": "tetrahedron"}),
        TransientFlow("forward-step", "forward-step", [foot], {"mesh.parameters.size": 0.025}),
        TransientFlow(
            "rayleigh-taylor",
            "rayleigh-taylor",
            [*against(finer_reference(2)), CONSERVED[0]],
            {"mesh.box.cells": [24, 96], "time.end": 1.5},
        ),
    ]
