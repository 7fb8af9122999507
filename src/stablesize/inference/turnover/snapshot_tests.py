"""Tests of whether one snapshot can come from the process at a given turnover.

A *snapshot* has the sizes of all M members at one time, and their mean is E. The members are *urns*
of *balls*, or the nodes of a network. In a step of the urn process, each ball adds another with the
probability q, each ball is lost with the probability δ (``shrink``), and each urn *exits* with all
its balls with the probability κ. The *turnover* μ is the share of all lost balls that are lost by
exit. `calibrate` returns the `Process` with a given E, μ and q.

Each test is a function of the turnover. It returns by how many standard errors that turnover is too
low for the data, and by how many it is too high.

The *damped mean* φ(u) is the mean of 1 − (1−u)^n over the sizes n, which is one minus their
probability generating function at 1 − u. A *burst* is the growth of all other urns when a large one
exits. m = (1+q)(1−δ) is the mean number of balls that one ball leaves after a step, if its urn does
not exit. A process's ``drift`` is m − 1, its ``decay`` is 1 − (1−κ)m, and *extra growth* is an
addition to its m.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from stablesize.base.arrays import Floats, tail_sums
from stablesize.base.quantiles import Z_95
from stablesize.inference.samples.sample import Sample
from stablesize.theory.bursts import LOG_U_STEP, burst_covariance
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.finite_urns import FiniteUrns, with_extra_growth
from stablesize.theory.process import Process, calibrate, critical_turnover

_SCALES = 4  # the number of damped means that the test of urns compares
_LOG_U_AT_FINEST_SCALE = -0.5
_COUNT_AT_COARSEST_SCALE = 10  # that scale is the size that this many observations reach
_MIN_COARSEST_SCALE = 8  # so that the scales differ even where all sizes are small
_ALTERNATIVE_RATIO = 3  # a turnover is tested against one that is this many times lower

# Changes of growth, in units of the change of m that would double q.
_MIN_GROWTH = -0.99  # q must stay above 0
_MAX_GROWTH = 1000
_DIFFERENCE_STEP = 1e-3

# The relative error of the network approximation in the mean of (ln k)², as measured up to this q.
# Beyond it, the error is taken to grow in proportion to q.
_MODEL_ERROR = 0.005
_MODEL_ERROR_MEASURED_UP_TO = 0.1


class Scores(NamedTuple):
    """The evidence against a turnover, in standard errors. Above `Z_95`, either one rejects it."""

    too_low: float
    too_high: float


SnapshotTest = Callable[[float], Scores]


def root_or_nearer_end(
    rising: Callable[[float], float], low: float, high: float, rtol: float
) -> float:
    """Return the root of an increasing function by Brent's method, or else the nearer end."""
    rising = cache(rising)  # Brent's method starts at the ends too
    if rising(low) >= 0:
        return low
    if rising(high) <= 0:
        return high
    return float(brentq(rising, low, high, xtol=1e-13, rtol=rtol))


def urn_test(sample: Sample, q: float) -> SnapshotTest:
    """Return a score test on the damped means φ(u) at a few scales 1/u.

    The damped sizes 1 − (1−u)^n are bounded, while the sizes may have no variance. Their error
    comes from sampling and from bursts. Growth is a nuisance parameter, because at any moment it
    depends on the largest few urns. It is fitted to the coarsest scale, and only contrasts that it
    does not affect are tested.
    """
    mean = sample.mean(sample.sizes)
    u = _inverse_scales(sample)
    damped_sizes = -np.expm1(np.outer(np.log1p(-u), sample.sizes))  # a row for each scale
    observed = damped_sizes @ sample.counts / sample.n
    small_turnover = critical_turnover(mean, q) / _ALTERNATIVE_RATIO

    def direction_of_lower_turnover(turnover: float, expected: Floats) -> Floats:
        """Return the change in the damped means from ``expected`` as the turnover falls.

        Growth is fitted again at the other turnover, to the coarsest scale, which is the last.
        """
        # Nothing lies below 0, so there the direction is the reverse of that to a small turnover.
        alternative = turnover / _ALTERNATIVE_RATIO if turnover else small_turnover
        process = calibrate(mean, alternative, q)
        extra_growth = _fit_growth(process, u[-1], observed[-1])
        change = with_extra_growth(process, extra_growth).damped_means(u) - expected
        return change if turnover else -change

    def test(turnover: float) -> Scores:
        process = calibrate(mean, turnover, q)
        extra_growth = _fit_growth(process, u[-1], observed[-1])
        fitted = with_extra_growth(process, extra_growth)
        expected = fitted.damped_means(u)

        covariance = _covariance_of_one_urn(fitted, u, expected) / sample.n
        covariance += burst_covariance(FiniteUrns(process, sample.n), u)

        slower = with_extra_growth(process, extra_growth - _growth_step(process, fitted))
        by_growth = expected - slower.damped_means(u)
        by_lower_turnover = direction_of_lower_turnover(turnover, expected)
        return _contrast_scores(observed - expected, covariance, by_lower_turnover, by_growth)

    return test


