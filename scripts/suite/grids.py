"""Structured meshes. Boundaries are named after their conditions: see `flow.Stream.condition`."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from runner import Floats, Integers
from suite import theory
from suite.meshes import Grid
from suite.sections import Points, Section, outline


def geometric(first: float, length: float, cells: int) -> Floats:
    """Stations from 0 to `length`, whose spacing grows by one factor from `first`."""
    powers = np.arange(cells)
    growth = theory.root(lambda factor: first * float(np.sum(factor**powers)) - length, 0.5, 4)
    stations = np.concatenate([[0], np.cumsum(growth**powers)])
    return np.asarray(length * stations / stations[-1])


def wall_layers(first: float, largest: float, growth: float = 1.35) -> Floats:
    """Stations from 0 to 1, whose spacing grows from `first` until it is `largest`."""
    stations = [0.0]
    while stations[-1] < 1:
        stations.append(stations[-1] + min(largest, first * growth ** (len(stations) - 1)))
    return np.asarray(np.array(stations) / stations[-1])


def faces(chain: Integers) -> Integers:
    return np.column_stack([chain[:-1], chain[1:]])


def assemble(net: Points, nodes: Integers, sides: Sequence[tuple[str, Integers]]) -> Grid:
    """`nodes` numbers the net's points, with one number on both sides of a cut; `sides` are chains of them."""
    used = np.unique(nodes)
    cells = np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]], axis=-1).reshape(-1, 4)
    boundaries = {
        name: np.searchsorted(used, np.concatenate([faces(chain) for side, chain in sides if side == name]))
        for name, _ in sides
    }
    points = net.ravel()[used]
    return Grid(np.column_stack([points.real, points.imag]), np.searchsorted(used, cells), boundaries)


def numbered(net: Points) -> Integers:
    return np.arange(net.size).reshape(net.shape)


def block(net: Points, left: str, right: str, bottom: str, top: str) -> Grid:
    nodes = numbered(net)
    return assemble(net, nodes, [(left, nodes[0]), (right, nodes[-1]), (bottom, nodes[:, 0]), (top, nodes[:, -1])])


def channel(
    x: Floats,
    floor: Callable[[Floats], Floats],
    roof: Callable[[Floats], Floats],
    across: Floats,
    names: Sequence[str] = ("inlet", "outlet", "wall", "wall"),
) -> Grid:
    """Upright grid lines, each cut at the fractions `across`."""
    y = floor(x)[:, None] + np.outer(roof(x) - floor(x), across)
    return block(np.asarray(x[:, None] + 1j * y, dtype=complex), *names)


def o_mesh(section: Section, cells: int, first: float, growth: float = 1.35, far: float = 22) -> Grid:
    """`first` is in radii of the mapped circle: about twice the height in chords at mid-chord. `far` is in chords."""
    reach = 3.6 * far
    layers = round(math.log(1 + reach * (growth - 1) / first) / math.log(growth))
    net = section.rings(cells, 1 + geometric(first, reach, layers))
    nodes = numbered(net)
    nodes[-1] = nodes[0]
    return assemble(net, nodes, [("wall", nodes[:, 0]), ("far", nodes[:, -1])])


