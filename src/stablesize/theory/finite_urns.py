"""An approximate stationary law for a finite number of urns; docs/finite-systems.md derives it.

Each of the M urns holds one ball, and they compete for the R = M(E − 1) spare balls. The odds of an
urn of size n against the rest,

    x = (R−1)(n−1) / (R − (n−1)),

grow as the spare balls of an urn in an infinite system do. So x + 1 gets the exact law, with growth
raised until the mean of n is E. The odds may have no mean, so means over n are written as integrals
of D(z), the mean of 1 − e^(−zx), which always exists.
"""

import math
from functools import cache, cached_property

import numpy as np
from scipy.optimize import brentq

from stablesize.base import limits
from stablesize.base.arrays import Floats
from stablesize.theory.bounded import LOG_ZERO, BoundedDistribution, between_nodes
from stablesize.theory.process import Process
from stablesize.theory.stationary import StationaryDistribution

_FEWEST_SPARE_BALLS = 20  # the number of balls itself fluctuates, so a smaller R bounds nothing
_LARGEST_Z = 15.0  # beyond this, rounding outweighs what is left of e^−z in D(z)

# ∫ e^−t f(t) dt / t is _WEIGHTS @ f(_T), by the trapezoidal rule in ln t, which converges
# exponentially. Beyond the ends, either e^−t or t itself is below rounding.
_LOG_T_STEP = 0.35
_T = np.exp(np.arange(3.7, -44, -_LOG_T_STEP))
_WEIGHTS = _LOG_T_STEP * np.exp(-_T)
_MIN_T = 1e-11  # smaller ones add nothing to an integral that has a further factor of t

# The exact survival function is computed at these whole numbers and interpolated between them.
# They are all the small ones, and then four to each doubling.
_NODES = np.concatenate([np.arange(511.0), np.round(2 ** np.arange(9, 130, 0.25)) - 1])


def with_extra_growth(process: Process, more: float) -> Process:
    """``process`` with ``more`` added to m, the balls that one ball leaves. Its mean is unknown.

    Growth rises. Once it can rise no further, shrinking falls, and after that exit.
    """
    _, largest_q = limits.Q
    drift = process.drift + more
    q = process.q + more / (1 - process.shrink)
    shrink = process.shrink
    exit_rate = process.exit
    if drift > largest_q:
        # Even without shrinking m cannot be reached. Keep the ratio of exit to drift instead.
        exit_rate = exit_rate * largest_q / drift
        drift = largest_q
        q = largest_q
        shrink = 0.0
    elif q > largest_q:
        q = largest_q
        shrink = (q - drift) / (1 + q)
    decay = exit_rate - drift * (1 - exit_rate)
    return Process(math.nan, q, shrink, exit_rate, drift, decay, low_precision=True)


def _damped_odds(process: Process, z: Floats) -> Floats:
    """D(z), the mean of 1 − e^(−zx), where x + 1 has the stationary law of ``process``.

    If φ is the mean of 1 − e^(−z(x+1)), then D(z) = 1 − e^z·(1 − φ).
    """
    z = np.minimum(z, _LARGEST_Z)
    phi = process.damped_means(-np.expm1(-z))
    return phi * np.exp(z) - np.expm1(z)


class FiniteUrns(BoundedDistribution):
    """The sizes of ``urns`` urns under ``process``. ``odds`` is the law of x + 1."""

    def __init__(self, process: Process, urns: int) -> None:
        self.process = process
        self.members = urns
        self._spare = max(urns * (process.mean - 1), _FEWEST_SPARE_BALLS)  # R
        self._odds_scale = self._spare - 1  # so that an urn of size 2 has the odds 1
        self.bound = math.ceil(self._spare)
        self.odds = StationaryDistribution(with_extra_growth(process, self._extra_growth()))
        self._log_survival = np.full(len(_NODES), np.nan)  # of ``odds``; filled in as needed

    def _extra_growth(self) -> float:
        """What must be added to m so that n has the mean E, by Brent's method.

        The mean of n − 1 = Rx/(R−1 + x) is R·∫ e^−t D(t/(R−1)) dt. The search is in units of the
        decay.
        """
        process = self.process
        matters = _T > _MIN_T
        t = _T[matters]
        weights = self._spare * (t * _WEIGHTS[matters])

        @cache  # Brent's method starts at the ends that the bracketing tried
        def log_shortfall(decays: float) -> float:
            faster = with_extra_growth(process, decays * process.decay)
            mean_spare = weights @ _damped_odds(faster, t / self._odds_scale)
            return math.log((process.mean - 1) / mean_spare)

        if log_shortfall(0) <= 0:  # the system is so large that its size is lost in rounding
            return 0.0
        low = 0.0
        high = 0.5
        while log_shortfall(high) > 0:
            low = high
            # Without exit, m must stay below 1, which it reaches when a whole decay is added.
            high = 4 * high if process.exit else (1 + high) / 2
        return process.decay * brentq(log_shortfall, low, high, xtol=1e-12, rtol=1e-10)

    @cached_property
    def _damped_at_t(self) -> Floats:
        """D(t/(R−1)) at each t of the trapezoidal rule."""
        return _damped_odds(self.odds.process, _T / self._odds_scale)

    @cached_property
    def mean_log(self) -> float:
        """C, from n = (1 + (R+1)·y) / (1 + y) with y = x/(R−1).

        Frullani's integral, ln(1 + y) = ∫ e^−t (1 − e^(−ty)) dt / t, turns the mean logarithm of
        the numerator and of the denominator into integrals of D.
        """
        numerator = _damped_odds(self.odds.process, _T * (self._spare + 1) / self._odds_scale)
        denominator = self._damped_at_t
        return float(_WEIGHTS @ (numerator - denominator))

    @cached_property
    def burst_variance(self) -> float:
        """The variance that exits add to the logarithm of all other sizes, in one step.

        When an urn with a share f of the spare balls exits, the others grow by 1/(1 − f) = 1 + y,
        with y = x/(R−1). In a step κM urns exit, so the variance is κM times the mean of

            ln²(1 + y) = 2·∫ e^−t (−ln t − γ)(1 − e^(−ty)) dt / t,

        where γ is Euler's constant.
        """
        weights = 2 * _WEIGHTS * (-np.log(_T) - np.euler_gamma)
        mean_square = max(float(weights @ self._damped_at_t), 0.0)
        return self.process.exit * self.members * mean_square

    def _odds_at(self, sizes: Floats) -> Floats:
        """x for each size. It is infinite for an urn that holds all the spare balls."""
        own = sizes - 1
        of_the_rest = np.maximum(self._spare - own, 0)
        with np.errstate(divide="ignore"):
            return self._odds_scale * own / of_the_rest

    def _survival(self, k: Floats) -> Floats:
        """P(n > k), as the chance that the odds lie above halfway from those of k to k + 1.

        Each whole x is spread from x − 1/2 to x + 1/2. So that chance is the survival function of
        x + 1 at the halfway point plus 1/2.
        """
        halfway = (self._odds_at(k) + self._odds_at(k + 1)) / 2
        # The interpolation needs two nodes on either side of a point.
        points = np.minimum(halfway + 0.5, _NODES[-3])
        neighbours = np.searchsorted(_NODES, points)[:, None] + np.arange(-2, 2)
        needed = np.unique(np.maximum(neighbours, 0))
        missing = needed[np.isnan(self._log_survival[needed])]
        survival = self.odds.sf(_NODES[missing])
        self._log_survival[missing] = np.log(survival + math.exp(LOG_ZERO))
        return between_nodes(_NODES[needed], self._log_survival[needed], points)
