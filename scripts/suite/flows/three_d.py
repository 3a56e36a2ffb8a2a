"""Cones, ramps and spheres, on tetrahedra, prisms and hexahedra."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from suite import checks, geometries, grids, theory
from suite.flow import Flow, Stream
from suite.flows import hypersonic, supersonic
from suite.meshes import Mesh


def cone(name: str, stream: Stream, half_angle: float, reach: float, size: float) -> Flow:
    cp = (theory.cone_pressure(stream.mach, half_angle, stream.gamma) - 1) / (stream.gamma / 2 * stream.mach**2)
    # Some ten flat faces span the quarter, and the shock layer is no more cells deep.
    wall = checks.mean("cpwall", "cp", checks.wall_between(0.5, 1), cp, 5)
    found = [wall, checks.least_pressure(), *checks.generic()]
    return Flow(name, partial(geometries.cone, half_angle, reach, size), stream, found)


def subsonic_sphere(name: str, mesh: Callable[[], Mesh], stream: Stream) -> Flow:
    """A quarter of it. The peak speed is Rayleigh's, to the square of the Mach number."""
    peak = theory.isentropic_cp(1.5 + 0.25 * stream.mach**2, stream.mach, stream.gamma)
    surface = [checks.suction_peak(peak, 10), checks.stagnation(stream, 0.1), checks.attached(-0.9, 0.9)]
    found = [checks.drag(-0.05, 0.05), *surface, *checks.generic(0.1, 0.15)]
    return Flow(name, mesh, stream, found, {"reference": {"area": math.pi / 4}})


def flows() -> Iterator[Flow]:
    yield cone("cone10-m2-tet", Stream(2), 10, 0.8, 0.012)
    yield replace(cone("cone15-m3-tet-2ranks", Stream(3, 1.3, si=True), 15, 0.6, 0.0102), ranks=2)

    side = partial(supersonic.ramp_grid, 12, 0.95, 36, np.linspace(0, 1, 25))
    yield supersonic.wedge("ramp-m2.5-hex", Stream(2.5), 12, lambda: grids.extrude(side(), 0.12, 3), 0.06)
    yield supersonic.wedge(
        "ramp-m3-prism", Stream(3), 12, lambda: grids.extrude(grids.triangles(side()), 0.12, 3), 0.06
    )
    yield supersonic.wedge("ramp-m2-tet", Stream(2), 10, partial(geometries.ramp_solid, 10, 1.05, 0.15, 0.035), 0.07)

    yield subsonic_sphere("sphere-m0.2-tet", partial(geometries.sphere, 0.07), Stream(0.2))
    # The shock stands only five cells from the nose.
    yield hypersonic.bow_shock("sphere-m6-tet", partial(geometries.sphere_nose, 0.028), Stream(6), 4)
