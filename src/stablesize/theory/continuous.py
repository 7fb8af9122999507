"""Eq. (5) on the real numbers from a0 upwards, and the growth rates that it implies."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from stablesize.arrays import Floats
from stablesize.theory.maxent import for_sizes
from stablesize.theory.support import interval


def upper_gamma(order: float, x: ArrayLike) -> Floats:
    """Γ(order, x) for x > 0 and any real order; SciPy's covers positive orders only."""
    lower = np.asarray(x, dtype=float)[..., None]
    t, weights = interval(1e-16 * min(1.0, float(lower.min())), 700.0)
    return ((lower + t) ** (order - 1) * np.exp(-lower - t)) @ weights


@dataclass(frozen=True)
class ContinuousLaw:
    """The density ∝ n^-(α+1) e^(-βn) on n ≥ ``smallest``."""

    alpha: float
    beta: float
    smallest: float

    def _integral(self, alpha: float, rate: ArrayLike) -> Floats:
        """∫ n^-(alpha+1) e^(-rate·n) dn from ``smallest``."""
        if alpha > 0 and not np.any(rate):
            return np.full(np.shape(rate), float(self.smallest) ** -alpha / alpha)
        z = np.maximum(np.asarray(rate, dtype=float), 1e-100)
        return z**alpha * upper_gamma(-alpha, self.smallest * z)

    def density(self, n: ArrayLike) -> Floats:
        """The probability density at ``n``."""
        x = np.asarray(n, dtype=float)
        return (
            x ** -(self.alpha + 1) * np.exp(-self.beta * x) / self._integral(self.alpha, self.beta)
        )

    def sf(self, n: ArrayLike) -> Floats:
        """The probability of a size above ``n`` ≥ ``smallest``."""
        beyond = [replace(self, smallest=x)._integral(self.alpha, self.beta) for x in np.ravel(n)]
        return np.reshape(beyond, np.shape(n)) / self._integral(self.alpha, self.beta)

    def growth_density(self, deviation: ArrayLike, variance: float) -> Floats:
        """The aggregate density of g − m, when an urn of size n has Var g = ``variance`` / n.

        With z = β + (g−m)² / (2·variance) it is ∝ z^(α−1/2) Γ(1/2−α, a0·z).
        """
        z = self.beta + np.asarray(deviation, dtype=float) ** 2 / (2 * variance)
        total = self._integral(self.alpha, self.beta) * np.sqrt(2 * np.pi * variance)
        return self._integral(self.alpha - 0.5, z) / total


def continuous_law(mean: float, mean_log: float, smallest: float = 1.0) -> ContinuousLaw:
    """The maximum-entropy density with this mean and mean logarithm."""
    alpha, beta, _ = for_sizes(*interval(smallest), mean, mean_log)
    return ContinuousLaw(alpha, beta, smallest)
