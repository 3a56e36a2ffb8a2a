"""Meshes of bodies with bases and blunt noses, and of jets. Each body has a diameter or a chord of 1."""

import cmath
import math

import numpy as np

from suite import geometries
from suite.geometries import ALL, MIRRORS, Side, arc, line, spline
from suite.meshes import Geometry

CONE_LENGTH = 0.5 / math.tan(math.radians(10))
"""Of the Basic Finner's nose. The whole body is 10 long."""
SHIELD, SHOULDER = 1.2, 0.05
"""The radii of a capsule's section."""


def beyond(left: float, right: float, top: float) -> str:
    """The distance from a box that stands on the x axis."""
    return f"sqrt(max(0,max(({left})-x,x-({right})))^2+max(0,sqrt(y^2+z^2)-{top})^2)"


def projectile(size: float) -> Geometry:
    """The Basic Finner without its fins, with cells `size` wide in the dead air."""
    body = [line("wall", 0), line("wall", CONE_LENGTH + 0.5j), line("wall-base", 10 + 0.5j), line("symmetry", 10)]
    outer = [line("far", 20), line("far", 20 + 12j), line("far", -5 + 12j), line("symmetry", -5)]
    return geometries.plane([body + outer], f"{size}*min(1+6*{beyond(9.9, 11.8, 0.55)},4+8*{beyond(0, 12, 0.5)})")


def backward_step(size: float, ducted: bool) -> Geometry:
    """A floor that drops by 1 at x = 0, in a duct that is 2 high ahead of it, or in an open stream."""
    names, top = (("outlet", "wall", "inlet"), 3j) if ducted else (("far",) * 3, 9j)
    floor = [line("wall", -3 + 1j), line("wall-base", 1j), line("wall", 0)]
    sides = [*floor, *map(line, names, (24, 24 + top, -3 + top))]
    return geometries.plane([sides], f"{size}*(1+0.8*{beyond(-0.2, 5, 1.1)})")


def open_aerofoil(size: float, last: float) -> Geometry:
    """A NACA 0012. Its `last` coefficient is 0.1015 with the usual open trailing edge, and 0.1036 closes that."""
    x = (1 + np.cos(np.linspace(0, np.pi, 61))) / 2
    y = 0.6 * (0.2969 * np.sqrt(x) - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - last * x**4)
    upper = x + 1j * np.round(y, 12)
    edge = [line("wall", upper[0].conjugate())] if upper[0].imag else []
    wall = [spline("wall", upper), spline("wall", upper[::-1].conj()), *edge]
    edges = f"min(0.2+8*{geometries.distance(0)},0.1+8*{geometries.distance(1)})"
    field = f"{size}*min({edges},1+8*{beyond(0, 1, 0.1)})"
    return geometries.plane([geometries.circle("far", 40, 0.5), wall], field, extra="Mesh.RandomFactor = 1e-12;")


def shield() -> tuple[list[Side], complex]:
    """A capsule's heat shield and its shoulder up to the widest point, with the shoulder's centre."""
    angle = math.asin((0.5 - SHOULDER) / (SHIELD - SHOULDER))
    rim, centre = (SHIELD - cmath.rect(radius, -angle) for radius in (SHIELD, SHIELD - SHOULDER))
    return [arc("wall", 0, SHIELD), arc("wall", rim, centre)], centre


def forebody(shape: str, size: float, standoff: float) -> Geometry:
    """A `capsule`, a `flat` face or a 70° `cone`, inside a boundary that clears a shock at `standoff`."""
    if shape == "capsule":
        wall, centre = shield()
        end = centre + 1j * SHOULDER
    else:
        rim = 0.5j + (0.5 / math.tan(math.radians(70)) if shape == "cone" else 0)
        wall, end = [line("wall", 0), line("wall", rim)], rim + 0.15
    angle = np.linspace(np.pi / 2, 0, 21)
    front = end.real - (end.real + 1.4 * standoff) * np.cos(angle) + 1j * (0.6 + 2.6 * standoff) * np.sin(angle)
    sides = [*wall, line("outflow", end), spline("far", front), line("symmetry", front[-1])]
    return geometries.plane([sides], f"{size}*(1+4*max(0,y-0.55))")


def whole_capsule(size: float) -> Geometry:
    """With a back shell at 33°, cut off flat, and room for the wake."""
    wall, centre = shield()
    leaving = centre + cmath.rect(SHOULDER, math.radians(57))
    tail = leaving + cmath.rect(0.6, math.radians(-33))
    back = [arc("wall", centre + 1j * SHOULDER, centre), line("wall-base", leaving), line("wall-base", tail)]
    outer = [line("symmetry", tail.real), line("far", 5), line("far", 5 + 3.5j), line("far", 0.3 + 1.6j)]
    sides = [*wall, *back, *outer, line("far", -0.35 + 0.6j), line("symmetry", -0.35)]
    return geometries.plane([sides], f"{size}*(1+3*{beyond(-0.2, 0.2, 0.55)})")


