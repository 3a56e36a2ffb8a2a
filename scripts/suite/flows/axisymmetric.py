"""Cones, spheres and nozzles, on half of a section through the axis."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from suite import checks, geometries, grids, theory
from suite.flow import Flow, Stream, revolved, sampled_line
from suite.flows import hypersonic, internal, three_d
from suite.geometries import line
from suite.meshes import Geometry, Grid, Mesh
from suite.outcome import Outcome


def cone_geometry(half_angle: float, reach: float, size: float, quads: bool) -> Geometry:
    base = 1 + 1j * math.tan(math.radians(half_angle))
    floor = [line("symmetry", -0.1), line("wall", 0), line("outflow", base)]
    sides = [*floor, line("inflow", 1 + 1j * reach), line("inflow", -0.1 + 0.1j)]
    return geometries.plane([sides], f"{size / 5}+{size}*{geometries.distance(0)}", quads)


def cone_grid(half_angle: float, reach: float, first: float) -> Grid:
    """With thin cells along the cone, and along the axis ahead of it, which is a part of the wall."""
    slope, x = math.tan(math.radians(half_angle)), np.linspace(-0.1, 1, 89)
    names = ("inflow", "outflow", "wall", "inflow")
    across = grids.wall_layers(first, 0.02)
    return grids.channel(
        x, lambda x: slope * np.maximum(x, 0), lambda x: 0.02 + reach * (x + 0.1) + 0.1 * x**2, across, names
    )


def cone(name: str, stream: Stream, half_angle: float, mesh: Callable[[], Mesh]) -> Flow:
    exact = theory.cone_pressure(stream.mach, half_angle, stream.gamma)
    wall = checks.plateau("pwall", "pressure", checks.wall_between(0.4, 0.98), exact, 0.5)
    return Flow(name, mesh, stream, [wall, checks.least_pressure(), *checks.generic()], edges=[0])


def like_solid_twin(flow: Flow, solid: Flow) -> Flow:
    def ratio(o: Outcome) -> float:
        plane, quarter = (
            run.pressure[checks.wall_between(0.5, 1)(run)].mean() for run in (o, checks.converged_twin(o))
        )
        return float(plane / quarter)

    alike = replace(checks.within("p/p3d", ratio, 1, 0.5), needs_twin=True)
    return replace(flow, checks=[*flow.checks, alike], twin=solid)


def bow_shock(stream: Stream, size: float, shape: str, ranks: int = 1) -> Flow:
    """A sphere's shock stands less than half as far off as a cylinder's."""
    standoff = 0.45 * theory.bow_shock_standoff(stream.mach, stream.gamma)
    mesh = partial(geometries.blunt_body, standoff, size, shape == "quad", True, "inflow")
    flow = hypersonic.bow_shock(hypersonic.name_of(stream, shape), mesh, stream)
    if ranks == 1:
        return flow
    return replace(
        flow, name=f"{flow.name}-{ranks}ranks", checks=[*flow.checks, checks.same_as_twin()], ranks=ranks, twin=flow
    )


def subsonic_sphere(name: str, mesh: Callable[[], Mesh], stream: Stream) -> Flow:
    peak = theory.isentropic_cp(1.5 + 0.25 * stream.mach**2, stream.mach, stream.gamma)
    surface = [checks.suction_peak(peak, 3), checks.stagnation(stream), checks.attached(-0.95, 0.95)]
    found = [checks.drag(-0.01, 0.01), *surface, *checks.generic(loss=0.03)]
    return Flow(name, mesh, stream, found, {"reference": {"length": 2}})


def shocked_nozzle(name: str, mesh: Callable[[], Mesh], position: float, gamma: float) -> Flow:
    """The outlet has the pressure that holds a normal shock at x = `position`."""
    throat = internal.THROAT
    ahead = theory.duct_mach((float(internal.nozzle_height(np.array(position))) / throat) ** 2, gamma, supersonic=True)
    recovery = theory.shock_recovery(ahead, gamma)
    leaving = theory.duct_mach(recovery * (internal.EXIT / throat) ** 2, gamma, supersonic=False)
    ratio = theory.total_pressure_ratio(leaving, gamma) / recovery
    stream = Stream(theory.root(lambda mach: theory.total_pressure_ratio(mach, gamma) - ratio, 0, 5), gamma)
    choked = stream.density * stream.speed * theory.area_ratio(stream.mach, gamma) * math.pi * throat**2
    found = [checks.mass_flow(choked, 0.5), checks.shock_position(position, 0.02), checks.recovery(recovery, 1)]
    return Flow(name, mesh, stream, [*found, *checks.generic()], sampled_line((0.45, 0.03), (0.95, 0.03)))


def plane_flows() -> Iterator[Flow]:
    yield cone("cone15-m3-quad", Stream(3, 1.3, si=True), 15, partial(cone_geometry, 15, 0.6, 0.012, True))
    yield cone("cone30-m8-aligned", Stream(8), 30, partial(cone_grid, 30, 0.56, 0.01))
    yield cone("cone20-m2-thin", Stream(2), 20, partial(cone_grid, 20, 0.85, 1e-5))
    yield bow_shock(Stream(3.5), 0.016, "quad")
    yield bow_shock(Stream(5), 0.012, "tri", ranks=3)
    yield bow_shock(Stream(5), 0.015, "quad")
    yield bow_shock(Stream(20, 1.2), 0.012, "tri")
    yield subsonic_sphere("sphere-m0.3-tri", partial(geometries.cylinder, 0.03, half=True), Stream(0.3))
    yield subsonic_sphere("sphere-m0.05-quad", partial(grids.half_cylinder, 64, 48), Stream(0.05))
    yield shocked_nozzle("nozzle-shock", internal.nozzle_grid, 0.6, 1.4)
    yield shocked_nozzle("nozzle-shock-tri-g1.2", internal.nozzle_geometry, 0.62, 1.2)


def flows() -> Iterator[Flow]:
    slender = cone("cone10-m2-tri", Stream(2), 10, partial(cone_geometry, 10, 0.8, 0.012, False))
    yield like_solid_twin(revolved(slender), three_d.cone("cone10-m2-tet", Stream(2), 10, 0.8, 0.012))
    yield from map(revolved, plane_flows())
