"""The mesh as a linear elastic solid, whose small cells are stiff (Stein, Tezduyar and Benney)."""

from collections.abc import Callable, Mapping

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg, splu

from ._solution import Floats, Integers

CORNERS: dict[str, list[tuple[int, ...]]] = {
    "triangle": [(0, 1, 2)],
    "quadrilateral": [(0, 1, 3), (1, 2, 0), (2, 3, 1), (3, 0, 2)],
    "tetrahedron": [(0, 1, 2, 3)],
    "pyramid": [(0, 1, 3, 4), (1, 2, 0, 4), (2, 3, 1, 4), (3, 0, 2, 4)],
    "prism": [(0, 1, 2, 3), (1, 2, 0, 4), (2, 0, 1, 5), (3, 5, 4, 0), (4, 3, 5, 1), (5, 4, 3, 2)],
    "hexahedron": [
        *[(0, 1, 3, 4), (1, 2, 0, 5), (2, 3, 1, 6), (3, 0, 2, 7)],
        *[(4, 7, 5, 0), (5, 4, 6, 1), (6, 5, 7, 2), (7, 6, 4, 3)],
    ],
}
"""The simplices at a cell's corners. Their strain is what would invert it."""
FLAT_CORNER = 1e-10
"""A corner with less volume, over the cell's mean, has no strain to speak of."""
TOLERANCE = 1e-13
MOST_ITERATIONS = 20_000


def stiffness(points: Floats, cells: Mapping[str, Integers]) -> sparse.csr_array:
    """The matrix of the strain energy, with Lamé's constants both 1 over each cell's volume.

    Its unknowns are the coordinates of the first point, then those of the second, and so on.
    """
    count, dimension = points.shape
    parts = [_strain_operators(points, rows[:, CORNERS[shape]]) for shape, rows in cells.items()]
    slopes = [sparse.vstack(blocks, format="csr") for blocks in zip(*parts, strict=True)]
    products = [[left.T @ right for right in slopes] for left in slopes]
    laplacian = sum(products[axis][axis] for axis in range(dimension))
    blocks = [[products[i][j] + products[j][i] for j in range(dimension)] for i in range(dimension)]
    for axis in range(dimension):
        blocks[axis][axis] += laplacian
    order = np.arange(count * dimension).reshape(dimension, count).T.ravel()
    return sparse.csr_array(sparse.bmat(blocks, format="csr")[order][:, order])


def _strain_operators(points: Floats, simplices: Integers) -> list[sparse.csr_array]:
    """For each axis, the derivative along it in each corner of each cell, times the root of that corner's weight."""
    edges = points[simplices[..., 1:]] - points[simplices[..., :1]]
    volumes = np.abs(np.linalg.det(edges))
    shares = volumes / volumes.sum(axis=1, keepdims=True)
    is_solid = shares * shares.shape[1] > FLAT_CORNER
    slopes = np.linalg.inv(edges[is_solid]) * np.sqrt(shares[is_solid])[:, None, None]
    slopes = np.concatenate([-slopes.sum(axis=2, keepdims=True), slopes], axis=2)
    columns = simplices[is_solid].ravel().astype(np.int32)
    starts = np.arange(0, columns.size + 1, simplices.shape[2], dtype=np.int32)
    return [
        sparse.csr_array((slopes[:, axis].ravel(), columns.copy(), starts), shape=(len(slopes), len(points)))
        for axis in range(points.shape[1])
    ]


def inverse(matrix: sparse.csr_array, dimension: int) -> Callable[[Floats], Floats]:
    """Solves with a positive definite matrix: by its factors in 2D, and in 3D, where those fill in, by iteration."""
    if dimension == 2:
        factors = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        return lambda loads: np.asarray(factors.solve(loads))
    # Stiffness falls away from the held walls, so a diagonal scaling is preconditioner enough.
    scale = sparse.diags_array(matrix.diagonal() ** -0.5)
    scaled = (scale @ matrix @ scale).tocsr()

    def solve(loads: Floats) -> Floats:
        solution, failed = cg(scaled, scale @ loads, rtol=TOLERANCE, maxiter=MOST_ITERATIONS)
        if failed:
            raise RuntimeError(
                f"the mesh's deformation did not converge in {MOST_ITERATIONS} iterations; "
                "look for nearly flat cells away from the walls"
            )
        return np.asarray(scale @ solution)

    return solve
