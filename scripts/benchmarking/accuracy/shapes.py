"""Coarse first meshes. Adaptation keeps to a spline through their walls' nodes, so only curved walls are fine."""

from collections.abc import Sequence

import numpy as np

from suite import geometries, theory
from suite.geometries import ALL, MIRRORS, distance, line, spline
from suite.meshes import Geometry

NACA_END = 1.0089304115
"""Where the NACA 0012's own formula closes."""
DUCT_EXIT = 0.6


def naca0012() -> Geometry:
    """Vassberg and Jameson's section, with the far field at 150 chords."""
    x = NACA_END * (1 + np.cos(np.linspace(0, np.pi, 401))) / 2
    y = 0.6 * (0.2969 * np.sqrt(x) - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1015 * x**4)
    upper = x + 1j * np.round(y, 9)
    # One spline round the nose: two would meet there at an angle.
    wall = spline("wall", np.concatenate([upper, upper[-2::-1].conj()]))
    near = "0.04+0.4*sqrt(max(abs(x-0.5)-0.5,0)^2+max(abs(y)-0.06,0)^2)"
    field = f"min({near},min(0.002+0.2*{distance(0)}+0.2*max({distance(0)}-0.2,0),0.01+0.4*{distance(1)}))"
    return geometries.plane([geometries.circle("far", 150, 0.5), [wall]], field)


def diamond(half_angle: float) -> Geometry:
    ridge = 0.5j * theory.slope(half_angle)
    outer = [line("inflow", -0.2), line("outflow", 1.3 - 1.4j), line("inflow", 1.3 + 1.4j)]
    wall = [line("wall", point) for point in (0, 0.5 + ridge, 1, 0.5 - ridge)]
    return geometries.plane([outer, wall], "0.05+0.15*abs(y)")


def contraction() -> Geometry:
    """Half of a duct. Its straight ends are so long that the gas leaves it uniform."""
    x = np.linspace(1, 0, 41)
    roof = x + 1j * (DUCT_EXIT + (1 - DUCT_EXIT) * (1 + np.cos(np.pi * x)) / 2)
    ends = [line("wall", 1j), line("inlet", -2 + 1j), line("symmetry", -2), line("outlet", 3)]
    sides = [*ends, line("wall", 3 + 1j * DUCT_EXIT), spline("wall", roof)]
    return geometries.plane([sides], "0.05+0.15*sqrt(max(abs(x-0.5)-0.5,0)^2+max(0.6-y,0)^2)")


def quarter(outline: Sequence[complex], wall: complex, size: str) -> Geometry:
    """A polygon, turned by 90° about the x axis. The wall is what lies between the origin and the corner `wall`."""
    count = len(outline)
    shape = "".join(f"Point({k}) = {{{p.real:.12g}, {p.imag:.12g}, 0}};\n" for k, p in enumerate(outline, 1))
    shape += "".join(f"Line({k}) = {{{k}, {k % count + 1}}};\n" for k in range(1, count + 1))
    shape += f"Curve Loop(1) = {{1:{count}}}; Plane Surface(1) = {{1}};\n"
    shape += "Extrude {{1, 0, 0}, {0, 0, 0}, Pi/2} { Surface{1}; }"
    reach = 1.2 * wall.imag
    return geometries.solid(
        shape, [*MIRRORS, ("wall", (0, -reach, -reach, wall.real, reach, reach)), ("far", ALL)], size
    )


def sizes_round_cone(half_angle: float, edges: float, tip: float, growth: float, largest: float) -> str:
    """`edges` cells span a quarter of a cone of unit length and of the cylinder behind it, from x = `tip` on."""
    slope = theory.slope(half_angle)
    wall = f"{np.pi / 2 * slope / edges:g}*min(max(x,{tip}),1)"
    away = f"sqrt(min(x,0)^2+max(sqrt(y^2+z^2)-{slope:g}*min(max(x,0),1),0)^2)"
    return f"min({wall}+{growth}*{away},{largest})"


def solid_cone(half_angle: float, reach: float) -> Geometry:
    """A quarter of a cone of unit length, in a frustum whose base has the radius `reach`."""
    base = 1 + 1j * theory.slope(half_angle)
    outline = [-0.1, 0, base, 1 + 1j * reach, -0.1 + 0.1j]
    return quarter(outline, base, sizes_round_cone(half_angle, 7, 0.04, 0.4, 0.15))
