"""Free-form deformation (Sederberg and Parry), with B-splines."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.interpolate import BSpline

from ._checks import finite
from ._solution import Floats

DEGREE = 3
ROUNDING = 1e-12
"""Relative to the box's size: a shorter side is flat, and a point this near the box is in it."""


class FreeFormBox:
    """A lattice of control points, whose moves carry the points in it smoothly along.

    Args:
        points: A row of 2 or 3 coordinates for each point.
        counts: The number of control points along x, y and, in 3D, z. Moves are constant along an axis with one,
            linear with two, quadratic with three, and cubic splines with more.
        bounds: The box's lower and upper corner, with a coordinate for each count. Points outside it do not move.
            The default is the smallest box that holds all points.
    """

    def __init__(self, points: ArrayLike, counts: Sequence[int], *, bounds: ArrayLike | None = None) -> None:
        points = finite(points, "points")
        if points.ndim != 2 or points.shape[1] not in (2, 3) or not len(points):
            raise ValueError(f"points must be rows of 2 or 3 coordinates, not an array of the shape {points.shape}")
        if np.shape(counts) not in [(2,), points.shape[1:]] or np.asarray(counts).dtype.kind not in "iu":
            raise ValueError(f"counts must be a whole number for each of the points' axes, not {counts!r}")
        if min(counts) < 1:
            raise ValueError(f"counts must be at least 1, not {counts!r}")
        places = points[:, : len(counts)]
        if bounds is None:
            bounds = [places.min(axis=0), places.max(axis=0)]
        lower, upper = finite(bounds, "bounds", (2, len(counts)))
        if (upper < lower).any():
            raise ValueError(f"bounds must be the lower corner and then the upper, not {lower} and {upper}")
        margin = ROUNDING * (upper - lower).max()
        is_inside = ((places >= lower - margin) & (places <= upper + margin)).all(axis=1)
        if not is_inside.any():
            raise ValueError(f"no point lies in the box from {lower} to {upper}")

        self._weights = sparse.csr_array(is_inside[:, None].astype(np.float64))
        stations = []
        for name, values, count, low, high in zip("xyz", places.T, counts, lower, upper, strict=False):
            if count > 1 and high - low <= margin:
                raise ValueError(f"the box is flat along {name}; give that axis a count of 1, or give wider bounds")
            along, basis = _splines(values, count, low, high)
            stations.append(along)
            self._weights = _row_products(self._weights, basis)
        lattice = np.meshgrid(*stations, indexing="ij")
        unused = [np.full(tuple(counts), column.mean()) for column in points.T[len(counts) :]]
        self.controls: Floats = np.stack([*lattice, *unused], axis=-1)
        """The places of the control points: `controls[i, j, k]`, or `controls[i, j]`, is a row like a point's."""
        self.controls.flags.writeable = False

    def apply(self, moves: ArrayLike) -> Floats:
        """The displacement of each point, from displacements in the shape of `controls`."""
        moves = finite(moves, "the control points' moves", self.controls.shape)
        return np.asarray(self._weights @ moves.reshape(-1, moves.shape[-1]))

    def transpose(self, gradient: ArrayLike) -> Floats:
        """A figure's derivative by the control points, from its derivative by the points."""
        gradient = finite(gradient, "the gradient by the points", (self._weights.shape[0], self.controls.shape[-1]))
        return np.asarray(self._weights.T @ gradient).reshape(self.controls.shape)


def _splines(values: Floats, count: int, low: float, high: float) -> tuple[Floats, sparse.csr_array]:
    """The control points' places along one axis, and the weight of each at each value."""
    if count == 1:
        return np.array([(low + high) / 2]), sparse.csr_array(np.ones((len(values), 1)))
    degree = min(DEGREE, count - 1)
    knots = np.pad(np.linspace(low, high, count - degree + 1), degree, mode="edge")
    # At Greville's abscissae, an affine map of the control points is the same map of the points.
    places = np.array([knots[k + 1 : k + 1 + degree].mean() for k in range(count)])
    return places, BSpline.design_matrix(values.clip(low, high), knots, degree)


def _row_products(left: sparse.csr_array, right: sparse.csr_array) -> sparse.csr_array:
    """Each row is the Kronecker product of the two matrices' rows."""
    repeated = np.repeat(np.arange(left.shape[1]), right.shape[1])
    tiled = np.tile(np.arange(right.shape[1]), left.shape[1])
    return sparse.csr_array(left[:, repeated].multiply(right[:, tiled]))
