"""Attached flows on three meshes each, with an error that must fall."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from suite import checks, geometries, grids, ladder, theory
from suite.checks import Measure
from suite.flow import Flow, Stream, Tables, revolved
from suite.flows import axisymmetric, internal, supersonic
from suite.meshes import Mesh
from suite.outcome import Outcome
from suite.sections import KarmanTrefftz


def wall_loss(o: Outcome) -> float:
    """The mean error of total pressure on the walls of a flow with no shock."""
    return float(abs(o.total_pressure_change[o.wall & o.regular]).mean())


def density_error(o: Outcome) -> float:
    return float(o.run.summary["errors"]["density_l1"] / o.flow.stream.density)


def wall_pressure_error(exact: float, low: float, high: float) -> Measure:
    return lambda o: float(abs(o.pressure[checks.wall_between(low, high)(o)] / exact - 1).mean())


def refined(
    name: str,
    mesh: Callable[[float], Mesh],
    stream: Stream,
    error: tuple[Measure, float],
    tables: Tables | None = None,
    step: float = ladder.PLANE_STEP,
) -> Flow:
    """`mesh` takes a multiple of the finest cell size, and `error` has its bound on the finest mesh."""

    def at(scale: float) -> Flow:
        return Flow(f"ladder-{name}", partial(mesh, scale), stream, [checks.mass_balance()], tables or {}, edges=[1])

    return ladder.ladder(at, ladder.falls(*error), step)


def wedge(name: str, stream: Stream, angle: float, mesh: Callable[[float], Mesh], most: float, step: float) -> Flow:
    shock = theory.turn(stream.mach, angle, stream.gamma)
    behind = [{"where": f"y < x*{theory.slope(shock.angle)}", "state": "behind"}]
    tables: Tables = {
        "states": {"behind": supersonic.state_behind(stream, shock, angle)},
        "exact": {"state": "stream", "regions": behind},
    }
    return refined(name, mesh, stream, (density_error, most), tables, step)


def ramp_of_hexahedra(scale: float) -> Mesh:
    side = supersonic.ramp_grid(12, 0.95, 6 * round(12 / scale), np.linspace(0, 1, round(48 / scale) + 1))
    return grids.extrude(side, 0.12, round(6 / scale))


def vortex(quads: bool) -> Flow:
    def at(scale: float) -> Flow:
        flow = internal.vortex("", 0.008 * scale, quads)
        return Flow(f"ladder-vortex-{'quad' if quads else 'tri'}", flow.mesh, flow.stream, [], flow.tables)

    return ladder.ladder(at, ladder.falls(density_error, 2e-4))


def flows() -> Iterator[Flow]:
    plane, solid, section = ladder.PLANE_STEP, ladder.SOLID_STEP, KarmanTrefftz(-0.07 + 0.05j, 1.93)
    yield wedge("wedge-m2-tri", Stream(2), 10, lambda k: geometries.ramp(10, 1.05, 0.009 * k), 4e-3, plane)
    yield wedge("wedge-m6-quad", Stream(6), 15, lambda k: geometries.ramp(15, 0.65, 0.007 * k, True), 1.2e-2, plane)
    yield wedge("ramp-m2.5-hex", Stream(2.5), 12, ramp_of_hexahedra, 8e-4, solid)
    fan = wall_pressure_error(theory.turn(2.5, -15, 1.4).pressure, 0.1, 1.4), 4e-4
    yield refined("corner15-m2.5", lambda k: geometries.expansion_corner(15, 0.006 * k), Stream(2.5), fan)
    yield from map(vortex, (False, True))
    yield refined("cylinder-m0.2", lambda k: geometries.cylinder(0.016 * k, half=True), Stream(0.2), (wall_loss, 0.011))
    rings = partial(grids.o_mesh, section, far=50)
    yield refined(
        "kt-m0.4", lambda k: rings(round(200 / k), 0.015 * k, 1 + 0.05 * k), Stream(0.4, angle=3), (wall_loss, 0.02)
    )
    sphere = refined("sphere-m0.4", lambda k: geometries.cylinder(0.016 * k, half=True), Stream(0.4), (wall_loss, 5e-3))
    yield revolved(sphere)
    cone = wall_pressure_error(theory.cone_pressure(2.5, 20, 1.4), 0.1, 0.98), 1.5e-3
    yield revolved(
        refined("cone20-m2.5", lambda k: axisymmetric.cone_geometry(20, 0.8, 0.01 * k, False), Stream(2.5), cone)
    )
