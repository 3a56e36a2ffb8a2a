"""Ducts and nozzles, against one-dimensional theory, and the supersonic vortex."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from runner import Floats
from suite import checks, geometries, grids, theory
from suite.flow import Flow, Stream, Tables, sampled_line
from suite.geometries import arc, line, spline
from suite.meshes import Geometry, Grid, Mesh

THROAT, EXIT = 0.05, 0.075
"""Half-heights of a nozzle of unit length, slender enough for one-dimensional theory."""


def loss_free(name: str, mesh: Callable[[], Mesh], stream: Stream, width: float, percent: float = 1) -> Flow:
    """A subsonic duct, which the stream leaves uniform through an outlet of that `width`."""
    flow = checks.mass_flow(stream.density * stream.speed * width, percent)
    return Flow(name, mesh, stream, [flow, *checks.generic(loss=0.03)])


def bump_height(x: Floats) -> Floats:
    return 0.0625 * np.exp(-25 * x**2)


def bump_grid(cells: int, across: Floats) -> Grid:
    x = 1.5 * np.sinh(2 * np.linspace(-1, 1, cells + 1)) / math.sinh(2)
    return grids.channel(x, bump_height, lambda x: np.full_like(x, 0.8), across)


def bump_geometry(quads: bool) -> Geometry:
    x = np.linspace(-1.5, 1.5, 151)
    sides = [spline("wall", x + 1j * bump_height(x)), line("outlet", 1.5), line("wall", 1.5 + 0.8j)]
    return geometries.plane([[*sides, line("inlet", -1.5 + 0.8j)]], f"0.015+0.04*{geometries.distance(0)}", quads)


def smooth_bump(name: str, mesh: Callable[[], Mesh], stream: Stream) -> Flow:
    flow = loss_free(name, mesh, stream, 0.8, 0.5)
    return replace(flow, checks=[checks.drag(-0.001, 0.001), *flow.checks])


def bend() -> Geometry:
    """A duct of unit width that turns a right angle, with straight legs."""
    inner = [line("wall", -2 + 1.5j), arc("wall", 1.5j), line("wall", 1.5), line("outlet", 1.5 - 2.5j)]
    outer = [line("wall", 2.5 - 2.5j), arc("wall", 2.5), line("wall", 2.5j), line("inlet", -2 + 2.5j)]
    return geometries.plane([inner + outer], 0.06, quads=True)


def nozzle_height(x: Floats) -> Floats:
    """The throat is at x = 0.4, and the walls are level at both ends."""
    rise = np.where(
        x < 0.4, THROAT * (1 + np.cos(np.pi * x / 0.4)), (EXIT - THROAT) * (1 + np.cos(np.pi * (1 - x) / 0.6))
    )
    return np.asarray(THROAT + rise / 2)


def nozzle_grid(outlet: str = "outlet") -> Grid:
    names = ("inlet", outlet, "symmetry", "wall")
    return grids.channel(np.linspace(0, 1, 121), np.zeros_like, nozzle_height, np.linspace(0, 1, 11), names)


def nozzle_geometry() -> Geometry:
    x = np.linspace(1, 0, 101)
    wall = spline("wall", x + 1j * nozzle_height(x))
    return geometries.plane([[line("symmetry", 0), line("outlet", 1), wall, line("inlet", 2j * THROAT)]], 0.007)


def choked_flow(stream: Stream) -> checks.Check:
    sonic_flux = stream.density * stream.speed * theory.area_ratio(stream.mach, stream.gamma)
    return checks.mass_flow(sonic_flux * THROAT, 0.5)


def shocked_nozzle(name: str, mesh: Callable[[], Mesh], position: float, gamma: float, si: bool = False) -> Flow:
    """The outlet has the pressure that holds a normal shock at x = `position`."""
    ahead = theory.duct_mach(float(nozzle_height(np.array(position))) / THROAT, gamma, supersonic=True)
    recovery = theory.shock_recovery(ahead, gamma)
    leaving = theory.duct_mach(recovery * EXIT / THROAT, gamma, supersonic=False)
    ratio = theory.total_pressure_ratio(leaving, gamma) / recovery
    stream = Stream(theory.root(lambda mach: theory.total_pressure_ratio(mach, gamma) - ratio, 0, 5), gamma, si=si)
    found = [choked_flow(stream), checks.shock_position(position, 0.02), checks.recovery(recovery, 1)]
    return Flow(name, mesh, stream, [*found, *checks.generic()], sampled_line((0.45, 0.03), (0.95, 0.03)))


def supersonic_nozzle(name: str, gamma: float) -> Flow:
    stream = Stream(theory.duct_mach(EXIT / THROAT, gamma, supersonic=True), gamma)
    leaving = checks.mean("Mexit", "mach", lambda o: o.points[:, 0] > 0.999, stream.mach, 1)
    # As a user would start it: subsonic at the inlet, and supersonic past the throat.
    reservoir = {"density": stream.total_density, "pressure": stream.total_pressure, "mach": 0.3}
    start: Tables = {
        "states": {"reservoir": reservoir},
        "initial": {"regions": [{"where": "x < 0.4", "state": "reservoir"}]},
    }
    found = [choked_flow(stream), leaving, *checks.generic(loss=0.02)]
    return Flow(name, partial(nozzle_grid, "outflow"), stream, found, start)


def vortex(name: str, size: float, quads: bool) -> Flow:
    """Isentropic flow between the radii 1 and 1.384, at Mach 2.25 on the inner wall."""
    temperature = "(1 + 0.2*2.25^2*(1 - 1/(x^2 + y^2)))"
    exact = {
        "density": f"1.4*{temperature}^2.5",
        "pressure": f"{temperature}^3.5",
        "velocity": ["2.25*y/(x^2 + y^2)", "-2.25*x/(x^2 + y^2)"],
    }
    tables: Tables = {
        "states": {"vortex": exact},
        "initial": {"state": "vortex"},
        "boundary": {"inflow": {"type": "inflow", "state": "vortex"}},
        "exact": {"state": "vortex"},
    }
    sides = [arc("wall", 1j), line("outflow", 1), arc("wall", 1.384), line("inflow", 1.384j)]
    coarse = Flow(name, partial(geometries.plane, [sides], 2 * size, quads), Stream(2.25), [], tables)
    found = [checks.density_error(2e-3), checks.order(1.7), *checks.generic(0.02, 0.02)]
    return replace(coarse, mesh=partial(geometries.plane, [sides], size, quads), checks=found, twin=coarse)


def flows() -> Iterator[Flow]:
    yield smooth_bump("bump-m0.5-tri", partial(bump_geometry, quads=False), Stream(0.5))
    yield smooth_bump("bump-m0.1-quad", partial(bump_geometry, quads=True), Stream(0.1, si=True))
    yield loss_free("bend-m0.3-quad", bend, Stream(0.3, 1.3), 1)
    yield loss_free("nozzle-subsonic", nozzle_grid, Stream(0.3), EXIT)
    yield shocked_nozzle("nozzle-shock", nozzle_grid, 0.7, 1.4, si=True)
    yield shocked_nozzle("nozzle-shock-tri-g1.67", nozzle_geometry, 0.78, 5 / 3)
    yield supersonic_nozzle("nozzle-supersonic-g1.2", 1.2)
    yield vortex("vortex-tri", 0.016, quads=False)
    yield vortex("vortex-quad", 0.016, quads=True)
