"""Checks the arrays that callers pass."""

import numpy as np
from numpy.typing import ArrayLike

from ._solution import Floats


def finite(values: ArrayLike, name: str, shape: tuple[int, ...] | None = None) -> Floats:
    """A copy of the values as floats. Nothing is broadcast, since that would hide a row for the wrong points."""
    try:
        array = np.asarray(values).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers") from error
    if shape is not None and array.shape != shape:
        raise ValueError(f"{name} must have the shape {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite")
    return array
