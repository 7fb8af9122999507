"""The snapshots of one run, and the time series that follow from them.

A *run* is one simulation, and a *snapshot* has the sizes n of all its members at one step.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stablesize.base import bins
from stablesize.base.arrays import Floats, Ints

SizeFunction = Callable[[Floats | Ints], NDArray[Any]]
# The functions of size whose means are E (the mean size), C (that of ln n) and the share of ones.
MEASURED: dict[str, SizeFunction] = {"mean": np.asarray, "C": np.log, "p1": lambda n: n == 1}


class Snapshots:
    """The snapshots of a run, as a table sorted by step.

    At ``step[i]``, ``count[i]`` members had the size ``size[i]``.
    """

    def __init__(self, step: Ints, size: Ints, count: Ints) -> None:
        self._size, self._count = size.astype(float), count.astype(float)
        is_first_row = np.append(True, step[1:] != step[:-1])
        self._first_rows = np.flatnonzero(is_first_row)
        self._members = np.add.reduceat(self._count, self._first_rows)

    def means(self, function: SizeFunction) -> Floats:
        """Return the mean of ``function(size)`` over the members, at each snapshot."""
        weighted = self._count * function(self._size)
        return np.add.reduceat(weighted, self._first_rows) / self._members

    def largest(self) -> Floats:
        """Return the largest size at each snapshot."""
        return np.maximum.reduceat(self._size, self._first_rows)

    def shares(self) -> Floats:
        """Return the share of the members in each logarithmic bin, in the shape (snapshot, bin)."""
        sizes, counts = (np.split(x, self._first_rows[1:]) for x in (self._size, self._count))
        totals = [bins.bin_totals(*snapshot) for snapshot in zip(sizes, counts, strict=True)]
        return np.array(totals) / self._members[:, None]
