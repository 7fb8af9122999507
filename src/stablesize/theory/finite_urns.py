"""An approximate stationary law for a finite number of urns; docs/finite-systems.md derives it.

Every urn holds one ball, and the urns compete for the other R = N − M. An urn's odds against the
rest, x = (R−1)(n−1) / (R − (n−1)), grow as the extra balls of an urn in an infinite system do. So
x + 1 gets the exact law, with growth raised until the mean of n is E.
"""

import math
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from stablesize.base import limits
from stablesize.base.arrays import Floats
from stablesize.theory.bounded import LOG_ZERO, BoundedLaw, between_nodes
from stablesize.theory.process import Process
from stablesize.theory.stationary import StationaryLaw

LEAST_ROOM = 20  # N itself fluctuates, so a smaller R bounds nothing
# The trapezoidal rule in ln t, for ∫ e^−t f(t) dt / t. It converges exponentially.
_STEP = 0.35
_T = np.exp(np.arange(3.7, -44, -_STEP))
_WEIGHTS = _STEP * np.exp(-_T)
_LEAST_T = 1e-11  # smaller ones add nothing to an integral that has a further factor of t
_NODES = np.concatenate([np.arange(511.0), np.round(2 ** np.arange(9, 130, 0.25)) - 1])


def with_extra_growth(process: Process, more: float) -> Process:
    """``process`` with ``more`` added to m, the balls that one ball leaves. Its mean is unknown.

    Growth rises. Once it can rise no further, shrinking falls, and after that exit.
    """
    drift, most = process.drift + more, limits.Q[1]
    q, shrink, exit_rate = process.q + more / (1 - process.shrink), process.shrink, process.exit
    if drift > most:
        q, shrink, exit_rate, drift = most, 0.0, exit_rate * most / drift, most
    elif q > most:
        q, shrink = most, (most - drift) / (1 + most)
    decay = exit_rate - drift * (1 - exit_rate)
    return Process(math.nan, q, shrink, exit_rate, drift, decay, low_precision=True)


def _damped(process: Process, z: Floats) -> Floats:
    """The mean of 1 − e^(−zx), where x + 1 has the stationary law of ``process``."""
    z = np.minimum(z, 15.0)  # beyond this, rounding outweighs what is left of e^−z
    return process.damped_means(-np.expm1(-z)) * np.exp(z) - np.expm1(z)


class FiniteUrns(BoundedLaw):
    """The sizes of ``urns`` urns under ``process``."""

    def __init__(self, process: Process, urns: int) -> None:
        self.process, self.members = process, urns
        self._room = max(urns * (process.mean - 1), LEAST_ROOM)
        self._scale = self._room - 1  # so that an urn of size 2 has the odds 1
        self.bound = math.ceil(self._room)
        self.odds = StationaryLaw(with_extra_growth(process, self._extra_growth()))
        self._log_survival = np.full(len(_NODES), np.nan)  # of the odds; filled in as needed

    def _extra_growth(self) -> float:
        """n − 1 = R·∫ e^−t (1 − e^(−tx/(R−1))) dt, and its mean must be E − 1."""
        process, t = self.process, _T[_T > _LEAST_T]

        def shortfall(more: float) -> float:
            damped = _damped(with_extra_growth(process, more * process.decay), t / self._scale)
            return math.log((process.mean - 1) / (self._room * (t * _WEIGHTS[: len(t)]) @ damped))

        if shortfall(0) <= 0:  # the system is so large that its size is lost in rounding
            return 0.0
        low, high = 0.0, 0.5
        while shortfall(high) > 0:  # without exit, m must stay below 1
            low, high = high, 4 * high if process.exit else (1 + high) / 2
        return process.decay * brentq(shortfall, low, high, xtol=1e-12, rtol=1e-10)

    @cached_property
    def _damped_odds(self) -> Floats:
        return _damped(self.odds.process, _T / self._scale)

    @cached_property
    def mean_log(self) -> float:
        """C, by Frullani's integral for both parts of n = (R−1 + (R+1)x) / (R−1 + x)."""
        above = _damped(self.odds.process, _T * (self._room + 1) / self._scale)
        return float(_WEIGHTS @ (above - self._damped_odds))

    @cached_property
    def burst_variance(self) -> float:
        """The variance that exits add to the logarithm of all other sizes, in one step.

        When an urn with a share f of the balls exits, the others grow by 1/(1 − f) = 1 + x/(R−1).
        """
        square = 2 * (_WEIGHTS * (-np.log(_T) - np.euler_gamma)) @ self._damped_odds
        return self.process.exit * self.members * max(float(square), 0.0)

    def _survival(self, k: Floats) -> Floats:
        # The sizes k and k + 1 part halfway between their odds, which are spread over unit steps.
        extra = np.array([k - 1, k])
        with np.errstate(divide="ignore"):
            halfway = np.mean(self._scale * extra / np.maximum(self._room - extra, 0), axis=0)
        odds = np.minimum(halfway + 0.5, _NODES[-3])
        around = np.searchsorted(_NODES, odds)[:, None] + np.arange(-2, 2)
        needed = np.unique(np.maximum(around, 0))
        new = needed[np.isnan(self._log_survival[needed])]
        self._log_survival[new] = np.log(self.odds.sf(_NODES[new]) + math.exp(LOG_ZERO))
        return between_nodes(_NODES[needed], self._log_survival[needed], odds)
