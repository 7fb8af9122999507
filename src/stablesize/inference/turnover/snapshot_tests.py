"""Tests of whether one snapshot can come from the process at a given turnover.

Each test is a function of the turnover. It says by how many standard errors that turnover is too
low for the data, and by how many it is too high.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from stablesize.base.arrays import Floats, tail_sums
from stablesize.inference.samples.sample import Sample
from stablesize.theory.bursts import STEP, burst_covariance
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.finite_urns import FiniteUrns, with_extra_growth
from stablesize.theory.process import Process, calibrate, critical_turnover

Test = Callable[[float], tuple[float, float]]
Z = 1.959964  # each side is tested at 2.5%
_SCALES = 4
_LARGEST = 10  # the coarsest scale is the size that this many items reach
_LEAST_COARSE_SCALE = 8  # so that the scales differ even where all sizes are small
# The network law's relative error in the mean of (ln k)², as measured at q ≤ 0.1.
_LAW_ERROR = 0.005


def crossing(rising: Callable[[float], float], low: float, high: float, rtol: float) -> float:
    """Where ``rising`` passes 0, or else the nearer end."""
    if rising(low) >= 0:
        return low
    if rising(high) <= 0:
        return high
    return float(brentq(rising, low, high, xtol=1e-13, rtol=rtol))


def _matched(process: Process, u: Floats, target: float) -> tuple[Process, Floats]:
    """``process`` with the growth that gives the damped mean ``target`` at the last of ``u``.

    Also returns the direction in which more growth moves the damped means.
    """
    unit = process.q * (1 - process.shrink)
    most = 1000 * unit if process.exit else process.decay * (1 - 1e-9)

    def excess(more: float) -> float:
        return float(with_extra_growth(process, more).damped_means(u[-1])) - target

    more = crossing(excess, -0.99 * unit, most, 1e-9)
    matched = with_extra_growth(process, more)
    nearby = with_extra_growth(process, more - 1e-3 * min(unit, abs(matched.drift) + matched.exit))
    return matched, matched.damped_means(u) - nearby.damped_means(u)


def urn_test(sample: Sample, q: float) -> Test:
    """A score test on the means of 1 − (1−u)^n, at a few scales 1/u.

    Those are bounded, while the sizes may have no variance. Their error is that of sampling and of
    bursts. Growth is left free, because at any moment it depends on the largest few urns.
    """
    mean = sample.mean(sample.sizes)
    coarsest = sample.sizes[np.sum(tail_sums(sample.counts) >= _LARGEST) - 1]
    coarsest = max(coarsest, _LEAST_COARSE_SCALE)
    u = np.exp(STEP * np.round(np.linspace(-0.5, -np.log(coarsest), _SCALES) / STEP))
    observed = -np.expm1(np.outer(np.log1p(-u), sample.sizes)) @ sample.counts / sample.n
    small_turnover = critical_turnover(mean, q) / 3

    def test(turnover: float) -> tuple[float, float]:
        process = calibrate(mean, turnover, q)
        matched, growth = _matched(process, u, observed[-1])
        expected = matched.damped_means(u)
        both = expected[:, None] + expected - matched.damped_means(u[:, None] + u - np.outer(u, u))
        covariance = (both - np.outer(expected, expected)) / sample.n
        covariance += burst_covariance(FiniteUrns(process, sample.n), u)
        other, _ = _matched(calibrate(mean, turnover / 3 or small_turnover, q), u, observed[-1])
        lower = (other.damped_means(u) - expected) * (1 if turnover else -1)
        # The contrast that best tells a lower turnover from this one, and is blind to growth.
        scale = np.sqrt(np.diag(covariance))
        inverse = np.linalg.pinv(covariance / np.outer(scale, scale), 1e-10, hermitian=True)
        for_lower, for_growth = np.array([lower, growth]) / scale @ inverse / scale
        best = for_lower - for_growth * (for_lower @ growth) / (for_growth @ growth)
        # Far from the truth that contrast can take either sign. The plain one of the finest scale
        # against the coarsest cannot, and overrules it when it is twice as far out as a rejection.
        plain = np.eye(_SCALES)[0] - np.eye(_SCALES)[-1] * growth[0] / growth[-1]
        z, guard = (c @ (observed - expected) / np.sqrt(c @ covariance @ c) for c in (best, plain))
        return max(-z, -guard - Z), max(z, guard - Z)

    return test


def network_test(sample: Sample, q: float, law: Callable[[float], FiniteNetwork]) -> Test:
    """A test on the mean of (ln k)², which tells turnovers apart better than C does.

    The number of links is fixed, so only what degree leaves unexplained varies. The ends of a node
    that exits go to all the others in one burst, which is taken to fade in the time in which a link
    end is lost.
    """
    observed = sample.mean(np.log(sample.sizes) ** 2)

    def test(turnover: float) -> tuple[float, float]:
        degrees, shares = law(turnover).cells()
        values, after_gain = np.log(degrees) ** 2, np.log1p(degrees) ** 2
        (of_values, both), (_, of_degrees) = np.cov(values, degrees, aweights=shares, bias=True)
        expected, mean, slope = shares @ values, shares @ degrees, both / of_degrees
        response = shares @ (degrees * (after_gain - values)) - slope * mean
        bursts = turnover * (1 + of_degrees / mean**2) * response**2 / 2
        variance = (of_values - slope * both + bursts) / sample.n
        error = np.sqrt(variance + (_LAW_ERROR * max(1, 10 * q) * expected) ** 2)
        return (expected - observed) / error, (observed - expected) / error

    return test
