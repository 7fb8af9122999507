"""The integral behind the law of the process for q → 0, compiled. docs/fitting.md has the formula.

With y = o/(1 + o) and v = ln o, size k has the weight

    e^(−βk) ∫ y^k (1 − y) (1 + εo)^(−c/ε) dv,

where ε = |b − d| and c = κ, both in units of the larger of b and d. The logarithm of the integrand
is concave in v, and its peak is the root of a quadratic. So the trapezoidal rule can start at the
peak, with a step that suits its width, and is good to about twelve digits at any size.
"""

import math

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.jit import inline, jit, kernel

_STEP = 0.3  # in widths of the peak
_NEGLIGIBLE = 1e-15


@inline
def _log_term(odds: float, first: float, gap: float, exit_rate: float) -> float:
    """ln of y^first·(1 + εo)^(−c/ε)."""
    age = math.log1p(gap * odds) / gap if gap else odds
    return -first * math.log1p(1 / odds) - exit_rate * age


@inline
def _further_sizes(odds: float, count: float, beta: float) -> float:
    """(1 − y) times the sum of (y·e^−β)^j over ``count`` values of j from 0."""
    if count == 1:
        return 1 / (1 + odds)
    log_ratio = -math.log1p(1 / odds) - beta
    return math.expm1(count * log_ratio) / math.expm1(log_ratio) / (1 + odds)


@kernel
def _log_weight(first: float, count: float, gap: float, exit_rate: float, beta: float) -> float:
    square, linear = gap + exit_rate, 1 + exit_rate - first * gap
    root = math.hypot(linear, 2 * math.sqrt(square * first))
    peak = 2 * first / (linear + root) if linear > 0 else (root - linear) / (2 * square)
    curvature = (first + 1) / (1 + peak) / (1 + 1 / peak)
    curvature += exit_rate * peak / (1 + gap * peak) / (1 + gap * peak)
    step = _STEP / math.sqrt(max(curvature, 1.0))
    height = _log_term(peak, first, gap, exit_rate)
    if height < -1 / _NEGLIGIBLE:  # rounding hides the width of the peak, and all else
        return height
    # The sum over a tail without a cutoff falls slowly, but from here on it is a geometric series.
    is_slow = count == np.inf and beta == 0 and gap > 0
    geometric_from = max(first, (1 + exit_rate / gap) / gap) / _NEGLIGIBLE if is_slow else np.inf
    total = _further_sizes(peak, count, beta)
    for factor in (math.exp(-step), math.exp(step)):
        odds, term = peak, total
        while term > _NEGLIGIBLE * total:
            odds *= factor
            term = math.exp(_log_term(odds, first, gap, exit_rate) - height)
            term *= _further_sizes(odds, count, beta)
            total += term
            if odds > geometric_from:
                total += term / math.expm1(step * exit_rate / gap)
                break
    return height + math.log(total * step)


@jit
def log_weights(
    firsts: Floats, counts: Floats, gap: float, exit_rate: float, beta: float
) -> Floats:
    """ln of the weight of ``counts`` sizes from each of ``firsts`` on, less the term −β·first."""
    logs = np.empty(len(firsts))
    for i in range(len(firsts)):
        logs[i] = _log_weight(firsts[i], counts[i], gap, exit_rate, beta)
    return logs
