"""Unstructured meshes, as Gmsh makes them by default. Boundaries are named after their conditions."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from runner import CASES
from suite.meshes import Geometry
from suite.sections import Section, outline


class Side(NamedTuple):
    """A curve from the first of `points` to the next side's: a line, a spline through the others, or an arc."""

    name: str
    points: Sequence[complex]
    centre: complex | None = None


def line(name: str, start: complex) -> Side:
    return Side(name, [start])


def arc(name: str, start: complex, centre: complex = 0) -> Side:
    return Side(name, [start], centre)


def spline(name: str, points: Iterable[complex]) -> Side:
    """The last point is dropped: the next side starts there."""
    return Side(name, list(points)[:-1])


def circle(name: str, radius: float, centre: complex = 0) -> list[Side]:
    return [arc(name, centre + radius * 1j**k, centre) for k in range(4)]


def distance(point: complex) -> str:
    return f"sqrt((x-({point.real:g}))^2+(y-({point.imag:g}))^2)"


def sizes(size: float | str) -> str:
    return (
        f'Field[1] = MathEval; Field[1].F = "{size}"; Background Field = 1;\n'
        "Mesh.MeshSizeExtendFromBoundary = 0; Mesh.MeshSizeFromPoints = 0;\n"
    )


def plane(loops: Sequence[Sequence[Side]], size: float | str, quads: bool = False, extra: str = "") -> Geometry:
    """The region inside the first loop and outside the others. Points and curves count from 1, in order."""
    points: dict[complex, int] = {}
    groups: dict[str, list[int]] = {}
    text: list[str] = []

    def tags(places: Iterable[complex]) -> str:
        return ", ".join(str(points.setdefault(complex(place), len(points) + 1)) for place in places)

    curve = 0
    for number, loop in enumerate(loops, 1):
        for side, following in zip(loop, [*loop[1:], loop[0]], strict=True):
            curve += 1
            middle = [] if side.centre is None else [side.centre]
            kind = "Circle" if middle else "Spline" if len(side.points) > 1 else "Line"
            text.append(f"{kind}({curve}) = {{{tags([*side.points, *middle, following.points[0]])}}};")
            groups.setdefault(side.name, []).append(curve)
        text.append(f"Curve Loop({number}) = {{{curve - len(loop) + 1}:{curve}}};")
    text = [f"Point({tag}) = {{{p.real:.12g}, {p.imag:.12g}, 0}};" for p, tag in points.items()] + text
    text += [f"Plane Surface(1) = {{1:{len(loops)}}};", 'Physical Surface("gas") = {1};']
    text += [f'Physical Curve("{name}") = {{{", ".join(map(str, curves))}}};' for name, curves in groups.items()]
    if quads:
        text.append("Recombine Surface{1};")
    return Geometry("\n".join(text) + "\n" + sizes(size) + extra)


def cylinder(size: float, quads: bool = False, half: bool = False) -> Geometry:
    """Of unit radius, with cells `size` wide on the wall."""
    field = f"{size}+{size * 10 / 3:g}*abs({distance(0)}-1)"
    if not half:
        return plane([circle("far", 50), circle("wall", 1)], field, quads)
    outer = [line("symmetry", 1), arc("far", 50), arc("far", 50j), line("symmetry", -50)]
    return plane([[*outer, arc("wall", -1), arc("wall", 1j)]], field, quads)


def ellipse(thickness: float, quads: bool = False) -> Geometry:
    """With the half-axes 1 and `thickness`."""
    angle = np.linspace(0, np.pi, 61)
    upper = np.cos(angle) + 1j * thickness * np.sin(angle)
    field = f"min(0.04+0.15*abs(sqrt(x^2+(y/{thickness})^2)-1)*{thickness}+0.1*max({distance(0)}-1,0),"
    field += "0.015+0.16*sqrt((abs(x)-1)^2+y^2))"
    return plane([circle("far", 40), [spline("wall", upper), spline("wall", -upper)]], field, quads)


def aerofoil(section: Section, size: float, quads: bool = False, first: float | None = None) -> Geometry:
    """Cells are `size` wide at mid-chord, a fifth of that at the edges. Wall layers, if any, start at `first`."""
    wall = outline(section, 120)
    near = f"{size}+0.2*sqrt(max(abs(x-0.55)-0.55,0)^2+max(abs(y)-0.15,0)^2)"
    field = f"min({near},{size / 5:g}+0.22*min({distance(0)},{distance(1)}))"
    layers = (
        "Field[2] = BoundaryLayer; Field[2].CurvesList = {1, 2}; Field[2].FanPointsList = {1}; Field[2].Quads = 1;\n"
        f"Field[2].Size = {first}; Field[2].Ratio = 1.3; Field[2].Thickness = 0.01; BoundaryLayer Field = 2;\n"
    )
    # The wall comes first so that its tags are known; Gmsh finds the outer loop for itself.
    loops = [[spline("wall", wall[:61]), spline("wall", wall[60:])], circle("far", 50, 0.5)]
    return plane(loops, field, quads, layers if first else "")


def blunt_body(standoff: float, size: float, quads: bool, half: bool, outer: str) -> Geometry:
    """The front of a unit cylinder, inside an ellipse that clears a bow shock at `standoff` from the nose."""
    angle = np.linspace(0, np.pi / 2, 21)
    front = -(1.25 + standoff) * np.cos(angle) + 1j * (1.4 + 3.3 * standoff) * np.sin(angle)
    upper = [line("outflow", 1j * front[-1].imag), arc("wall", 1j)]
    if half:
        return plane([[spline(outer, front), *upper, line("symmetry", -1)]], size, quads)
    whole = np.concatenate([front[:0:-1].conj(), front])
    return plane([[spline(outer, whole), *upper, arc("wall", -1), line("outflow", -1j)]], size, quads)


