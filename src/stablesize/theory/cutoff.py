"""The power law with an exponential cutoff, Eq. (5) of the paper, discrete or continuous."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats, capped_expm1
from stablesize.theory.maxent import solve_for_sizes
from stablesize.theory.smooth_distribution import SmoothDistribution
from stablesize.theory.support import Peak, SizeRange, Support

_NARROW_ALPHA = -4  # from here down, the law is a hump less than half as wide as its centre


@dataclass(frozen=True)
class CutoffPowerLaw(SmoothDistribution):
    """P(n) ∝ n^-(α+1) e^(-βn) from ``xmin`` to ``xmax``, with the paper's α and β ≥ 0."""

    alpha: float
    beta: float
    xmin: float = 1
    xmax: float = np.inf
    continuous: bool = False

    @property
    def _peak(self) -> Peak | None:
        """For α < 0 this is a gamma law, of mean −α/β and standard deviation √(−α)/β."""
        if self.alpha > _NARROW_ALPHA or self.beta == 0:
            return None
        return Peak(-self.alpha / self.beta - self.xmin, np.sqrt(-self.alpha) / self.beta)

    @cached_property
    def _mode(self) -> float:
        """The slope of ln P vanishes at n = −(α+1)/β. Outside the range, the nearer end counts."""
        if self.beta == 0:
            return self.xmax if self.alpha < -1 else self.xmin
        return min(max(self.xmin, -(self.alpha + 1) / self.beta), self.xmax)

    def _log_weight(self, n: Floats) -> Floats:
        return -(self.alpha + 1) * np.log(n / self._mode) - self.beta * (n - self._mode)

    def log_weight_at(self, log_sizes: Floats) -> Floats:
        log_ratios = log_sizes - np.log(self._mode)
        return -(self.alpha + 1) * log_ratios - self.beta * self._mode * capped_expm1(log_ratios)

    def _far_integral(self, start: ArrayLike) -> Floats:
        """Only a pure power law has weight so far out. Its integral from x is x·w(x)/α."""
        if self.beta > 0:
            return np.zeros(np.shape(start))
        return self._weight(start) * np.asarray(start) / self.alpha

    def quadrature(self) -> Support:
        """Points and weights with which the mean of a smooth f(n) is ``weights @ f(points)``."""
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
        """The probability of a size above ``k``."""
        if self._is_pareto:
            return (np.maximum(k, self.xmin) / self.xmin) ** -self.alpha
        return super().sf(k)


def solve_cutoff(
    mean: float,
    mean_log: float,
    xmin: float = 1,
    xmax: float = np.inf,
    near: CutoffPowerLaw | None = None,
) -> CutoffPowerLaw:
    """The maximum-entropy law with this mean and mean logarithm; also the maximum-likelihood fit.

    β is 0 when the pure power law with that mean logarithm has no more than that mean.
    The search starts from ``near``, if that is given.
    """
    start = (near.alpha, near.beta) if near else None
    return _solved(mean, mean_log, xmin, xmax, start)


@lru_cache(maxsize=16, typed=True)  # the columns of one run ask for the same law several times
def _solved(
    mean: float, mean_log: float, xmin: float, xmax: float, start: tuple[float, float] | None
) -> CutoffPowerLaw:
    support = SizeRange(xmin, xmax).support_for(mean, mean_log)
    alpha, beta, _ = solve_for_sizes(*support, mean, mean_log, start)
    return CutoffPowerLaw(alpha, beta, xmin, xmax)


def solve_continuous_cutoff(
    mean: float,
    mean_log: float,
    xmin: float = 1.0,
    xmax: float = np.inf,
    near: CutoffPowerLaw | None = None,
) -> CutoffPowerLaw:
    """The maximum-entropy density with this mean and mean logarithm.

    It is solved in units of xmin, in which nothing overflows. The search starts from ``near``.
    """
    scaled_mean = mean / xmin
    scaled_mean_log = mean_log - np.log(xmin)
    support = SizeRange(1.0, xmax / xmin, True).support_for(scaled_mean, scaled_mean_log)
    start = (near.alpha, near.beta * xmin) if near else None
    alpha, scaled_beta, _ = solve_for_sizes(*support, scaled_mean, scaled_mean_log, start)
    return CutoffPowerLaw(alpha, scaled_beta / xmin, xmin, xmax, continuous=True)


class SolvedDistribution(Protocol):
    """A stationary law of the process, whether exact or that of a finite system."""

    @property
    def mean_log(self) -> float: ...
    @property
    def p1(self) -> float: ...


def describe_distribution(law: SolvedDistribution, mean: float) -> dict[str, Any]:
    """The law's C and share of size 1, and the α and β that its ``mean`` and C give."""
    summary = solve_cutoff(mean, law.mean_log)
    return {"C": law.mean_log, "p1": law.p1, "alpha": summary.alpha, "beta": summary.beta}
