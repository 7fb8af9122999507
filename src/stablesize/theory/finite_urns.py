"""The approximate size distribution of finitely many urns; docs/finite-systems.md derives it.

The size n of an urn is its number of balls, and E is the mean size. In one iteration a ball
attracts another with the growth probability q, and then each ball vanishes with the shrink
probability δ, so that a ball leaves m = (1+q)(1−δ) balls on average. Then each urn exits, or is
emptied, with probability κ, and each empty urn gets one ball. A `Process` holds these rates, with
the ``drift`` m − 1 and the ``decay`` 1 − (1−κ)m.

Each of the M urns holds one ball, and they compete for the R = M(E − 1) spare balls. The odds of an
urn of size n against the rest,

    x = (R−1)(n−1) / (R − (n−1)),

grow as the spare balls of an urn in an infinite system do. So x + 1 gets the exact distribution
of infinitely many urns, with growth raised until the mean of n is E. The odds may have no mean, so
means over n are written as integrals of D(z), the mean of 1 − e^(−zx), which always exists.
"""

import math
from functools import cache, cached_property

import numpy as np
from scipy.optimize import brentq

from stablesize.base import limits
from stablesize.base.arrays import Floats
from stablesize.theory.bounded import LOG_ZERO, BoundedDistribution, interpolate_survival
from stablesize.theory.process import Process
from stablesize.theory.stationary import StationaryDistribution

_SPARE_BALLS_FLOOR = 20  # the number of balls itself fluctuates, so a smaller R bounds nothing
_LARGEST_Z = 15.0  # beyond this, rounding outweighs what is left of e^−z in D(z)

# ∫ e^−t f(t) dt / t is _T_WEIGHTS @ f(_T), by the trapezoidal rule in ln t, which converges
# exponentially. Beyond the ends, either e^−t or t itself is below rounding.
_LOG_T_STEP = 0.35
_T = np.exp(np.arange(3.7, -44, -_LOG_T_STEP))
_T_WEIGHTS = _LOG_T_STEP * np.exp(-_T)
_MIN_T = 1e-11  # smaller ones add nothing to an integral that has a further factor of t

# The exact survival function is computed at these integers and interpolated between them.
# They are all the small ones, and then four to each doubling.
_EXACT_ODDS = np.concatenate([np.arange(511.0), np.round(2 ** np.arange(9, 130, 0.25)) - 1])


def with_extra_growth(process: Process, more: float) -> Process:
    """Return ``process`` with ``more`` added to m, the mean number of balls that one ball leaves.

    The growth probability is raised. Once it is at its limit, the shrink probability is lowered,
    and after that the exit probability. The mean size of the result is unknown, and is NaN.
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
    """Return D(z), the mean of 1 − e^(−zx), if x + 1 is stationary under ``process``.

    If φ is the mean of 1 − e^(−z(x+1)), then D(z) = 1 − e^z·(1 − φ). And φ is
    ``process.damped_means(u)``, the mean of 1 − (1−u)^(x+1), at u = 1 − e^−z.
    """
    z = np.minimum(z, _LARGEST_Z)
    phi = process.damped_means(-np.expm1(-z))
    return phi * np.exp(z) - np.expm1(z)


class FiniteUrns(BoundedDistribution):
    """The size distribution of ``urns`` urns under ``process``.

    The attribute ``odds`` is the distribution of x + 1.
    """

    def __init__(self, process: Process, urns: int) -> None:
        self.process = process
        self.members = urns
        self._spare = max(urns * (process.mean - 1), _SPARE_BALLS_FLOOR)  # R
        self._odds_scale = self._spare - 1  # so that an urn of size 2 has the odds 1
        self.bound = math.ceil(self._spare)
        self.odds = StationaryDistribution(with_extra_growth(process, self._extra_growth()))
        self._log_survival = np.full(len(_EXACT_ODDS), np.nan)  # of ``odds``; filled in as needed

    def _extra_growth(self) -> float:
        """Return what must be added to m so that n has the mean E, by Brent's method.

        The mean of n − 1 = Rx/(R−1 + x) is R·∫ e^−t D(t/(R−1)) dt. The search is in units of the
        decay.
        """
        process = self.process
        matters = _T > _MIN_T
        t = _T[matters]
        weights = self._spare * (t * _T_WEIGHTS[matters])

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
            # Without exit, m must stay below 1, which it reaches when the full decay is added.
            high = 4 * high if process.exit else (1 + high) / 2
        return process.decay * brentq(log_shortfall, low, high, xtol=1e-12, rtol=1e-10)

    @cached_property
    def _damped_at_t(self) -> Floats:
        """The values D(t/(R−1)) at each t of the trapezoidal rule."""
        return _damped_odds(self.odds.process, _T / self._odds_scale)

    @cached_property
    def mean_log(self) -> float:
        """C, the mean of ln n, where n = (1 + (R+1)·y) / (1 + y) with y = x/(R−1).

        Frullani's integral, ln(1 + y) = ∫ e^−t (1 − e^(−ty)) dt / t, turns the mean logarithm of
        the numerator and of the denominator into integrals of D.
        """
        numerator = _damped_odds(self.odds.process, _T * (self._spare + 1) / self._odds_scale)
        return float(_T_WEIGHTS @ (numerator - self._damped_at_t))

    @cached_property
    def burst_variance(self) -> float:
        """The variance that exits add to the logarithm of all other sizes, in one step.

        When an urn with a share f of the spare balls exits, the others grow by 1/(1 − f) = 1 + y,
        with y = x/(R−1). In a step κM urns exit, so the variance is κM times the mean of

            ln²(1 + y) = 2·∫ e^−t (−ln t − γ)(1 − e^(−ty)) dt / t,

        where γ is Euler's constant.
        """
        weights = 2 * _T_WEIGHTS * (-np.log(_T) - np.euler_gamma)
        mean_square = max(float(weights @ self._damped_at_t), 0.0)
        return self.process.exit * self.members * mean_square

    def _odds_at(self, sizes: Floats) -> Floats:
        """Return the odds x of each size. They are infinite for an urn with all the spare balls."""
        own = sizes - 1
        of_the_rest = np.maximum(self._spare - own, 0)
        with np.errstate(divide="ignore"):
            return self._odds_scale * own / of_the_rest

    def _survival(self, k: Floats) -> Floats:
        """Return P(n > k), as the probability that the odds exceed the midpoint for k and k + 1.

        Each integer x is spread from x − 1/2 to x + 1/2 (a continuity correction). So that
        probability is the survival function of x + 1 at the midpoint plus 1/2. The values of that
        function at `_EXACT_ODDS` are computed when first needed, and are kept in ``_log_survival``.
        """
        halfway = (self._odds_at(k) + self._odds_at(k + 1)) / 2
        # The interpolation needs two nodes on either side of a point.
        points = np.minimum(halfway + 0.5, _EXACT_ODDS[-3])
        neighbours = np.searchsorted(_EXACT_ODDS, points)[:, None] + np.arange(-2, 2)
        needed = np.unique(np.maximum(neighbours, 0))
        missing = needed[np.isnan(self._log_survival[needed])]
        survival = self.odds.sf(_EXACT_ODDS[missing])
        self._log_survival[missing] = np.log(survival + math.exp(LOG_ZERO))
        return interpolate_survival(_EXACT_ODDS[needed], self._log_survival[needed], points)