def ramp(angle: float, height: float, size: float | str, quads: bool = False) -> Geometry:
    """A floor that turns up by `angle` at the origin and ends at x = 1, under a roof that ends at `height`."""
    rise = math.tan(math.radians(angle))
    floor = [line("wall", -0.2), line("wall", 0), line("outflow", 1 + 1j * rise)]
    return plane([[*floor, line("inflow", 1 + 1j * height), line("inflow", -0.2 + 0.25j)]], size, quads)


def expansion_corner(angle: float, size: float, quads: bool = False) -> Geometry:
    """A floor that turns down by `angle` at the origin and runs on for 1.5, with cells `size` wide at the corner."""
    end = 1.5 * complex(math.cos(math.radians(angle)), -math.sin(math.radians(angle)))
    sides = [
        line("wall", -0.3),
        line("wall", 0),
        line("outflow", end),
        line("far", 1.5 + 1j),
        line("inflow", -0.3 + 1j),
    ]
    return plane([sides], f"{size}+{2.5 * size:g}*{distance(0)}", quads)


def scramjet(size: float, quads: bool) -> Geometry:
    return Geometry(f"size = {size}; quads = {int(quads)};\n" + (CASES / "scramjet.geo").read_text())


def solid(shape: str, groups: Sequence[tuple[str, Sequence[float]]], size: float | str) -> Geometry:
    """Tetrahedra in what `shape` builds. Each group takes the faces left that lie in its box, lower corner first."""
    text = f'SetFactory("OpenCASCADE");\n{shape}\nPhysical Volume("gas") = Volume{{:}};\ntaken() = {{}};\n'
    for name, box in groups:
        corners = ", ".join(f"{value + (1e-3 if k > 2 else -1e-3):g}" for k, value in enumerate(box))
        text += f"faces() = Surface In BoundingBox{{{corners}}}; faces() -= taken(); taken() += faces();\n"
        text += f'Physical Surface("{name}") = faces();\n'
    return Geometry(text + sizes(size), 3)


ALL = (-99, -99, -99, 99, 99, 99)
MIRRORS = [("symmetry-y", (-99, 0, -99, 99, 0, 99)), ("symmetry-z", (-99, -99, 0, 99, 99, 0))]


def quarter(end: float) -> str:
    """Volume 1 less volume 2, where y, z > 0 and x < `end`."""
    return (
        f"Box(3) = {{-90, 0, 0, {90 + end}, 90, 90}};\n"
        "BooleanIntersection(4) = {Volume{1}; Delete;}{Volume{3}; Delete;};\n"
        "BooleanDifference{Volume{4}; Delete;}{Volume{2}; Delete;}"
    )


def cone(half_angle: float, reach: float, size: float) -> Geometry:
    """A quarter of a cone of unit length, in a frustum whose base has the radius `reach`."""
    base = math.tan(math.radians(half_angle))
    shape = f"Cone(1) = {{-0.1, 0, 0, 1.1, 0, 0, 0.08, {reach}}}; Cone(2) = {{0, 0, 0, 1, 0, 0, 0, {base:.9f}}};\n"
    groups = [*MIRRORS, ("outflow", (1, -99, -99, 1, 99, 99)), ("wall", (-0.05, -9, -9, 9, 9, 9)), ("far", ALL)]
    return solid(shape + quarter(90), groups, f"{size}+{6.25 * size:g}*sqrt(y^2+z^2)")


def sphere(size: float) -> Geometry:
    """A quarter of a unit sphere, with cells `size` wide on the wall."""
    shape = "Sphere(1) = {0, 0, 0, 15}; Sphere(2) = {0, 0, 0, 1};\n" + quarter(90)
    groups = [*MIRRORS, ("wall", (-2, -2, -2, 2, 2, 2)), ("far", ALL)]
    return solid(shape, groups, f"{size}+0.2*abs(sqrt(x^2+y^2+z^2)-1)")


def sphere_nose(size: float) -> Geometry:
    """A quarter of a unit sphere's front, in room for a hypersonic bow shock, with cells `size` wide at the nose."""
    shape = "Sphere(1) = {0.75, 0, 0, 2.08}; Sphere(2) = {0, 0, 0, 1};\n" + quarter(0)
    groups = [*MIRRORS, ("outflow", (0, -99, -99, 0, 99, 99)), ("wall", (-1.2, -1.3, -1.3, 1, 1.3, 1.3)), ("far", ALL)]
    return solid(shape, groups, f"{size}*(1+1.5*(y^2+z^2))")


def ramp_solid(angle: float, height: float, span: float, size: float) -> Geometry:
    """The region of `ramp`, `span` deep between symmetry planes."""
    rise = math.tan(math.radians(angle))
    corners = [(-0.2, 0), (0, 0), (1, rise), (1, height), (-0.2, 0.25)]
    shape = "".join(f"Point({k}) = {{{x}, {y:.9f}, 0}};\n" for k, (x, y) in enumerate(corners, 1))
    shape += "".join(f"Line({k}) = {{{k}, {k % 5 + 1}}};\n" for k in range(1, 6))
    shape += f"Curve Loop(1) = {{1:5}}; Plane Surface(1) = {{1}}; Extrude {{0, 0, {span}}} {{ Surface{{1}}; }}"
    groups = [
        ("symmetry-near", (-9, -9, 0, 9, 9, 0)),
        ("symmetry-far", (-9, -9, span, 9, 9, span)),
        ("outflow", (1, -9, -9, 1, 9, 9)),
        ("wall", (-9, 0, -9, 9, 0, 9)),
        ("wall-ramp", (0, 0, -9, 1, rise, 9)),
        ("inflow", ALL),
    ]
    return solid(shape, groups, size)
