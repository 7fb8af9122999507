"""Eq. (5) on the real numbers, and the growth rates that it implies."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.theory.maxent import solve_for_sizes
from stablesize.theory.paper_law import PaperLaw
from stablesize.theory.support import SizeRange, interval


def upper_gamma(order: float, x: ArrayLike) -> Floats:
    """Γ(order, x) for x > 0 and any real order; SciPy's covers positive orders only.

    It is ∫ (x+t)^(order−1) e^−(x+t) dt over t > 0, by a quadrature that is even in ln t. That
    starts where t is lost in rounding beside x, and ends where e^−t underflows.
    """
    starts = np.asarray(x, dtype=float)[..., None]
    t, weights = interval(1e-16 * min(1.0, float(starts.min())), 700.0)
    integrand = (starts + t) ** (order - 1) * np.exp(-starts - t)
    return integrand @ weights


class ContinuousLaw(PaperLaw):
    """The law of real sizes. Its `pmf` is a density."""

    continuous = True

    @property
    def _is_pareto(self) -> bool:
        """A pure power law without an xmax has closed forms, which keep a scan quick."""
        return self.beta == 0 and self.xmax == np.inf

    @cached_property
    def _total(self) -> float:
        return self.xmin / self.alpha if self._is_pareto else super()._total

    def sf(self, k: ArrayLike) -> Floats:
        """The probability of a size above ``k``."""
        if self._is_pareto:
            return (np.maximum(k, self.xmin) / self.xmin) ** -self.alpha
        return super().sf(k)

    def _gamma_integral(self, alpha: float, rate: ArrayLike) -> Floats:
        """∫ n^-(alpha+1) e^(-rate·n) dn from xmin on, which is rate^alpha·Γ(−alpha, xmin·rate)."""
        if alpha > 0 and not np.any(rate):
            return np.full(np.shape(rate), float(self.xmin) ** -alpha / alpha)
        positive_rate = np.maximum(np.asarray(rate, dtype=float), 1e-100)
        return positive_rate**alpha * upper_gamma(-alpha, self.xmin * positive_rate)

    def growth_density(self, deviation: ArrayLike, variance: float) -> Floats:
        """The aggregate density of g − m, when an urn of size n has Var g = ``variance`` / n.

        It is the mean over this law of those Gaussians. With z = β + (g−m)² / (2·variance) it is
        ∝ z^(α−1/2) Γ(1/2−α, xmin·z), if there is no xmax.
        """
        z = self.beta + np.asarray(deviation, dtype=float) ** 2 / (2 * variance)
        total = self._gamma_integral(self.alpha, self.beta) * np.sqrt(2 * np.pi * variance)
        return self._gamma_integral(self.alpha - 0.5, z) / total


def continuous_law(
    mean: float,
    mean_log: float,
    xmin: float = 1.0,
    xmax: float = np.inf,
    near: PaperLaw | None = None,
) -> ContinuousLaw:
    """The maximum-entropy density with this mean and mean logarithm.

    It is solved in units of xmin, in which nothing overflows. The search starts from ``near``.
    """
    scaled_mean = mean / xmin
    scaled_mean_log = mean_log - np.log(xmin)
    support = SizeRange(1.0, xmax / xmin, True).support_for(scaled_mean, scaled_mean_log)
    start = (near.alpha, near.beta * xmin) if near else None
    alpha, scaled_beta, _ = solve_for_sizes(*support, scaled_mean, scaled_mean_log, start)
    return ContinuousLaw(alpha, scaled_beta / xmin, xmin, xmax)
