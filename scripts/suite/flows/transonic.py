"""Flows with a supersonic pocket, against the spread of published Euler solutions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from suite import checks, geometries, grids
from suite.checks import Check
from suite.flow import Flow, Stream, sampled_line
from suite.meshes import Grid, Mesh
from suite.sections import Naca0012

Range = tuple[float, float]


def naca(name: str, mesh: Callable[[], Mesh], stream: Stream, lift: Range, drag: Range, coarse: bool = False) -> Flow:
    margin = 0.1 if coarse else 0.05
    surface = [checks.lift(*lift), checks.drag(*drag), checks.stagnation(stream, margin), checks.attached()]
    return Flow(name, mesh, stream, [*surface, *checks.generic(margin)], edges=[1])


def naca_m08(name: str, mesh: Callable[[], Mesh], coarse: bool = False, si: bool = False) -> Flow:
    return naca(name, mesh, Stream(0.8, angle=1.25, si=si), (0.325, 0.37), (0.020, 0.0245), coarse)


def arc_bump_grid() -> Grid:
    """Ni's channel, with a circular arc 10% thick from x = 0 to 1."""
    radius = (0.5**2 + 0.1**2) / 0.2
    ends = grids.geometric(1 / 40, 1, 20)[1:]
    x = np.concatenate([-ends[::-1], np.linspace(0, 1, 41), 1 + ends])
    return grids.channel(
        x,
        lambda x: np.sqrt(radius**2 - np.minimum(abs(x - 0.5), 0.5) ** 2) - (radius - 0.1),
        np.ones_like,
        grids.geometric(0.02, 1, 24),
    )


def flows() -> Iterator[Flow]:
    triangles = partial(geometries.aerofoil, Naca0012(), 0.016)
    quads = partial(geometries.aerofoil, Naca0012(), 0.018, quads=True)
    o_mesh = partial(grids.o_mesh, Naca0012(), 128, 0.03, 1.16, 50)
    yield naca_m08("naca-m0.8-tri", triangles, si=True)
    yield replace(naca_m08("naca-m0.8-o-2ranks", o_mesh), ranks=2)
    # Fine meshes give a drag of 0.0083. This one is not symmetric, so its lift is an error of the scheme.
    yield naca("naca-m0.8-level-quad", quads, Stream(0.8), (-0.01, 0.01), (0.007, 0.0105))
    yield naca("naca-m0.85-tri", triangles, Stream(0.85, angle=1), (0.33, 0.41), (0.052, 0.062))

    # The shock stands at about 72% of the chord, behind a Mach number of 1.3 to 1.45.
    bump = [checks.shock_position(0.72, 0.05), Check("Mmax", lambda o: o.mach.max(), 1.25, 1.5), *checks.generic()]
    yield Flow("bump-m0.675", arc_bump_grid, Stream(0.675), bump, sampled_line((0.5, 0.11), (0.85, 0.11)), edges=[0, 1])