def solid_capsule(size: float) -> Geometry:
    """A quarter of the heat shield and its shoulder."""
    centre = shield()[1]
    rim = SHIELD + (centre - SHIELD) * SHIELD / (SHIELD - SHOULDER)
    points = [0, rim, centre + 1j * SHOULDER, centre.real + 1.05j, -0.25, SHIELD, centre, centre.real]
    shape = "".join(
        f"Point({k}) = {{{p.real:.12g}, {p.imag:.12g}, 0}};\n" for k, p in enumerate(map(complex, points), 1)
    )
    shape += "Circle(1) = {1, 6, 2}; Circle(2) = {2, 7, 3}; Line(3) = {3, 4}; Ellipse(4) = {4, 8, 4, 5};\n"
    shape += "Line(5) = {5, 1}; Curve Loop(1) = {1:5}; Plane Surface(1) = {1};\n"
    shape += "Extrude {{1, 0, 0}, {0, 0, 0}, Pi/2} { Surface{1}; }"
    leaving = ("outflow", (centre.real, -9, -9, centre.real, 9, 9))
    groups = [*MIRRORS, leaving, ("wall", (-0.1, -0.8, -0.8, 1, 0.8, 0.8)), ("far", ALL)]
    return geometries.solid(shape, groups, f"{size}*(1+6*max(0,sqrt(y^2+z^2)-0.5))")


def finned_rocket(size: float) -> Geometry:
    """Half of the Basic Finner. Its wedge fins have blunt trailing edges, only about one cell thick."""
    shape = f"""
Cone(1) = {{0, 0, 0, {CONE_LENGTH}, 0, 0, 0, 0.5}};
Cylinder(2) = {{{CONE_LENGTH}, 0, 0, {10 - CONE_LENGTH}, 0, 0, 0.5}};
Rotate {{{{1, 0, 0}}, {{0, 0, 0}}, -Pi/4}} {{ Volume{{1, 2}}; }}
Point(51) = {{9, -1.5, 0}}; Point(52) = {{10, -1.5, -0.04}}; Point(53) = {{10, -1.5, 0.04}};
Line(51) = {{51, 52}}; Line(52) = {{52, 53}}; Line(53) = {{53, 51}}; Curve Loop(51) = {{51:53}};
Plane Surface(51) = {{51}}; level() = Extrude {{0, 3, 0}} {{ Surface{{51}}; }};
upright() = Rotate {{{{1, 0, 0}}, {{0, 0, 0}}, Pi/2}} {{ Duplicata {{ Volume{{level(1)}}; }} }};
BooleanUnion(10) = {{Volume{{1}}; Delete;}}{{Volume{{2, level(1), upright(0)}}; Delete;}};
Box(11) = {{-20, 0, -20, 50, 20, 40}}; BooleanDifference{{Volume{{11}}; Delete;}}{{Volume{{10}}; Delete;}}"""
    groups = [MIRRORS[0], ("wall-base", (10, -2, -2, 10, 2, 2)), ("wall", (-1, -2, -2, 11, 2, 2)), ("far", ALL)]
    fins = "0.8+3*sqrt(max(0,abs(x-9.5)-0.5)^2+min(abs(y),abs(z))^2+max(0,max(abs(y),abs(z))-1.5)^2)"
    tip = "0.4+0.6*sqrt(x^2+30*(y^2+z^2))"
    return geometries.solid(shape, groups, f"{size}*min(1.5+3*{beyond(0, 11.5, 0.5)},min({fins},{tip}))")


def orifice(size: float, outer: str = "far") -> Geometry:
    """A jet leaves a hole in a flat wall at x = 0."""
    names = ["symmetry", "outlet", outer, "wall", "inflow-jet"]
    sides = list(map(line, names, [0, 12, 12 + 6j, 6j, 0.5j]))
    return geometries.plane([sides], f"{size}*(0.6+0.1*x+1.5*{beyond(0, 4, 1.2)})")


def solid_orifice(size: float) -> Geometry:
    """A quarter of the same."""
    shape = (
        "Cylinder(1) = {0, 0, 0, 12, 0, 0, 6, Pi/2}; Rotate {{1, 0, 0}, {0, 0, 0}, -Pi/2} { Volume{1}; }\n"
        "Disk(20) = {0, 0, 0, 0.5}; Rotate {{0, 1, 0}, {0, 0, 0}, Pi/2} { Surface{20}; }\n"
        "hole() = BooleanIntersection{Surface{20}; Delete;}{Volume{1};};\n"
        "BooleanFragments{Volume{1}; Delete;}{Surface{hole()}; Delete;}"
    )
    ends = [("inflow-jet", (0, -0.6, -0.6, 0, 0.6, 0.6)), ("wall", (0, -9, -9, 0, 9, 9))]
    groups = [*MIRRORS, *ends, ("outlet", (12, -9, -9, 12, 9, 9)), ("far", ALL)]
    return geometries.solid(shape, groups, f"{size}*(0.5+0.2*x+2*{beyond(0, 3, 1)})")


def nozzle_in_air(size: float) -> Geometry:
    """A conical nozzle with a throat of radius 1, an area ratio of 9 and a blunt lip, and the air round it."""
    outer = [line("symmetry", -5), line("far", 36), line("far", 36 + 15j), line("far", 2 + 15j)]
    lip = [line("wall", 2 + 3.3j), line("wall", 7.5 + 3.3j), line("wall", 7.5 + 3j)]
    x = np.linspace(1, -3.5, 19)
    throat = x + 1j * np.where(x > 0, 1 + 0.13 * x**2, 1.5 - 0.5 * np.cos(np.pi * x / 3.5))
    sides = [*outer, *lip, spline("wall", throat), line("wall", throat[-1]), line("inlet", -5 + 2j)]
    return geometries.plane([sides], f"{size}*(1+0.04*abs(x)+0.5*{beyond(-5, 18, 3.3)})")
