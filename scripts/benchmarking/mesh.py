"""One mesh for every solver, kept in SU2's format, and the integrals that judge a solution on it."""

import itertools
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from runner import Floats, Integers

# VTK's numbers and corner orders, which SU2 shares.
LINE, TRIANGLE, QUAD, TETRAHEDRON, HEXAHEDRON, PRISM, PYRAMID = 3, 5, 9, 10, 12, 13, 14

# Each cell as a square or cube with some corners merged; the last coordinate varies fastest.
AS_CUBE = {
    TRIANGLE: [0, 2, 1, 2],
    QUAD: [0, 3, 1, 2],
    TETRAHEDRON: [0, 3, 2, 3, 1, 3, 2, 3],
    HEXAHEDRON: [0, 4, 3, 7, 1, 5, 2, 6],
    PRISM: [0, 3, 2, 5, 1, 4, 2, 5],
    PYRAMID: [0, 4, 3, 4, 1, 4, 2, 4],
}

Element = tuple[int, list[int]]
"""A type and its nodes."""


@dataclass(frozen=True)
class Mesh:
    points: Floats
    cells: list[Element]
    boundaries: dict[str, list[Element]]

    @property
    def dimension(self) -> int:
        return int(self.points.shape[1])

    def write(self, file: Path) -> None:
        def rows(elements: list[Element]) -> Iterator[str]:
            return (" ".join(map(str, [kind, *nodes])) for kind, nodes in elements)

        lines = [f"NDIME= {self.dimension}", f"NELEM= {len(self.cells)}", *rows(self.cells)]
        lines += [f"NPOIN= {len(self.points)}", *(" ".join(map(repr, point)) for point in self.points.tolist())]
        lines.append(f"NMARK= {len(self.boundaries)}")
        for name, faces in self.boundaries.items():
            lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(faces)}", *rows(faces)]
        file.write_text("\n".join(lines) + "\n")


def read(file: Path, scratch: Path, *gmsh_options: str) -> Mesh:
    """Gmsh converts, or meshes, whatever is not in SU2's format."""
    if file.suffix.lower() != ".su2":
        converted = scratch / "converted.su2"
        subprocess.run(["gmsh", "-v", "1", file, *(gmsh_options or ["-0"]), "-o", converted], check=True)
        file = converted
    lines = (line for raw in file.read_text().splitlines() if (line := raw.partition("%")[0].strip()))
    corners = {LINE: 2} | {kind: len(set(nodes)) for kind, nodes in AS_CUBE.items()}

    def rows(count: str) -> Iterator[list[str]]:
        return (line.split() for line in itertools.islice(lines, int(count.split()[0])))

    def elements(count: str) -> list[Element]:
        return [(int(kind), list(map(int, nodes[: corners[int(kind)]]))) for kind, *nodes in rows(count)]

    dimension, name, points, cells, boundaries = 0, "", [], [], {}
    for line in lines:
        key, _, value = line.partition("=")
        match key.strip():
            case "NDIME":
                dimension = int(value)
            case "NELEM":
                cells = elements(value)
            case "NPOIN":
                points = [row[:dimension] for row in rows(value)]
            case "MARKER_TAG":
                name = value.strip()
            case "MARKER_ELEMS":
                boundaries[name] = elements(value)
    return Mesh(np.array(points, dtype=float), cells, boundaries)


def rectangle(width: float, height: float, columns: int, rows: int) -> Mesh:
    x, y = np.meshgrid(np.linspace(0, width, columns + 1), np.linspace(0, height, rows + 1), indexing="ij")
    node = np.arange(x.size).reshape(x.shape)
    quads = np.stack([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]], axis=-1).reshape(-1, 4)
    sides = {"xmin": node[0], "xmax": node[-1], "ymin": node[:, 0], "ymax": node[:, -1]}
    return Mesh(
        np.column_stack([x.ravel(), y.ravel()]),
        [(QUAD, quad) for quad in quads.tolist()],
        {name: [(LINE, list(pair)) for pair in itertools.pairwise(side.tolist())] for name, side in sides.items()},
    )


class Quadrature:
    """The midpoint rule on an even division of each cell, which suits a jump better than Gauss points."""

    def __init__(self, mesh: Mesh) -> None:
        divisions = 6 if mesh.dimension == 2 else 3
        along = (np.arange(divisions) + 0.5) / divisions
        value, slope = np.column_stack([1 - along, along]), np.tile([-1.0, 1.0], (divisions, 1))

        def basis(differentiated: int | None) -> Floats:
            product = np.ones((1, 1))
            for axis in range(mesh.dimension):
                product = np.kron(product, slope if axis == differentiated else value)
            return product

        self.corners: Integers = np.array([[nodes[k] for k in AS_CUBE[kind]] for kind, nodes in mesh.cells])
        self.basis = basis(None)
        positions = mesh.points[self.corners]
        jacobians = np.stack([basis(axis) @ positions for axis in range(mesh.dimension)], axis=-1)
        self.points: Floats = self.basis @ positions
        self.weights: Floats = np.abs(np.linalg.det(jacobians)) / len(self.basis)

    def distance(self, values: Floats, on_cells: bool, exact: Floats) -> float:
        """The L1 norm of the difference from `exact`, which is given at `self.points`."""
        sampled = values[:, None] if on_cells else values[self.corners] @ self.basis.T
        return float((self.weights * np.abs(sampled - exact)).sum())


class Surface:
    """Boundary faces, each with its cell and its outward area vector."""

    def __init__(self, mesh: Mesh, names: Iterable[str]) -> None:
        self.faces = [nodes for name in names for _, nodes in mesh.boundaries[name]]
        cells_at: dict[int, set[int]] = {node: set() for face in self.faces for node in face}
        for index, (_, nodes) in enumerate(mesh.cells):
            for node in cells_at.keys() & nodes:
                cells_at[node].add(index)
        self.cells = [set.intersection(*(cells_at[node] for node in face)).pop() for face in self.faces]
        normals = []
        for face, cell in zip(self.faces, self.cells, strict=True):
            corners = mesh.points[face]
            if mesh.dimension == 2:
                normal = (corners[1] - corners[0])[::-1] * [1, -1]
            else:
                normal = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0) / 2
            outward = corners.mean(axis=0) - mesh.points[mesh.cells[cell][1]].mean(axis=0)
            normals.append(normal * np.sign(normal @ outward))
        self.normals: Floats = np.array(normals)

    def force(self, pressure: Floats, on_cells: bool) -> Floats:
        on_faces: Floats = pressure[self.cells] if on_cells else np.array([pressure[it].mean() for it in self.faces])
        return on_faces @ self.normals
