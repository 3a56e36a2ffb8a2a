"""Oblique shocks, fans and slip lines, against their exact relations, and the scramjet."""

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from runner import Floats
from suite import checks, geometries, grids, theory
from suite.checks import Check
from suite.flow import Flow, Stream, Tables, sampled_line
from suite.geometries import line
from suite.meshes import Grid, Mesh
from suite.theory import Jet, slope


def ray(angle: float) -> complex:
    return cmath.rect(1, math.radians(angle))


def ramp_grid(angle: float, height: float, cells: int, across: Floats) -> Grid:
    """The region of `geometries.ramp`. `cells` must be a multiple of 6, to put a node on the corner."""
    return grids.channel(
        np.linspace(-0.2, 1, cells + 1),
        lambda x: slope(angle) * np.maximum(x, 0),
        lambda x: 0.25 + (height - 0.25) * (x + 0.2) / 1.2,
        across,
        ("inflow", "outflow", "wall", "inflow"),
    )


def wedge(name: str, stream: Stream, angle: float, mesh: Callable[[], Mesh], depth: float | None = None) -> Flow:
    """A ramp from the origin to x = 1. A 3D mesh gives the `depth` at which to sample, and has cells twice as wide."""
    shock = theory.turn(stream.mach, angle, stream.gamma)
    slack, z = (1, []) if depth is None else (2, [depth])
    middle = 0.85 * (1 + 1j * (slope(angle) + slope(shock.angle)) / 2)
    y = 0.7 * slope(shock.angle)
    found = [
        checks.mean("pwall", "pressure", checks.wall_between(0.4, 0.95), shock.pressure, slack),
        checks.mean("rho", "density", checks.disc(middle, 0.025 * slack), shock.density, 2 * slack),
        checks.shock_position(0.7, 0.025 * slack),
        checks.overshoot(shock.pressure, 10),
        checks.least_pressure(),
    ]
    sample = sampled_line([0.5, y, *z], [min(0.9, 0.99 * y / slope(angle)), y, *z])
    return Flow(name, mesh, stream, [*found, *checks.generic()], sample, edges=[0])


def plain_wedge(name: str, stream: Stream, angle: float, size: float, quads: bool = False) -> Flow:
    height = slope(theory.turn(stream.mach, angle, stream.gamma).angle) + 0.2
    return wedge(name, stream, angle, partial(geometries.ramp, angle, height, size, quads))


def corner(name: str, stream: Stream, angle: float, size: float, quads: bool, percent: float) -> Flow:
    """The corner leaves a layer of entropy on the wall in any scheme, so the Mach number is judged within the fan."""
    behind, halfway = (theory.turn(stream.mach, -share * angle, stream.gamma) for share in (1, 0.5))
    end = 1.5 * ray(-angle).real
    inside = checks.disc(ray(theory.mach_angle(halfway.mach) - angle / 2), 0.05)
    found = [
        checks.mean("pwall", "pressure", checks.wall_between(end / 2, end), behind.pressure, percent),
        checks.mean("Mfan", "mach", inside, halfway.mach, 2),
        checks.overshoot(1, 3),
    ]
    mesh = partial(geometries.expansion_corner, angle, size, quads)
    return Flow(name, mesh, stream, [*found, *checks.generic(0.1)], edges=[0])


def diamond(name: str, stream: Stream, half_angle: float) -> Flow:
    ridge = 0.5j * slope(half_angle)
    corners = [0, 0.5 + ridge, 1, 0.5 - ridge]
    outer = [line("inflow", -0.2), line("outflow", 1.3 - 1.4j), line("inflow", 1.3 + 1.4j)]
    mesh = partial(geometries.plane, [outer, [line("wall", point) for point in corners]], "0.014+0.05*abs(y)")
    lift, drag = theory.diamond_coefficients(stream.mach, half_angle, stream.angle, stream.gamma)
    forces = [checks.coefficient("lift", lift, 2), checks.coefficient("drag", drag, 3)]
    return Flow(name, mesh, stream, [*forces, *checks.generic()], edges=corners)