def _inverse_scales(sample: Sample) -> Floats:
    """Return the values of u, from the finest scale to the coarsest.

    They are spaced evenly in ln u. `burst_covariance` works on a grid of multiples of `LOG_U_STEP`,
    a quarter, in ln u, so each is rounded to that grid. The sample has at least 20 observations, as
    the caller has checked.
    """
    is_reached = tail_sums(sample.counts) >= _COUNT_AT_COARSEST_SCALE
    coarsest = max(sample.sizes[is_reached][-1], _MIN_COARSEST_SCALE)
    log_u = np.linspace(_LOG_U_AT_FINEST_SCALE, -np.log(coarsest), _SCALES)
    return np.exp(LOG_U_STEP * np.round(log_u / LOG_U_STEP))


def _growth_unit(process: Process) -> float:
    """Return q(1−δ), which is the contribution of growth to m = (1+q)(1−δ)."""
    return process.q * (1 - process.shrink)


def _fit_growth(process: Process, u: float, target: float) -> float:
    """Return the addition to the m of ``process`` that brings φ(u) nearest to ``target``."""

    def excess(extra_growth: float) -> float:
        return float(with_extra_growth(process, extra_growth).damped_means(u)) - target

    min_growth = _MIN_GROWTH * _growth_unit(process)
    # Without exit, m must stay below 1, which it reaches when the whole decay is added.
    max_growth = _MAX_GROWTH * _growth_unit(process) if process.exit else process.decay * (1 - 1e-9)
    return root_or_nearer_end(excess, min_growth, max_growth, rtol=1e-9)


def _growth_step(process: Process, fitted: Process) -> float:
    """Return a finite-difference step in m that is small beside both growth and |m − 1| + κ."""
    return _DIFFERENCE_STEP * min(_growth_unit(process), abs(fitted.drift) + fitted.exit)


def _covariance_of_one_urn(process: Process, u: Floats, means: Floats) -> Floats:
    """Return the covariance matrix of 1 − (1−u)^n at the values ``u``, whose φ(u) are ``means``.

    Because (1−u)^n·(1−v)^n = (1 − (u + v − uv))^n, the mean of the product at u and v is
    φ(u) + φ(v) − φ(u + v − uv).
    """
    joint_u = u[:, None] + u - np.outer(u, u)
    mean_products = means[:, None] + means - process.damped_means(joint_u)
    return mean_products - np.outer(means, means)


