"""Names for the array types in signatures, and two array functions that many modules need."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def tail_sums(values: NDArray[Any]) -> NDArray[Any]:
    """Return the sum of each entry and all later ones, along the last axis."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


def capped_expm1(x: Floats) -> Floats:
    """Return e^x − 1, with x capped at 300, so that even the square of the result is finite."""
    return np.expm1(np.minimum(x, 300.0))