def state_behind(stream: Stream, wave: theory.Wave, angle: float) -> dict[str, float]:
    pressure, density = stream.pressure * wave.pressure, stream.density * wave.density
    return {"density": density, "pressure": pressure, "mach": wave.mach, "angle": angle}


def reflected_shock() -> Flow:
    """The bundled case at its full size."""
    stream, turned = Stream(2.9), theory.deflection(2.9, 29, 1.4)
    first = theory.shock_at(2.9, 29, 1.4)
    second = theory.turn(first.mach, turned, 1.4)
    both = theory.Wave(second.mach, first.pressure * second.pressure, first.density * second.density)
    regions = [
        {"where": f"y > 1 - x*{slope(29)}", "state": "top"},
        {"where": f"y < (x - {1 / slope(29)})*{slope(second.angle - turned)}", "state": "reflected"},
    ]
    top = {"type": "inflow", "state": "top", "regions": [{"where": "x < 1e-9", "state": "stream"}]}
    tables: Tables = {
        "states": {"top": state_behind(stream, first, -turned), "reflected": state_behind(stream, both, 0)},
        "boundary": {"inflow-top": top},
        "exact": {"state": "stream", "regions": regions},
    }
    names = ("inflow", "outflow", "wall", "inflow-top")
    mesh = partial(grids.channel, np.linspace(0, 4.1, 241), np.zeros_like, np.ones_like, np.linspace(0, 1, 81), names)
    found = [checks.density_error(0.041), Check("rhomax", lambda o: o.density.max(), high=2.695)]
    return Flow("reflected-shock", mesh, stream, [*found, *checks.generic()], tables)


def slip_line() -> Flow:
    """Glaz and Wardlaw's steady Riemann problem: a shock, a slip line and a fan."""
    stream = Stream(2.4)
    heading, fan, shock = theory.slip_line(Jet(2.4, 1, 0), Jet(4, 0.25, 0), 1.4)
    regions = [{"where": "y > 0", "state": "upper"}]
    tables: Tables = {
        "states": {"upper": {"density": 0.5 * stream.density, "pressure": 0.25, "mach": 4}},
        "initial": {"regions": regions},
        "boundary": {"inflow": {"type": "inflow", "state": "stream", "regions": regions}},
    }
    # An odd number of rows puts the jump midway between two nodes.
    x, across = np.linspace(0, 1, 51), np.linspace(0, 1, 72)
    names = ("inflow", "outflow", "wall", "wall")
    mesh = partial(grids.channel, x, lambda x: 0 * x - 0.55, lambda x: 0 * x + 0.55, across, names)
    above = checks.disc(0.9 * ray((heading + shock.angle) / 2), 0.025)
    below = checks.disc(0.9 * ray(heading - theory.mach_angle(fan.mach) / 2), 0.05)
    found = [
        checks.plateau("pslip", "pressure", checks.disc(0.85 * ray(heading), 0.06), fan.pressure, 2),
        checks.mean("rho-above", "density", above, 0.5 * shock.density, 2),
        checks.mean("rho-below", "density", below, fan.density, 2),
        checks.least_pressure(0.95 * 0.25),
        checks.mass_balance(),
    ]
    return Flow("slip-line", mesh, stream, found, tables)


