"""The power law with an exponential cutoff, Eq. (5) of the paper, discrete or continuous.

The probability of size n is proportional to the *weight* w(n) ∝ n^-(α+1)·e^(−βn). Of all
distributions with its mean and its mean of ln n, this one has the largest entropy. The paper's
method finds α and β from those two means, which it calls E and C. With β = 0 there is no cutoff,
and it is a pure power law.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats, capped_expm1
from stablesize.theory.maxent import solve_for_sizes
from stablesize.theory.size_distribution import SolvedDistribution
from stablesize.theory.smooth_distribution import SmoothDistribution
from stablesize.theory.support import Peak, SizeRange, Support

_NARROW_ALPHA = -4  # from here down, the standard deviation is at most half the mean


@dataclass(frozen=True)
class CutoffPowerLaw(SmoothDistribution):
    """The distribution P(n) ∝ n^-(α+1) e^(-βn) from ``xmin`` to ``xmax``, with β ≥ 0."""

    alpha: float
    beta: float
    xmin: float = 1
    xmax: float = np.inf
    continuous: bool = False

    @property
    def _peak(self) -> Peak | None:
        """The peak, if it is narrow.

        For α < 0 this is a gamma distribution, with mean −α/β and standard deviation √(−α)/β. The
        result holds the distance of that mean from xmin, and that standard deviation.
        """
        if self.alpha > _NARROW_ALPHA or self.beta == 0:
            return None
        return Peak(-self.alpha / self.beta - self.xmin, np.sqrt(-self.alpha) / self.beta)

    @cached_property
    def _mode(self) -> float:
        """The most probable size: −(α+1)/β, or the end of the range that is nearest to it."""
        if self.beta == 0:
            return self.xmax if self.alpha < -1 else self.xmin
        return min(max(self.xmin, -(self.alpha + 1) / self.beta), self.xmax)

    def _log_weight(self, n: Floats) -> Floats:
        """Return ln w(n), which is scaled to be 0 at the mode."""
        return -(self.alpha + 1) * np.log(n / self._mode) - self.beta * (n - self._mode)

    def log_weight_at(self, log_sizes: Floats) -> Floats:
        """Return ln w as a function of ln n, also for sizes that no float can hold."""
        log_ratios = log_sizes - np.log(self._mode)
        return -(self.alpha + 1) * log_ratios - self.beta * self._mode * capped_expm1(log_ratios)

    def _far_integral(self, start: ArrayLike) -> Floats:
        """Return the integral of w from x = ``start`` on: x·w(x)/α without a cutoff, or else 0.

        With a cutoff, the weight so far out in the tail is taken to be negligible.
        """
        if self.beta > 0:
            return np.zeros(np.shape(start))
        return self._weight(start) * np.asarray(start) / self.alpha

    def quadrature(self) -> Support:
        """Return points and weights such that ``weights @ f(points)`` is the mean of a smooth f."""
        points, weights = self.size_range.support(self._peak)
        return Support(points, weights * self._weight(points) / self._total)

    @property
    def _is_pareto(self) -> bool:
        """Whether this is a Pareto distribution, whose closed forms keep a scan for xmin quick."""
        return self.continuous and self.beta == 0 and self.xmax == np.inf

    @cached_property
    def _total(self) -> float:
        return self.xmin / self.alpha if self._is_pareto else super()._total

    def sf(self, k: ArrayLike) -> Floats:
        """Return the survival function, P(n > k)."""
        if self._is_pareto:
            return (np.maximum(k, self.xmin) / self.xmin) ** -self.alpha
        return super().sf(k)


@lru_cache(maxsize=16, typed=True)  # the columns of one run ask for the same solution several times
def solve_cutoff(
    mean: float,
    mean_log: float,
    xmin: float = 1,
    xmax: float = np.inf,
    near: CutoffPowerLaw | None = None,
) -> CutoffPowerLaw:
    """Return the discrete maximum-entropy distribution with this mean and mean logarithm.

    It is also the maximum-likelihood fit of Eq. (5) to a sample with those means. β is 0 if the
    pure power law with that mean logarithm has at most that mean. The search starts from ``near``,
    if that is given.
    """
    support = SizeRange(xmin, xmax).support_for(mean, mean_log)
    start = (near.alpha, near.beta) if near else None
    alpha, beta, _ = solve_for_sizes(*support, mean, mean_log, start)
    return CutoffPowerLaw(alpha, beta, xmin, xmax)


def solve_continuous_cutoff(
    mean: float,
    mean_log: float,
    xmin: float = 1.0,
    xmax: float = np.inf,
    near: CutoffPowerLaw | None = None,
) -> CutoffPowerLaw:
    """Return the continuous maximum-entropy distribution with this mean and mean logarithm.

    It is solved in units of xmin, in which nothing overflows. The search starts from ``near``.
    """
    scaled_mean = mean / xmin
    scaled_mean_log = mean_log - np.log(xmin)
    support = SizeRange(1.0, xmax / xmin, True).support_for(scaled_mean, scaled_mean_log)
    start = (near.alpha, near.beta * xmin) if near else None
    alpha, scaled_beta, _ = solve_for_sizes(*support, scaled_mean, scaled_mean_log, start)
    return CutoffPowerLaw(alpha, scaled_beta / xmin, xmin, xmax, continuous=True)


def describe_distribution(solved: SolvedDistribution, mean: float) -> dict[str, Any]:
    """Return C and p1 of ``solved``, and the α and β of Eq. (5) with its ``mean`` and C.

    C is the mean of ln n, and p1 is the share of size 1. α and β summarise the whole range of
    sizes, so they need not describe the far tail of ``solved``.
    """
    parameters = solve_cutoff(mean, solved.mean_log)
    return {
        "C": solved.mean_log,
        "p1": solved.p1,
        "alpha": parameters.alpha,
        "beta": parameters.beta,
    }