def c_mesh(section: Section, cells: int, wake: int, layers: int, first: float, fan: float = 0, far: float = 50) -> Grid:
    """Sheared parabolic coordinates about a symmetric section.

    The first cell is `first` chords high on the wall, and higher by `fan` for each chord down the wake. With no fan the
    thin cells run on to the far field, as in a mesh for viscous flow.
    """
    upper = outline(section, cells)[cells // 2 :: -1]
    cut = 1 + geometric(abs(upper[-1] - upper[-2]), far, wake)[1:]
    line = np.concatenate([upper.real + 1j * abs(upper.imag), cut])
    focus = 0.008
    base = np.sqrt(line - focus)
    distance = geometric(first, far, layers) + fan * np.outer(np.maximum(line.real - 1, 0), np.arange(layers + 1))
    # The rise in the root plane that covers this distance in the physical one.
    rise = np.sqrt(abs(base[:, None]) ** 2 + distance) - abs(base[:, None])
    half = focus + (base[:, None] + 1j * rise) ** 2
    net = np.concatenate([half[:0:-1].conj(), half])
    nodes = numbered(net)
    nodes[-wake - 1 :, 0] = nodes[wake::-1, 0]
    return assemble(
        net, nodes, [("wall", nodes[wake:-wake, 0]), *(("far", c) for c in (nodes[:, -1], *nodes[[0, -1]]))]
    )


def half_cylinder(cells: int, layers: int, far: float = 40) -> Grid:
    """Polar cells, nearly square, above a symmetry line."""
    net = np.outer(np.exp(1j * np.linspace(0, np.pi, cells + 1)), 1 + geometric(np.pi / cells, far, layers))
    return block(net.astype(complex), "symmetry", "symmetry", "wall", "far")


def shock_layer(standoff: float, cells: int, across: Floats) -> Grid:
    """The front of a unit cylinder, with rings that roughly follow a bow shock at `standoff` from the nose."""
    angle = np.linspace(-np.pi / 2, np.pi / 2, cells + 1)
    nose, shoulder = 1 + 1.5 * standoff, 1.25 + 3.8 * standoff
    # A conic about the cylinder's centre.
    outer = shoulder / (1 + (shoulder / nose - 1) * np.cos(angle))
    net = -np.exp(-1j * angle)[:, None] * (1 + np.outer(outer - 1, across))
    return block(net, "outflow", "outflow", "wall", "inflow")


def triangles(grid: Grid) -> Grid:
    """Splits each quadrilateral along the diagonal that leaves the smaller triangle larger."""

    def area(corners: Integers) -> Floats:
        a, b, c = (grid.points[corners[..., k]] @ np.array([1, 1j]) for k in range(3))
        return np.asarray(((b - a).conj() * (c - a)).imag)

    one, other = grid.cells[:, [[0, 1, 2], [0, 2, 3]]], grid.cells[:, [[0, 1, 3], [1, 2, 3]]]
    sign = np.sign(area(one).sum())
    # The first diagonal wins unless it is much worse, as in the output of most converters.
    keep = (sign * area(one)).min(axis=1) > 0.5 * (sign * area(other)).min(axis=1)
    return Grid(grid.points, np.where(keep[:, None, None], one, other).reshape(-1, 3), grid.boundaries)


def stack(levels: Floats, cells: Integers, edges: dict[str, Integers], bottom: str, top: str) -> Grid:
    """Hexahedra or prisms between copies of a surface mesh, whose points are `levels[k]`."""
    count = levels.shape[1]
    shifts = count * np.arange(len(levels) - 1)

    def sweep(lower: Integers, upper: Integers) -> Integers:
        return np.concatenate([np.hstack([lower, upper + count]) + shift for shift in shifts])

    boundaries = {name: sweep(rows, rows[:, ::-1]) for name, rows in edges.items()}
    boundaries |= {bottom: cells, top: cells + count * len(shifts)}
    return Grid(levels.reshape(-1, 3), sweep(cells, cells), boundaries)


def extrude(grid: Grid, span: float, cells: int) -> Grid:
    """Along z, between two symmetry planes."""
    levels = [np.column_stack([grid.points, np.full(len(grid.points), z)]) for z in np.linspace(0, span, cells + 1)]
    return stack(np.array(levels), grid.cells, grid.boundaries, "symmetry-near", "symmetry-far")


def sphere_layers(cells: int, radii: Floats) -> Grid:
    """Prisms about the quarter of a unit sphere with y, z > 0. `cells` triangles span a right angle."""
    lattice = [(i, j) for j in range(cells + 1) for i in range(j - cells, cells - j + 1)]
    index = {point: k for k, point in enumerate(lattice)}
    surface = [
        [index[side * a, b] for a, b in corners]
        for side in (1, -1)
        for i, j in lattice
        for corners in ([(i, j), (i + 1, j), (i, j + 1)], [(i + 1, j), (i + 1, j + 1), (i, j + 1)])
        if i >= 0 and all(corner in index for corner in corners)
    ]
    # The sine spreads an octahedron's lattice evenly along the great circles.
    points = np.sin(np.pi / 2 / cells * np.array([(i, j, cells - abs(i) - j) for i, j in lattice]))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    span = range(-cells, cells + 1)
    edges = {
        "symmetry-y": faces(np.array([index[i, 0] for i in span])),
        "symmetry-z": faces(np.array([index[i, cells - abs(i)] for i in span])),
    }
    return stack(radii[:, None, None] * points, np.array(surface), edges, "wall", "far")


def forebody(cells: int, body: Sequence[float], outer: Sequence[float], across: Floats) -> Grid:
    """Hexahedra between the fronts of two ellipsoids with these semi-axes, where z > 0. `cells` span 45°."""
    span = range(-cells, cells + 1)
    lattice = [(i, j, k) for i in range(cells + 1) for j in span for k in range(cells + 1) if cells in (i, abs(j), k)]
    index = {point: number for number, point in enumerate(lattice)}

    def sheet(place: Callable[[int, int], tuple[int, int, int]], first: range) -> Integers:
        nodes = np.array([[index[place(a, b)] for b in range(cells + 1)] for a in first])
        return np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]], axis=-1).reshape(-1, 4)

    def rim(place: Callable[[int, int], tuple[int, int, int]]) -> Integers:
        path = [*((-cells, b) for b in range(cells)), *((a, cells) for a in span)]
        path += [(cells, b) for b in reversed(range(cells))]
        return faces(np.array([index[place(a, b)] for a, b in path]))

    sheets = [
        sheet(lambda j, k: (cells, j, k), span)[:, ::-1],
        sheet(lambda j, i: (i, j, cells), span),
        sheet(lambda i, k: (i, cells, k), range(cells + 1)),
        sheet(lambda i, k: (i, -cells, k), range(cells + 1))[:, ::-1],
    ]
    # The tangent spreads a cube's lattice evenly over the sphere.
    directions = np.tan(np.pi / 4 / cells * np.array(lattice)) * [-1, 1, 1]
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    axes = np.array(body) + np.outer(across, np.subtract(outer, body))
    edges = {"symmetry": rim(lambda j, i: (i, j, 0)), "outflow": rim(lambda j, k: (0, j, k))}
    return stack(axes[:, None] * directions, np.concatenate(sheets), edges, "wall", "far")