def _contrast_scores(
    residual: Floats, covariance: Floats, by_lower_turnover: Floats, by_growth: Floats
) -> Scores:
    """Return the scores of ``residual``, the observed minus the expected damped means.

    ``by_lower_turnover`` and ``by_growth`` are the directions in which those changes move the
    means. A contrast c has the score c·residual / √(cᵀ·covariance·c), which is positive if the data
    point to a lower turnover.

    The efficient contrast has most power near the truth, but far from it can take either sign. The
    plain contrast of the finest scale against the coarsest cannot. It overrules the efficient one
    when it is twice as far out as a rejection.
    """

    def score(contrast: Floats) -> float:
        return float(contrast @ residual / np.sqrt(contrast @ covariance @ contrast))

    efficient_score = score(_efficient_contrast(covariance, by_lower_turnover, by_growth))
    plain = np.zeros(_SCALES)
    plain[0] = 1
    plain[-1] = -by_growth[0] / by_growth[-1]  # so that growth does not move it
    plain_score = score(plain)
    return Scores(
        too_low=max(-efficient_score, -plain_score - Z_95),
        too_high=max(efficient_score, plain_score - Z_95),
    )


def _efficient_contrast(covariance: Floats, signal: Floats, nuisance: Floats) -> Floats:
    """Return the contrast that best detects a shift along ``signal`` and ignores ``nuisance``.

    It is Σ⁻¹·(signal − b·nuisance) for the covariance Σ, with the b that makes it orthogonal to
    ``nuisance``. Neighbouring scales can nearly repeat each other, so Σ is inverted through the
    pseudo-inverse of the correlation matrix.
    """
    spread = np.sqrt(np.diag(covariance))
    spreads = np.outer(spread, spread)
    inverse_correlation = np.linalg.pinv(covariance / spreads, 1e-10, hermitian=True)
    for_signal = (signal / spread) @ inverse_correlation / spread
    for_nuisance = (nuisance / spread) @ inverse_correlation / spread
    return for_signal - for_nuisance * (for_signal @ nuisance) / (for_nuisance @ nuisance)


def network_test(
    sample: Sample, q: float, distribution_at: Callable[[float], FiniteNetwork]
) -> SnapshotTest:
    """Return a z-test on the mean of (ln k)² over the degrees k.

    That statistic separates turnovers better than the mean of ln k. ``distribution_at`` returns the
    degree distribution at a turnover, whose ``cells`` are groups of degrees, each with its middle
    degree and its share of the nodes. The variance has three parts: sampling, bursts, and the error
    of that approximate distribution.
    """
    observed = sample.mean(np.log(sample.sizes) ** 2)
    relative_model_error = _MODEL_ERROR * max(1, q / _MODEL_ERROR_MEASURED_UP_TO)

    def test(turnover: float) -> Scores:
        degrees, shares = distribution_at(turnover).cells()
        expected = shares @ np.log(degrees) ** 2
        variance = _variance_per_node(degrees, shares, turnover) / sample.n
        variance += (relative_model_error * expected) ** 2
        score = (observed - expected) / np.sqrt(variance)  # the mean falls as the turnover rises
        return Scores(too_low=-score, too_high=score)

    return test


def _variance_per_node(degrees: Floats, shares: Floats, turnover: float) -> float:
    """Return M times the variance of the mean of (ln k)² over M nodes, from sampling and bursts.

    ``shares`` holds the share of nodes at each of ``degrees``. The number of links is fixed, so
    only the part of (ln k)² varies that its regression on k leaves unexplained.

    When a node of degree k exits, its ends go to all the others in one burst, in which each end
    gains k/(M·E) more. Such bursts come at the rate μM, and are taken to fade at the rate 1 at
    which a link end is lost. Their sum is shot noise, with the variance μ·mean(k²)/(2M·E²).
    """
    statistic = np.log(degrees) ** 2
    mean_degree = shares @ degrees
    covariances = np.cov(statistic, degrees, aweights=shares, bias=True)
    statistic_variance, degree_variance = covariances.diagonal()
    covariance = covariances[0, 1]
    slope = covariance / degree_variance
    sampling = statistic_variance - slope * covariance

    # In a burst a node gains links in proportion to its degree. The response is the change of the
    # statistic for each unit of burst, less what the change of the mean degree explains.
    change_by_one_link = np.log1p(degrees) ** 2 - statistic
    response = shares @ (degrees * change_by_one_link) - slope * mean_degree
    shot_noise = turnover * (1 + degree_variance / mean_degree**2) / 2
    return sampling + shot_noise * response**2
