"""Bodies from Mach 0.01 to 0.4, against potential flow."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from suite import checks, geometries, grids, theory
from suite.flow import Flow, Stream
from suite.meshes import Mesh
from suite.sections import KarmanTrefftz


def smooth_body(name: str, mesh: Callable[[], Mesh], stream: Stream, peak: float, half: bool = False) -> Flow:
    """A body 2 long with no sharp edge: it has no lift and no drag, and its least cp is `peak`."""
    forces = [checks.drag(-0.025, 0.025)] if half else [checks.lift(-0.1, 0.1), checks.drag(-0.05, 0.05)]
    surface = [checks.suction_peak(peak, 5), checks.stagnation(stream), checks.attached(-0.95, 0.95)]
    return Flow(name, mesh, stream, [*forces, *surface, *checks.generic(0.1, 0.1)], {"reference": {"area": 2}})


def cylinder(name: str, mesh: Callable[[], Mesh], stream: Stream, half: bool = False) -> Flow:
    speed = theory.cylinder_peak_speed(stream.mach, stream.gamma)
    return smooth_body(name, mesh, stream, theory.isentropic_cp(speed, stream.mach, stream.gamma), half)


def aerofoil(name: str, section: KarmanTrefftz, mesh: Callable[[KarmanTrefftz], Mesh], stream: Stream) -> Flow:
    # The margin allows for the far field, which has no vortex, and for Prandtl and Glauert's rule.
    lift = checks.coefficient("lift", section.lift(stream.angle) / math.sqrt(1 - stream.mach**2), 5)
    surface = [lift, checks.drag(-0.004, 0.004), checks.stagnation(stream), checks.attached()]
    return Flow(name, partial(mesh, section), stream, [*surface, *checks.generic(0.1, 0.1)], edges=[1])


def flows() -> Iterator[Flow]:
    yield cylinder("cylinder-m0.01-tri", partial(geometries.cylinder, 0.03), Stream(0.01))
    yield cylinder("cylinder-m0.1-quad", partial(geometries.cylinder, 0.03, quads=True), Stream(0.1))
    yield cylinder("half-cylinder-m0.05-polar", partial(grids.half_cylinder, 64, 32), Stream(0.05, si=True), half=True)
    yield cylinder(
        "half-cylinder-m0.3-tri", partial(geometries.cylinder, 0.04, half=True), Stream(0.3, 5 / 3), half=True
    )
    peak = theory.karman_tsien(1 - (1 + 0.4) ** 2, 0.2)
    yield smooth_body("ellipse-m0.2-tri", partial(geometries.ellipse, 0.4), Stream(0.2), peak)

    o_mesh = partial(grids.o_mesh, cells=96, first=0.03, growth=1.15, far=50)
    triangles, quads = (partial(geometries.aerofoil, size=0.02, quads=quads) for quads in (False, True))
    cambered = KarmanTrefftz(-0.07 + 0.05j, 1.93)
    yield aerofoil("joukowski-m0.1-o", KarmanTrefftz(-0.1, 2), o_mesh, Stream(0.1, angle=4))
    yield aerofoil("kt-m0.02-o", cambered, o_mesh, Stream(0.02, angle=2))
    yield aerofoil("kt-m0.15-tri", cambered, triangles, Stream(0.15, angle=3, si=True))
    yield aerofoil("kt-m0.4-quad", KarmanTrefftz(-0.05, 1.93), quads, Stream(0.4, 1.3, 2))
