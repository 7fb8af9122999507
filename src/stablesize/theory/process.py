"""The rates of the stable size process, calibrated so that the stationary mean size is E."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from stablesize.base import limits
from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError, in_range
from stablesize.theory.orbit import Complexes, Leaps, leap_series, orbit_sums


@dataclass(frozen=True)
class Process:
    """One iteration's probabilities: growth q, shrinking δ and exit κ.

    Each ball leaves 0, 1 or 2 balls, m on average. ``drift`` is m − 1 and ``decay`` is
    1 − (1−κ)m; both follow from the others, but only with a loss of digits. ``low_precision`` is
    for approximations, which can spare the last digits of the orbit sums.
    """

    mean: float
    q: float
    shrink: float
    exit: float
    drift: float
    decay: float
    low_precision: bool = False

    @property
    def turnover(self) -> float:
        """μ: the share of removed balls that leave with an exiting urn."""
        by_exit = self.exit * (1 - self.shrink)
        return by_exit / (self.shrink + by_exit)

    @property
    def p0(self) -> float:
        """The probability that a ball leaves no ball."""
        return (1 - self.q) * self.shrink + self.q * self.shrink**2

    @property
    def p2(self) -> float:
        """The probability that a ball leaves two."""
        return self.q * (1 - self.shrink) ** 2

    @property
    def variance(self) -> float:
        """The variance of what one ball leaves."""
        return self.p0 + self.p2 - self.drift**2

    @property
    def relaxation(self) -> float:
        """The steps in which the share of balls that descend from the start falls by e."""
        return 1 / self.decay

    @cached_property
    def _leaps(self) -> Leaps:
        return leap_series(self.drift, self.exit)

    def orbit_sum(self, u: ArrayLike) -> Complexes:
        """Σ_t (1−κ)^t (1 − f_t(1−u)) for the offspring generating function f."""
        starts = np.array(u, dtype=complex)
        sums = orbit_sums(
            starts.ravel(), self._leaps, self.drift, self.p2, self.exit, self.low_precision
        )
        return sums.reshape(starts.shape)

    @cached_property
    def lifetime(self) -> float:
        """T: the mean number of iterations from an urn's entry to its end."""
        return float(self.orbit_sum(1.0).real)

    def damped_means(self, u: ArrayLike) -> Floats:
        """The stationary mean of 1 − (1−u)^n, which exists whether or not n has a mean."""
        return self.orbit_sum(u).real / self.lifetime


def _solve(rates: Callable[[float], Process], mean: float) -> Process:
    """The member of a family, indexed by its decay, for which E = 1 / (T · decay)."""

    def mismatch(log_decay: float) -> float:
        process = rates(float(np.exp(log_decay)))
        return float(np.log(mean * process.lifetime * process.decay))

    high = -np.log(mean)  # because T > 1
    low = high - 3
    while mismatch(low) > 0:
        low, high = low - 3, low
    return rates(float(np.exp(brentq(mismatch, low, high, xtol=1e-14))))


def calibrate(
    mean: float, turnover: float | None = None, q: float = 0.1, exit_rate: float | None = None
) -> Process:
    """The process with stationary mean size ``mean``, from its turnover or its exit rate."""
    mean, q = float(in_range("mean", mean, *limits.MEAN)), float(in_range("q", q, *limits.Q))
    if turnover is not None and exit_rate is None:
        return _from_turnover(mean, float(in_range("turnover", turnover, 0, 1)), q)
    if exit_rate is not None and turnover is None:
        return _from_exit(mean, float(in_range("exit rate", exit_rate, 0, 1)), q)
    raise StablesizeError("give either the turnover or the exit rate")


def _from_turnover(mean: float, turnover: float, q: float) -> Process:
    def rates(decay: float) -> Process:
        removed = (q + decay) / (1 + q)
        shrink = (1 - turnover) * removed
        drift = turnover * q - (1 - turnover) * decay
        return Process(mean, q, shrink, turnover * removed / (1 - shrink), drift, decay)

    return _solve(rates, mean)


def _from_exit(mean: float, exit_rate: float, q: float) -> Process:
    highest = q * mean / ((1 + q) * mean - 1)
    if exit_rate > highest * (1 + 1e-7):
        raise StablesizeError(
            f"no process with mean {mean:g} and q = {q:g} has the exit rate {exit_rate:g}: "
            f"at {highest:.8g} exits alone remove all that growth adds (turnover 1)"
        )
    if exit_rate >= highest * (1 - 1e-12):
        return _from_turnover(mean, 1.0, q)

    def rates(decay: float) -> Process:
        # Below some decay δ would be negative. Holding it at 0 there keeps the mismatch monotone.
        drift = min(q, (exit_rate - decay) / (1 - exit_rate))
        return Process(mean, q, (q - drift) / (1 + q), exit_rate, drift, decay)

    return _solve(rates, mean)


def critical_turnover(mean: float, q: float) -> float:
    """The turnover at which m = 1. Above it the infinite system has no cutoff."""
    return _solve(lambda decay: Process(mean, q, q / (1 + q), decay, 0.0, decay), mean).turnover
