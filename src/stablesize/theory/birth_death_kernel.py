"""The compiled integral of the birth-death model. docs/fitting.md has the formula.

In that model each ball of an urn gives birth at a rate b and dies at a rate d, and the urn exits,
or loses all its balls at once, at a rate κ. The cutoff rate β is ln(d/b) if d > b, and otherwise 0.
The *weight* of a size is its stationary probability before normalisation.

The distribution is a mixture of geometric distributions with the ratio y·e^−β. With the odds o =
y/(1 − y) and v = ln o, size k has the weight

    e^(−βk) ∫ y^k (1 − y) (1 + εo)^(−c/ε) dv.

Here ``gap`` is ε = |b − d| and ``exit_rate`` is c = κ, both in units of the larger of b and d. The
logarithm of the integrand is concave in v, and its peak is the root of a quadratic. So the
trapezoidal rule can start at the peak, with a step that suits its width, and is good to about
twelve digits at any size.

A first fit waits for these kernels, so they avoid `max`, which numba would compile separately.
"""

import math

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.jit import inline, kernel

_STEP_IN_WIDTHS = 0.3  # the step of the trapezoidal rule, in widths of the peak
_NEGLIGIBLE_TERM = 1e-15  # the sum ends at a term that is this small relative to it


def log_weights(
    firsts: Floats, counts: Floats, gap: float, exit_rate: float, beta: float
) -> Floats:
    """Return the log-weight of counts[i] consecutive sizes from firsts[i] on, for each i.

    A count may be infinite. The factor e^(−β·first) is left out.
    """
    logs = np.empty(len(firsts))
    _fill_log_weights(logs, firsts, counts, gap, exit_rate, beta)
    return logs


@kernel
def _fill_log_weights(
    logs: Floats, firsts: Floats, counts: Floats, gap: float, exit_rate: float, beta: float
) -> None:
    """Write the result of `log_weights` into ``logs``."""
    for i in range(len(firsts)):
        logs[i] = _log_weight(firsts[i], counts[i], gap, exit_rate, beta)


@inline
def _log_weight(first: float, count: float, gap: float, exit_rate: float, beta: float) -> float:
    """Return one entry of `log_weights`, by the trapezoidal rule in v, outwards from the peak.

    The integrand is exp(`_log_first_size`) times `_sum_over_sizes`. The first factor is taken
    relative to its value at the peak, so that it cannot underflow.
    """
    peak_odds, step = _peak_and_step(first, gap, exit_rate)
    log_height = _log_first_size(peak_odds, first, gap, exit_rate)
    if log_height < -1 / _NEGLIGIBLE_TERM:  # all other terms are lost in rounding
        return log_height

    # For an infinite tail without a cutoff, the terms fall only as o^(−c/ε). Once they follow that
    # power within rounding, the rest of them is a geometric series.
    geometric_from = np.inf
    if count == np.inf and beta == 0 and gap > 0:
        bend = (1 + exit_rate / gap) / gap  # the odds beyond which (1 + εo)^(−c/ε) is a power
        geometric_from = (first if first > bend else bend) / _NEGLIGIBLE_TERM

    total = _sum_over_sizes(peak_odds, count, beta)
    for odds_factor in (math.exp(-step), math.exp(step)):  # downwards, and then upwards
        odds = peak_odds
        term = total
        while term > _NEGLIGIBLE_TERM * total:
            odds *= odds_factor
            term = math.exp(_log_first_size(odds, first, gap, exit_rate) - log_height)
            term *= _sum_over_sizes(odds, count, beta)
            total += term
            if odds > geometric_from:
                total += term / math.expm1(step * exit_rate / gap)
                break
    return log_height + math.log(total * step)


@inline
def _peak_and_step(size: float, gap: float, exit_rate: float) -> tuple[float, float]:
    """Return the odds at which the integrand of size k peaks, and the step in v that resolves it.

    The slope of its logarithm is 0 where (ε + c)·o² + (1 + c − kε)·o − k = 0. The width of the peak
    is 1/√curvature, and is taken to be at most 1.
    """
    quadratic = gap + exit_rate
    linear = 1 + exit_rate - size * gap
    root = math.hypot(linear, 2 * math.sqrt(quadratic * size))
    # Of the two forms of the positive solution, take the one in which nothing cancels.
    odds = 2 * size / (linear + root) if linear > 0 else (root - linear) / (2 * quadratic)
    curvature = (size + 1) / (1 + odds) / (1 + 1 / odds)
    curvature += exit_rate * odds / (1 + gap * odds) / (1 + gap * odds)
    return odds, _STEP_IN_WIDTHS / math.sqrt(curvature) if curvature > 1 else _STEP_IN_WIDTHS


@inline
def _log_first_size(odds: float, first: float, gap: float, exit_rate: float) -> float:
    """Return ln(y^first·(1 + εo)^(−c/ε)). At ε = 0 the second factor is its limit, e^(−co)."""
    log_y = -math.log1p(1 / odds)
    age = math.log1p(gap * odds) / gap if gap else odds
    return first * log_y - exit_rate * age


@inline
def _sum_over_sizes(odds: float, count: float, beta: float) -> float:
    """Return (1 − y) times the geometric sum of (y·e^−β)^j over j = 0, …, count − 1."""
    if count == 1:
        return 1 / (1 + odds)
    log_ratio = -math.log1p(1 / odds) - beta
    return math.expm1(count * log_ratio) / math.expm1(log_ratio) / (1 + odds)
