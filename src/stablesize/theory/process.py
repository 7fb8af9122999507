"""The rates of the stable size process, calibrated so that the stationary mean size is E.

The process acts on urns, whose size n is their number of balls. One iteration has four steps:

- Growth: each ball attracts another with probability q.
- Shrinking: each ball vanishes with probability δ.
- Exit: each urn loses all its balls with probability κ.
- Entry: each empty urn gets one ball.

The *turnover* is the share of all removed balls that are removed by exit. Given q and either the
turnover or κ, `calibrate` finds the other rates, for infinitely many urns.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from stablesize.base import limits
from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError, in_range
from stablesize.theory.orbit import Complexes, JumpSeries, jump_series, orbit_sums

_LOG_DECAY_STEP = 3  # of the search for a bracket
# An exit rate this close to the highest, relative to it, is taken to be the highest.
_ROUNDED_UP = 1e-7  # as when the highest is typed in from its eight printed digits
_ROUNDED_DOWN = 1e-12


@dataclass(frozen=True)
class Process:
    """The probabilities of growth q, shrinking δ and exit κ in one iteration.

    Each ball leaves 0, 1 or 2 balls, with the generating function f(s) = p0 + p1·s + p2·s² and the
    mean m = (1+q)(1−δ). ``drift`` is m − 1. ``decay`` is 1 − (1−κ)m, the share by which the
    descendants of a ball dwindle in one iteration, exits included. Both follow from q, δ and κ, but
    only with a loss of digits. ``mean`` is the stationary mean size E. ``low_precision`` is for
    approximations, which can spare the last digits of the orbit sums.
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
        """The turnover μ, which is the share of removed balls that leave with an exiting urn."""
        by_exit = self.exit * (1 - self.shrink)
        return by_exit / (self.shrink + by_exit)

    @property
    def p0(self) -> float:
        """The probability that a ball leaves no ball."""
        return (1 - self.q) * self.shrink + self.q * self.shrink**2

    @property
    def p2(self) -> float:
        """The probability that a ball leaves two balls."""
        return self.q * (1 - self.shrink) ** 2

    @property
    def variance(self) -> float:
        """The variance of the number of balls that one ball leaves, p0 + p2 − (m − 1)²."""
        return self.p0 + self.p2 - self.drift**2

    @property
    def relaxation(self) -> float:
        """The relaxation time: the steps in which the initial balls' descendants fall to 1/e."""
        return 1 / self.decay

    @cached_property
    def _jumps(self) -> JumpSeries:
        return jump_series(self.drift, self.exit)

    def orbit_sum(self, u: ArrayLike) -> Complexes:
        """Return S(u) = Σ_t (1−κ)^t (1 − f_t(1−u)), where f_t is f applied t times.

        For u = 1, term t is the probability that a new urn has neither exited nor shrunk to 0 after
        t iterations.
        """
        starts = np.array(u, dtype=complex)
        sums = orbit_sums(starts.ravel(), self._jumps, self.p2, self.low_precision)
        return sums.reshape(starts.shape)

    @cached_property
    def lifetime(self) -> float:
        """The mean number of iterations from an urn's entry to its end, T = S(1)."""
        return float(self.orbit_sum(1.0).real)

    def damped_means(self, u: ArrayLike) -> Floats:
        """Return S(u)/T, the stationary mean of 1 − (1−u)^n, for each u.

        It is 1 − G(1−u) for the probability generating function G, and exists even if n has no
        mean.
        """
        return self.orbit_sum(u).real / self.lifetime


def calibrate(
    mean: float, turnover: float | None = None, q: float = 0.1, exit_rate: float | None = None
) -> Process:
    """Return the process with this stationary mean size, and this ``exit_rate`` or ``turnover``."""
    mean = float(in_range("mean", mean, *limits.MEAN))
    q = float(in_range("q", q, *limits.Q))
    if turnover is not None and exit_rate is None:
        return _from_turnover(mean, float(in_range("turnover", turnover, 0, 1)), q)
    if exit_rate is not None and turnover is None:
        return _from_exit(mean, float(in_range("exit_rate", exit_rate, 0, 1)), q)
    raise StablesizeError("give either the turnover or the exit rate", "bad_option", "turnover")


def critical_turnover(mean: float, q: float) -> float:
    """Return the turnover at which m = 1. Above it the infinite system has no cutoff.

    At m = 1 growth and shrinking cancel on average. Below this turnover the tail of the stationary
    distribution has an exponential cutoff, and above it the tail is a pure power law.
    """

    def with_decay(decay: float) -> Process:
        # Shrinking undoes growth, so the decay is that by exits alone.
        return Process(mean, q, shrink=q / (1 + q), exit=decay, drift=0.0, decay=decay)

    return _match_mean(with_decay, mean).turnover


def _from_turnover(mean: float, turnover: float, q: float) -> Process:
    """Return the process in which exits take the share ``turnover`` of the removed balls."""

    def with_decay(decay: float) -> Process:
        # Of the 1 + q balls that one ball has become after growth, 1 − decay are left in the end.
        removed_share = (q + decay) / (1 + q)
        shrink = (1 - turnover) * removed_share
        exit_rate = turnover * removed_share / (1 - shrink)
        drift = turnover * q - (1 - turnover) * decay
        return Process(mean, q, shrink, exit_rate, drift, decay)

    return _match_mean(with_decay, mean)


def _from_exit(mean: float, exit_rate: float, q: float) -> Process:
    """Return the process with the exit rate κ, which may not exceed that of turnover 1.

    At turnover 1 nothing shrinks, so the balance of balls is E = (1−κ)(1+q)E + κ, which gives the
    highest κ.
    """
    highest = q * mean / ((1 + q) * mean - 1)
    if exit_rate > highest * (1 + _ROUNDED_UP):
        message = (
            f"no process with mean {mean:g} and q = {q:g} has the exit rate {exit_rate:g}: "
            f"at {highest:.8g} exits alone remove all that growth adds (turnover 1)"
        )
        raise StablesizeError(message, "bad_option", "exit_rate")
    if exit_rate >= highest * (1 - _ROUNDED_DOWN):
        return _from_turnover(mean, 1.0, q)

    def with_decay(decay: float) -> Process:
        # Below some decay δ would be negative. Holding it at 0 there keeps the mismatch monotone.
        drift = min(q, (exit_rate - decay) / (1 - exit_rate))
        shrink = (q - drift) / (1 + q)
        return Process(mean, q, shrink, exit_rate, drift, decay)

    return _match_mean(with_decay, mean)


def _match_mean(with_decay: Callable[[float], Process], mean: float) -> Process:
    """Return the process of the form ``with_decay(decay)`` whose stationary mean is ``mean``.

    That mean is E = 1/(T·decay). Brent's method solves the equation for the logarithm of the decay.
    T is the `Process.lifetime`.
    """
    with_decay = cache(with_decay)  # Brent's method starts at the ends that the bracketing tried

    def mismatch(log_decay: float) -> float:
        process = with_decay(float(np.exp(log_decay)))
        return float(np.log(mean * process.lifetime * process.decay))

    high = -np.log(mean)  # the decay is below 1/E, because T > 1
    low = high - _LOG_DECAY_STEP
    while mismatch(low) > 0:
        high = low
        low -= _LOG_DECAY_STEP
    log_decay = brentq(mismatch, low, high, xtol=1e-14)
    return with_decay(float(np.exp(log_decay)))