def crossing_shocks(name: str, stream: Stream, lower: float, upper: float) -> Flow:
    """Ramps of unequal angle on the floor and roof of a channel, whose shocks cross and leave a slip line."""
    floor, roof = (theory.turn(stream.mach, angle, stream.gamma) for angle in (lower, upper))
    jets = Jet(floor.mach, floor.pressure, lower), Jet(roof.mach, roof.pressure, -upper)
    heading, wave, _ = theory.slip_line(*jets, stream.gamma)
    crossing = (1 + 1j * slope(floor.angle)) / (slope(floor.angle) + slope(roof.angle))
    end = crossing.real + 0.55
    corners = [-0.1, 0, end * (1 + 1j * slope(lower)), 1j + end * (1 - 1j * slope(upper)), 1j, -0.1 + 1j]
    sides = list(map(line, ["wall", "wall", "outflow", "wall", "wall", "inflow"], corners))
    pressure = floor.pressure * wave.pressure
    found = [
        checks.plateau("pslip", "pressure", checks.disc(crossing + 0.42 * ray(heading), 0.06), pressure, 3),
        checks.overshoot(pressure, 10),
        checks.least_pressure(),
    ]
    mesh = partial(geometries.plane, [sides], 0.02, quads=True)
    return Flow(name, mesh, stream, [*found, *checks.generic()], edges=[0, 1j])


def forward_step(name: str, stream: Stream) -> Flow:
    """In an open stream, where the bow shock has a steady place and the step's foot has the pitot pressure."""
    corners = [-0.45, 0, 0.2j, 0.4 + 0.2j, 0.4 + 1.4j, -0.45 + 0.5j]
    sides = list(map(line, ["symmetry", "wall", "wall", "outflow", "inflow", "inflow"], corners))
    mesh = partial(geometries.plane, [sides], f"0.008+0.022*{geometries.distance(0.15j)}", quads=True)
    found = [checks.nose_pressure(stream, 2, nose=0), checks.attached(0.15, 0.4), *checks.generic(0.1)]
    return Flow(name, mesh, stream, found, edges=[0.2j])


def scramjet(name: str, mach: float, size: float, quads: bool, leak: float = 1e-8) -> Flow:
    stream = Stream(mach)
    exact = 7 * stream.density * stream.speed
    flow = Check("flow", lambda o: abs(o.run.summary["boundaries"]["outlet"]["mass_flow"] / exact - 1), high=leak)
    # Above Mach 4 the shocks reach the struts late, and the fans from x = 8.9 on do thin the gas below the inflow.
    end = 8.9 if mach > 4 else math.inf
    least = Check("rhomin", lambda o: o.density[o.points[:, 0] < end].min(), low=0.99)
    found = [flow, least, checks.total_enthalpy(), checks.total_pressure_gain()]
    tables = {"boundary": {"inlet": stream.condition("inflow"), "outlet": stream.condition("outflow")}}
    return Flow(name, partial(geometries.scramjet, size, quads), stream, found, tables)


def flows() -> Iterator[Flow]:
    yield plain_wedge("wedge-m1.5-tri", Stream(1.5), 8, 0.025)
    yield plain_wedge("wedge-m3-quad-g1.67", Stream(3, 5 / 3), 15, 0.016, quads=True)
    yield plain_wedge("wedge-m4-tri-g1.2", Stream(4, 1.2, si=True), 20, 0.014)
    yield corner("corner10-m2-tri", Stream(2), 10, 0.014, False, 1)
    yield corner("corner25-m2-tri-g1.3", Stream(2, 1.3), 25, 0.012, False, 4)
    yield corner("corner45-m3-quad", Stream(3), 45, 0.008, True, 25)
    yield diamond("diamond-m2-tri", Stream(2, angle=3), 6)
    yield reflected_shock()
    yield slip_line()
    yield crossing_shocks("crossing-shocks-m3-quad", Stream(3), 7, 10)
    yield forward_step("step-m3-quad", Stream(3))
    yield scramjet("scramjet-m4-quad", 4, 0.16, quads=True)
    yield replace(scramjet("scramjet-m6-tri-3ranks", 6, 0.18, quads=False), ranks=3)

    bundled = scramjet("scramjet-m3-bundled", 3, 0.07, quads=True, leak=1e-9)
    peak = Check("rhomax", lambda o: o.density.max(), low=5.2)
    yield replace(bundled, checks=[peak, checks.iterations(25), *bundled.checks])
