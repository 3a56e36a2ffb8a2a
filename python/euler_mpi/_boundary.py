"""Finds how the points of a mesh's boundary may move. Results name only the walls, so the rest is found by shape."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ._solution import Floats, Integers

Flags = NDArray[np.bool_]

FACES: dict[str, list[tuple[int, ...]]] = {
    "triangle": [(0, 1), (1, 2), (2, 0)],
    "quadrilateral": [(0, 1), (1, 2), (2, 3), (3, 0)],
    "tetrahedron": [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)],
    "pyramid": [(0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
    "prism": [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    "hexahedron": [(0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)],
}
KINK = 1e-3
"""Neighbouring faces that meet at a larger angle, in radians, are not in one plane."""
FLATNESS = 1e-5
"""The most that a plane's points may be off it, over its size. Mesh files often have only six digits."""


def outer_faces(cells: Mapping[str, Integers]) -> Integers:
    """The faces that only one cell has. In 3D each has four corners, of which a triangle's last is its first again."""
    outer = []
    for size in 2, 3, 4:
        blocks = [rows[:, face] for shape, rows in cells.items() for face in FACES[shape] if len(face) == size]
        if blocks:
            faces = np.concatenate(blocks)
            is_single = np.ones(len(faces), dtype=bool)
            is_single[_equal_rows(np.sort(faces, axis=1))] = False
            outer.append(faces[is_single][:, [0, 1, 2, 0]] if size == 3 else faces[is_single])
    return np.concatenate(outer)


def freedoms(points: Floats, faces: Integers, is_driven: Flags) -> Floats:
    """For each point, the projection onto the directions in which it may move.

    All of the boundary but the driven walls keeps its shape. The points of a plane that meets those walls slide in it,
    and the others are held.
    """
    count, dimension = points.shape
    faces = faces[~is_driven[faces].all(axis=1)]
    is_held = np.zeros(count, dtype=bool)
    barred = np.zeros((count, dimension, dimension))
    if len(faces):
        pieces = np.repeat(_flat_pieces(points, faces), faces.shape[1])
        members = sparse.csr_array((np.ones(faces.size), (pieces, faces.ravel()))).tocsr()
        sharers = np.bincount(members.indices, minlength=count)
        for piece in np.split(members.indices, members.indptr[1:-1]):
            # A facet of a curved boundary is flat too, but it has no point to itself.
            may_slide = is_driven[piece].any() and (sharers[piece[~is_driven[piece]]] == 1).any()
            if may_slide and (normal := _plane_normal(points[piece])) is not None:
                barred[piece] += np.outer(normal, normal)
            else:
                is_held[piece] = True
    barred[is_held] = np.eye(dimension)
    sizes, directions = np.linalg.eigh(barred)
    free = directions * (sizes < KINK**2 / 4)[:, None, :]
    return np.asarray(free @ free.transpose(0, 2, 1))


def _equal_rows(rows: Integers) -> Integers:
    """Two rows of indices, in which each column is a pair of equal rows."""
    order = np.lexsort(rows.T)
    first = np.flatnonzero((np.diff(rows[order], axis=0) == 0).all(axis=1))
    return np.array([order[first], order[first + 1]])


def _flat_pieces(points: Floats, faces: Integers) -> Integers:
    """A number for each face, which it shares with the neighbours in its plane."""
    corners = points[faces]
    if points.shape[1] == 2:
        normals = (corners[:, 1] - corners[:, 0])[:, ::-1] * [1, -1]
        rims = faces.reshape(-1, 1)
    else:
        normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        rims = np.sort(np.stack([faces, np.roll(faces, 1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    # A triangle's repeated corner makes a rim of no length.
    proper = np.flatnonzero((np.diff(rims, axis=1) != 0).all(axis=1))
    left, right = proper[_equal_rows(rims[proper])] // faces.shape[1]
    is_level = np.abs(np.sum(normals[left] * normals[right], axis=1)) > np.cos(KINK)
    links = sparse.coo_array((np.ones(is_level.sum()), (left[is_level], right[is_level])), shape=(len(faces),) * 2)
    return np.asarray(connected_components(links, directed=False)[1])


def _plane_normal(points: Floats) -> Floats | None:
    offsets = points - points.mean(axis=0)
    normal = np.linalg.svd(offsets, full_matrices=False)[2][-1]
    # Rounding must not take a point off an axis of revolution.
    normal[np.abs(normal) < 1e-12] = 0
    normal /= np.linalg.norm(normal)
    return normal if np.abs(offsets @ normal).max() <= FLATNESS * np.abs(offsets).max() else None
