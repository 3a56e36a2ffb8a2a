"""Moves a mesh with its walls."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ._boundary import freedoms, outer_faces
from ._checks import finite
from ._elasticity import inverse, stiffness
from ._run import Run
from ._solution import Floats, Integers


class MeshDeformation:
    """The linear map from moves of a run's wall points to moves of all its points, and the transpose of that map.

    The mesh follows the walls as an elastic solid. The rest of the boundary keeps its shape: points slide in a plane
    that meets the moving walls, such as a symmetry plane, and are held elsewhere. That binds the walls' rims too.

    Args:
        run: A run on the mesh, with neither `[adapt]` nor `mesh.refine`.
        walls: The name of the wall that moves, or several names. The default is all walls.
    """

    def __init__(self, run: Run, walls: str | Sequence[str] | None = None) -> None:
        if not isinstance(run, Run):
            raise TypeError(f"run must be the result of `solve` or a `Run`, not {type(run).__name__}")
        _check_own_mesh(run)
        self.wall: Integers = _wall_points(run, walls)
        """The indices of the moving walls' points, each once. Those of one wall are in the order of `Run.walls`."""
        self.wall.flags.writeable = False
        self._count, self._dimension = len(run.points), run.summary["dimension"]
        points, faces = run.points[:, : self._dimension], outer_faces(run.cells)

        # The two sides of a thin wall have points in the same places, and `Run.walls` lists one for both.
        rows = {tuple(point): row for row, point in enumerate(points[self.wall].tolist())}
        outer = np.union1d(faces, self.wall)
        drivers = np.full(self._count, -1)
        drivers[outer] = [rows.get(tuple(point), -1) for point in points[outer].tolist()]
        is_driven = drivers >= 0
        projections = freedoms(points, faces, is_driven)

        self._driven = _blocks(projections[is_driven], np.flatnonzero(is_driven), drivers[is_driven], self._count)
        self._free = _free_directions(projections, np.flatnonzero(~is_driven))
        forces = self._free.T.tocsr() @ stiffness(points, run.cells)
        self._loads = -(forces @ self._driven)
        self._solve = inverse(forces @ self._free, self._dimension)

    def apply(self, moves: ArrayLike) -> Floats:
        """The displacement of each point of the mesh, from a row of x, y and z for each point of `wall`."""
        moves = finite(moves, "the wall points' moves", (len(self.wall), 3))
        if moves[:, self._dimension :].any():
            raise ValueError("the mesh is 2D, so its wall points cannot move along z")
        given = moves[:, : self._dimension].ravel()
        return self._as_rows(self._driven @ given + self._free @ self._solve(self._loads @ given))

    def transpose(self, gradient: ArrayLike) -> Floats:
        """A figure's derivative by the points of `wall` as the mesh follows them, from one of `Run.shape_gradients`."""
        given = finite(gradient, "the gradient by the mesh's points", (self._count, 3))[:, : self._dimension].ravel()
        return self._as_rows(self._driven.T @ given + self._loads.T @ self._solve(self._free.T @ given))

    def _as_rows(self, values: Floats) -> Floats:
        return np.pad(values.reshape(-1, self._dimension), [(0, 0), (0, 3 - self._dimension)])


def _check_own_mesh(run: Run) -> None:
    """`solve` moves the points of the case's mesh, before it refines or adapts that."""
    settings = run.summary["settings"]
    if "adapt" in settings:
        raise ValueError(
            "this run adapted its mesh, so `solve` cannot take its points; "
            "solve without [adapt], on the case's mesh or with the run's mesh.msh as `mesh.file`"
        )
    if settings["mesh"].get("refine"):
        raise ValueError("this run refined its mesh, so `solve` cannot take its points; solve with `mesh.refine` = 0")


def _wall_points(run: Run, walls: str | Sequence[str] | None) -> Integers:
    if not run.walls:
        raise ValueError('the run has no boundary of the type "wall"')
    names = list(run.walls) if walls is None else [walls] if isinstance(walls, str) else list(walls)
    if not names or any(name not in run.walls for name in names):
        raise ValueError(f"walls must name some of the run's walls, which are {list(run.walls)}, not {walls!r}")
    listed = np.concatenate([run.walls[name] for name in names])
    return listed[np.sort(np.unique(listed, return_index=True)[1])]


def _blocks(blocks: Floats, rows: Integers, columns: Integers, count: int) -> sparse.csr_array:
    """A matrix of `count` rows of square blocks, in which the listed rows have one block each."""
    size = blocks.shape[1]
    block, i, j = np.nonzero(blocks)
    places = size * rows[block] + i, size * columns[block] + j
    return sparse.csr_array((blocks[block, i, j], places), shape=(size * count, size * (columns.max(initial=-1) + 1)))


def _free_directions(projections: Floats, chosen: Integers) -> sparse.csr_array:
    """A column for each direction in which one of the chosen points may move."""
    sizes, directions = np.linalg.eigh(projections[chosen])
    return _blocks(directions, chosen, np.arange(len(chosen)), len(projections))[:, np.flatnonzero(sizes > 0.5)]
