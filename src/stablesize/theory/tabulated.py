"""A distribution that is given by the probability of each size from 1 to a largest."""

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arguments import numbers
from stablesize.base.arrays import Floats, tail_sums
from stablesize.theory.size_distribution import SolvedDistribution


class TabulatedDistribution(SolvedDistribution):
    """The distribution with the given ``probabilities`` of the sizes 1, 2, …."""

    def __init__(self, probabilities: Floats) -> None:
        self.probabilities = probabilities
        self.sizes = np.arange(1.0, len(probabilities) + 1)

    def _look_up(self, table: Floats, k: ArrayLike) -> Floats:
        """Return table[floor(k)]. The first and last entries stand for all sizes beyond them."""
        n = numbers("k", k)
        index = np.clip(np.floor(np.nan_to_num(n)), 0, len(table) - 1).astype(int)
        return np.where(np.isnan(n), np.nan, table[index])[()]

    def pmf(self, k: ArrayLike) -> Floats:
        """Return the probability mass function, P(n = k).

        The table has a 0 at each end, for the sizes out of range. A k that is no integer gives 0.
        """
        return self._look_up(np.pad(self.probabilities, 1), k) * (np.floor(k) == k)

    def cdf(self, k: ArrayLike) -> Floats:
        """Return P(n ≤ k), summed from below so that small values keep their digits."""
        return self._look_up(np.minimum(np.append(0, np.cumsum(self.probabilities)), 1), k)

    def sf(self, k: ArrayLike) -> Floats:
        """Return P(n > k), summed from above so that small values keep their digits."""
        return self._look_up(np.minimum(np.append(tail_sums(self.probabilities), 0), 1), k)

    def mean_of(self, values: Floats) -> float:
        """Return the mean of a function that has these ``values`` at the sizes."""
        return float(self.probabilities @ values)

    @property
    def mean(self) -> float:
        """The mean size."""
        return self.mean_of(self.sizes)

    @property
    def mean_log(self) -> float:
        """C, the mean of ln n."""
        return self.mean_of(np.log(self.sizes))

    def size_reached(self, share: float) -> int:
        """Return the largest size k with P(n ≥ k) ≥ ``share``.

        For example, a share of 0.01 gives the size that one member in a hundred reaches.
        """
        return int(np.count_nonzero(tail_sums(self.probabilities) >= share))
