"""Meshes made for viscous flow. Their thin wall cells must not change the answer. A name ends in the first height."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from suite import checks, geometries, grids, theory
from suite.flow import Flow, Stream
from suite.flows import hypersonic, internal, supersonic, three_d, transonic
from suite.meshes import Mesh
from suite.sections import KarmanTrefftz, Naca0012

KT, NACA = KarmanTrefftz(), Naca0012()


def subsonic(name: str, mesh: Callable[[], Mesh], stream: Stream, lift: tuple[float, float], coarse: bool) -> Flow:
    """A coarse mesh has some 50 cells on the wall, and so about three round the nose."""
    drag, margin = (0.006, 0.1) if coarse else (0.003, 0.05)
    surface = [checks.lift(*lift), checks.drag(-drag, drag), checks.stagnation(stream, margin), checks.attached()]
    return Flow(
        name, mesh, stream, [*surface, checks.iterations(100), *checks.generic(2 * margin, 2 * margin)], edges=[1]
    )


def karman_trefftz(name: str, mesh: Callable[[], Mesh], coarse: bool = True) -> Flow:
    """Prandtl and Glauert's rule gives a lift of 0.284. Thickness adds a little, and the far field takes a little."""
    return subsonic(name, mesh, Stream(0.5, angle=2), (0.26, 0.29) if coarse else (0.27, 0.305), coarse)


def naca(name: str, mesh: Callable[[], Mesh], coarse: bool = True) -> Flow:
    """The subcritical test case, whose lift is 0.333."""
    return subsonic(name, mesh, Stream(0.63, angle=2), (0.305, 0.35), coarse)


def wing(name: str, first: float, span: float = 0.3) -> Flow:
    """The coarse aerofoil, extruded along z."""
    flow = karman_trefftz(name, lambda: grids.extrude(grids.o_mesh(KT, 48, first), span, 2))
    return replace(flow, tables={"reference": {"area": span, "up": [0, 1, 0]}})


def flows() -> Iterator[Flow]:
    for first in ("3e-2", "1e-3", "1e-5"):
        yield karman_trefftz(f"kt-o48-{first}", partial(grids.o_mesh, KT, 48, float(first)))
    yield karman_trefftz("kt-o96-1e-4", partial(grids.o_mesh, KT, 96, 1e-4, 1.3), coarse=False)
    yield karman_trefftz("kt-o64-tri-1e-4", lambda: grids.triangles(grids.o_mesh(KT, 64, 1e-4)))
    yield karman_trefftz("kt-c64-1e-4", partial(grids.c_mesh, KT, 64, 14, 32, 1e-4, fan=0.02))
    yield naca("naca-c64-wake-1e-6", partial(grids.c_mesh, NACA, 64, 16, 44, 1e-6))
    yield naca("naca-layers-1e-5", partial(geometries.aerofoil, NACA, 0.028, first=1e-5))
    yield transonic.naca_m08("naca-m0.8-c113x33-1e-5", partial(grids.c_mesh, NACA, 64, 24, 32, 1e-5), coarse=True)
    yield transonic.naca_m08("naca-m0.8-o96-1e-3", partial(grids.o_mesh, NACA, 96, 1e-3, 1.25, 50), coarse=True)

    wedge = partial(supersonic.ramp_grid, 10, 1.1, 60, grids.wall_layers(1e-5, 0.025))
    yield supersonic.wedge("wedge-m2-1e-5", Stream(2), 10, wedge)
    bump = partial(internal.bump_grid, 64, grids.wall_layers(1e-5, 0.06))
    yield internal.smooth_bump("bump-m0.5-1e-5", bump, Stream(0.5))
    blunt = partial(grids.shock_layer, theory.bow_shock_standoff(6, 1.4), 60, grids.wall_layers(1e-4, 0.035))
    yield hypersonic.bow_shock("bow-m6-1e-4", blunt, Stream(6))

    yield wing("wing-hex-1e-3", 1e-3)
    radii = 1 + grids.geometric(1e-4, 15, 34)
    yield three_d.subsonic_sphere("sphere-m0.3-prism-1e-4", partial(grids.sphere_layers, 12, radii), Stream(0.3))
