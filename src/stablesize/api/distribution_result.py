"""The base class of the results of `predict` and `solve`, which act as distributions."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.base.display import Tabular, shown_fields
from stablesize.theory.size_distribution import SolvedDistribution


@dataclass(frozen=True, repr=False)
class DistributionResult(Tabular):
    """A result that evaluates a size distribution, with methods named as in `scipy.stats`."""

    _distribution: SolvedDistribution = field(repr=False)

    def pmf(self, k: ArrayLike) -> Floats:
        """Return the probability mass function P(n = k), for a size or an array of sizes."""
        return self._distribution.pmf(k)

    def cdf(self, k: ArrayLike) -> Floats:
        """Return the cumulative distribution function P(n ≤ k), for a size or an array of sizes."""
        return self._distribution.cdf(k)

    def sf(self, k: ArrayLike) -> Floats:
        """Return the survival function P(n > k), for a size or an array of sizes."""
        return self._distribution.sf(k)

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as a dictionary."""
        return shown_fields(self)
