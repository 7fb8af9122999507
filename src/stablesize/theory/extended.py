"""Our extension of the paper's method to exit: the mean of φ(n) in place of the mean size.

The paper's method predicts the sizes n as the distribution of maximum entropy with given means of
ln n and of n. That is Eq. (5), the power law with cutoff P(n) ∝ n^-(α+1)·e^(−βn). An *exit*
replaces a member of any size by one of the smallest size, which that method does not allow for.

For small steps with the drift a(n), the variance σ²(n) and the exit rate κ(n), the stationary
distribution is P(n) ∝ exp(−2·ln σ(n) − φ(n)), where

    φ' = w − 2a/σ²,      w' = w² − (2a/σ²)·w − 2κ/σ².

The drift and the variance are those of the change in size in one step. The function w is 2J/(σ²P),
where J is the upward flux of probability that makes up for the exits. Without exit w is 0.
docs/when-the-method-works.md has the derivation.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid

from stablesize.base.arrays import Floats
from stablesize.theory import maxent
from stablesize.theory.process import Process
from stablesize.theory.smooth_distribution import SmoothDistribution
from stablesize.theory.support import SizeRange


def exits_per_step(exit_probability: ArrayLike) -> Floats:
    """Return κ of the equations above: the members that exit for each one that takes a step.

    It is p/(1 − p), if a member exits with the probability p and otherwise takes a step.
    """
    return np.divide(exit_probability, 1 - np.asarray(exit_probability))


def integrated_phi(drift: Floats, variance: Floats, exit_rate: Floats) -> Floats:
    """Return φ at consecutive sizes, by integrating the differential equation for w.

    The equation is integrated from the largest size downwards, in which direction it is stable. It
    starts at 0, since nothing flows beyond that size. Each step is one of the implicit Euler
    method, which is the quadratic w² + (1 − 2a/σ²)·w = w_above + 2κ/σ².

    The arguments hold a, σ² and κ at each size. φ is 0 at the first size.
    """
    drift_term, exit_term = 2 * drift / variance, 2 * exit_rate / variance
    w = np.zeros(len(drift))
    for n in reversed(range(len(w) - 1)):
        w[n] = _positive_root(1 - drift_term[n], w[n + 1] + exit_term[n])
    return cumulative_trapezoid(w - drift_term, initial=0)


def _positive_root(b: float, c: float) -> float:
    """Return the positive root of w² + b·w = c without cancellation, or 0 if c = 0 (no flow)."""
    if c == 0:
        return 0.0
    root = math.sqrt(b * b + 4 * c)
    return 2 * c / (root + b) if b > 0 else (root - b) / 2


class LinearRates(NamedTuple):
    """A process with a = ``drift``·n, σ² = ``variance``·n and a constant κ, as the urns are."""

    drift: float
    variance: float
    exit_rate: float

    @classmethod
    def of(cls, process: Process) -> "LinearRates":
        """Return the rates of the urns under ``process``.

        An urn's balls change independently, so its drift and variance are n times those of one
        ball.
        """
        return cls(process.drift, process.variance, float(exits_per_step(process.exit)))

    def phi(self, n: ArrayLike) -> Floats:
        """Return φ(n) in closed form, with w held at its root (the WKB approximation).

        Then φ' = (√(r² + c/n) − r)/v, for the drift r, the variance v and c = 2κv. Its integral is

            v·φ = √(r²n² + cn) − rn + (c/|r|)·asinh(|r|·√(n/c)).
        """
        n, r, c = np.asarray(n, dtype=float), self.drift, 2 * self.exit_rate * self.variance
        root = np.sqrt((r * n) ** 2 + c * n)
        difference = c * n / (root + r * n) if r > 0 else root - r * n
        if r == 0 or c == 0:  # the limits of the last term
            return (difference + np.sqrt(c * n)) / self.variance
        return (difference + c / abs(r) * np.arcsinh(abs(r) * np.sqrt(n / c))) / self.variance

    @property
    def far_slope(self) -> float:
        """The limit of φ' at large sizes. With a positive drift it is 0, and there is no cutoff."""
        return max(0.0, -2 * self.drift / self.variance)


@dataclass(frozen=True)
class ExtendedDistribution(SmoothDistribution):
    """The discrete distribution P(n) ∝ n^-(α+1)·exp(−γ·φ(n)) from ``xmin`` to a finite ``xmax``.

    The *weight* of a size is that expression, scaled so that its maximum is 1.
    """

    alpha: float
    gamma: float
    rates: LinearRates
    xmin: float
    xmax: float
    continuous = False

    @property
    def beta(self) -> float:
        """The rate of the exponential cutoff. Without exit, this is Eq. (5) with that β."""
        return self.gamma * self.rates.far_slope + 0.0  # never −0

    def _raw_log_weight(self, n: ArrayLike) -> Floats:
        """Return the logarithm of the weight, before it is shifted to a maximum of 0."""
        return -(self.alpha + 1) * np.log(n) - self.gamma * self.rates.phi(n)

    @cached_property
    def _mode(self) -> float:
        """The most probable size among the points of the quadrature rule."""
        points = self.size_range.support().points
        return float(points[self._raw_log_weight(points).argmax()])

    def _log_weight(self, n: Floats) -> Floats:
        return self._raw_log_weight(n) - self._raw_log_weight(self._mode)

    def _far_integral(self, start: ArrayLike) -> Floats:
        """Return zeros, since no size lies beyond ``xmax``."""
        return np.zeros(np.shape(start))

    @property
    def mean(self) -> float:
        """The mean size, which the extended method predicts and does not constrain."""
        points, weights = self.size_range.support()
        return float(np.average(points, weights=weights * self._weight(points)))


def solve_extended(
    rates: LinearRates, mean_log: float, mean_phi: float, xmax: float, xmin: float = 1
) -> ExtendedDistribution:
    """Return the maximum-entropy distribution with these means of ln n and of φ(n).

    The multiplier γ of φ is first sought among positive values, where it can act as a cutoff of any
    order of magnitude. As the sizes end at ``xmax``, it may also be negative. The multiplier of
    ln n is α + 1.
    """
    points, weights = SizeRange(xmin, xmax).support()
    constraints: dict[str, maxent.Constraint] = {
        "log": (np.log, mean_log),
        "phi": (rates.phi, mean_phi),
    }
    found = maxent.solve(points, constraints, weights=weights, cutoff="phi").multipliers
    if found["phi"] == 0:
        found = maxent.solve(points, constraints, weights=weights).multipliers
    return ExtendedDistribution(found["log"] - 1, found["phi"], rates, xmin, xmax)
