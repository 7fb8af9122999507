"""A distribution that is given by the probability of each size from 1 to a largest."""

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arguments import numbers
from stablesize.base.arrays import Floats, tail_sums


class TabulatedDistribution:
    """``probabilities`` are those of the sizes 1, 2, …. The methods are named as in SciPy."""

    def __init__(self, probabilities: Floats) -> None:
        self.probabilities = probabilities
        self.sizes = np.arange(1.0, len(probabilities) + 1)

    def _look_up(self, table: Floats, k: ArrayLike) -> Floats:
        """``table`` has an entry for each size from 0 on. Its ends stand for all beyond them."""
        n = numbers("k", k)
        index = np.clip(np.floor(np.nan_to_num(n)), 0, len(table) - 1).astype(int)
        return np.where(np.isnan(n), np.nan, table[index])[()]

    def pmf(self, k: ArrayLike) -> Floats:
        """P(n = k)."""
        return self._look_up(np.pad(self.probabilities, 1), k) * (np.floor(k) == k)

    def cdf(self, k: ArrayLike) -> Floats:
        """P(n ≤ k). It is summed from below and `sf` from above, so neither loses digits."""
        return self._look_up(np.minimum(np.append(0, np.cumsum(self.probabilities)), 1), k)

    def sf(self, k: ArrayLike) -> Floats:
        """P(n > k)."""
        return self._look_up(np.minimum(np.append(tail_sums(self.probabilities), 0), 1), k)

    def mean_of(self, values: Floats) -> float:
        """The mean of a function that has these ``values`` at the sizes."""
        return float(self.probabilities @ values)

    def size_reached(self, share: float) -> int:
        """The largest size that at least this share of the members reach."""
        return int(np.count_nonzero(tail_sums(self.probabilities) >= share))
