"""The pure power law, compiled: a bootstrap fits it at every xmin of thousands of samples.

Throughout, ``sizes`` are distinct and rising, ``counts`` says how often each occurs, and ``items``
counts those of each size or more. A search for a distance may stop once it has passed ``enough``.
"""

import math

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.jit import inline, jit, kernel

# B_2j / (2j)!, for the Euler-Maclaurin formula.
_BERNOULLI = (1 / 12, -1 / 720, 1 / 30240, -1 / 1209600, 1 / 47900160)
POWER_ALPHA_STEPS = 200  # the work of one `power_alpha`, in the steps of `jit.for_work`


@kernel
def _zeta(s: float, first: float, unit: float) -> tuple[float, float]:
    """Σ (n/unit)^−s and Σ ln(n/unit)·(n/unit)^−s over n ≥ first: Hurwitz's ζ, scaled.

    The terms are added one by one until they change slowly. By the formula of Euler and Maclaurin,
    those from n on then sum to the term at n times

        rest = n/(s−1) + 1/2 + Σ_j B_2j/(2j)! · s(s+1)…(s+2j−2) / n^(2j−1).

    The second sum is minus the derivative in s of the first.
    """
    total = 0.0
    log_total = 0.0
    n = first
    log_n = math.log1p((n - unit) / unit)
    term = math.exp(-s * log_n)
    while n < 4 * s + 12:  # from there on, five terms of the formula reach rounding
        total += term
        log_total += log_n * term
        n += 1
        log_n = math.log1p((n - unit) / unit)
        term = math.exp(-s * log_n)
        if term <= 1e-20 * log_total:
            return total, log_total
    rest = n / (s - 1) + 0.5
    rest_derivative = -n / ((s - 1) * (s - 1))
    product = s / n  # what multiplies the next Bernoulli number
    product_derivative = 1 / n
    for j in range(len(_BERNOULLI)):
        rest += _BERNOULLI[j] * product
        rest_derivative += _BERNOULLI[j] * product_derivative
        factor = (s + 2 * j + 1) * (s + 2 * j + 2) / (n * n)
        factor_derivative = (2 * s + 4 * j + 3) / (n * n)
        product_derivative = product_derivative * factor + product * factor_derivative
        product *= factor
    return total + term * rest, log_total + term * (log_n * rest - rest_derivative)


@inline
def _rough_alpha(excess_log: float, xmin: float) -> float:
    """1 over the mean of ln(n / (xmin − ½)), which is α if the sizes are rounded real numbers."""
    return 1 / (excess_log - math.log1p(-0.5 / xmin))


@kernel
def power_alpha(excess_log: float, xmin: float) -> float:
    """The maximum-likelihood α for whole sizes whose mean of ln(n / xmin) is ``excess_log`` > 0.

    That is the α at which the law has the same mean. The secant method finds it in ln α.
    """
    log_alpha = math.log(_rough_alpha(excess_log, xmin))
    last_log_alpha = 0.0
    last_residual = 0.0
    for attempt in range(100):
        total, log_total = _zeta(1 + math.exp(log_alpha), xmin, xmin)
        residual = math.log(log_total / total / excess_log)
        if abs(residual) < 1e-13 or (attempt and residual == last_residual):
            break
        if attempt:
            step = residual * (log_alpha - last_log_alpha) / (last_residual - residual)
        else:
            step = residual / 2
        last_log_alpha = log_alpha
        last_residual = residual
        log_alpha += max(-1.0, min(step, 1.0))
    return math.exp(log_alpha)


@kernel
def tail_distance(
    sizes: Floats, counts: Floats, total_items: float, alpha: float, enough: float
) -> float:
    """The KS distance of a tail of whole sizes from the power law that starts at its least size.

    The two survival functions are compared just below and at each size.
    """
    xmin = sizes[0]
    normaliser = _zeta(alpha + 1, xmin, xmin)[0]
    items_left = total_items
    law_above = 1.0  # P(n > the last size that was compared)
    distance = 0.0
    for i in range(len(sizes)):
        law_from = law_above  # P(n ≥ this size)
        if i > 0 and sizes[i] > sizes[i - 1] + 1:
            law_from = _zeta(alpha + 1, sizes[i], xmin)[0] / normaliser
        law_above = law_from - (sizes[i] / xmin) ** -(alpha + 1) / normaliser
        distance = max(distance, abs(law_from - items_left / total_items))
        items_left -= counts[i]
        distance = max(distance, abs(law_above - items_left / total_items))
        largest_gap_left = max(law_above, items_left / total_items)
        if distance >= enough or largest_gap_left < distance:
            break
    return distance


@jit
def _tails(sizes: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """For each size as xmin: the items from there on, and their sum of ln(n / xmin)."""
    items = counts[::-1].cumsum()[::-1].copy()
    log_sums = np.zeros(len(sizes))
    for i in range(len(sizes) - 2, -1, -1):
        log_sums[i] = log_sums[i + 1] + items[i + 1] * np.log(sizes[i + 1] / sizes[i])
    return items, log_sums


@kernel
def _is_surely_far(
    sizes: Floats, items: Floats, first: int, excess_log: float, enough: float
) -> bool:
    """Whether the tail from ``first`` on is farther than ``enough`` from its law, without a fit.

    The law is close to a continuous one from xmin − ½, which is compared with the data at a few
    sizes. The margin ((α+1)/xmin)² is many times the difference between the two laws.
    """
    xmin = sizes[first]
    alpha = _rough_alpha(excess_log, xmin)
    margin = ((alpha + 1) / xmin) ** 2
    i = first + 1
    while i < len(sizes):
        law_from = ((sizes[i] - 0.5) / (xmin - 0.5)) ** -alpha
        if abs(law_from - items[i] / items[first]) > enough + margin:
            return True
        i += 1 + (i - first) // 2
    return False


@jit
def best_start(sizes: Floats, counts: Floats, candidates: int) -> int:
    """The index, below ``candidates``, of the xmin whose tail lies closest to its power law."""
    items, log_sums = _tails(sizes, counts)
    best = 0
    least_distance = np.inf
    for i in range(candidates):
        excess_log = log_sums[i] / items[i]
        if _is_surely_far(sizes, items, i, excess_log, least_distance):
            continue
        alpha = power_alpha(excess_log, sizes[i])
        distance = tail_distance(sizes[i:], counts[i:], items[i], alpha, least_distance)
        if distance < least_distance:
            best = i
            least_distance = distance
    return best


@inline
def _safe_stride(
    logs: Floats, items: Floats, counts: Floats, i: int, least_items: float, largest_log: float
) -> int:
    """The largest power of 2 for which all that many sizes from ``i`` on keep within two limits.

    More than ``least_items`` must lie above them, and their logarithms up to ``largest_log``.
    """
    stride = 1
    while i + 2 * stride <= len(logs):
        last = i + 2 * stride - 1
        if items[last] - counts[last] < least_items or logs[last] > largest_log:
            break
        stride *= 2
    return stride


@kernel
def _real_distance(
    logs: Floats, items: Floats, counts: Floats, first: int, alpha: float, enough: float, hint: int
) -> tuple[float, int]:
    """The KS distance of the real sizes from index ``first`` on, and the index of the widest gap.

    ``logs`` has the logarithms of the sizes. The index ``hint`` is tried first, since the widest
    gap of a neighbouring xmin is often wide enough to end the search at once.

    As in the program of Clauset, Shalizi and Newman, the law is set against the share of the items
    from each item on. That leaves out the foot of each step, and at most 1/n of the distance.
    """
    distance = 0.0
    widest = first
    i = max(hint, first)
    for end in (i + 1, len(logs)):  # the hint alone, and then all sizes
        while i < end and distance < enough:
            law_from = np.exp(-alpha * (logs[i] - logs[first]))
            share_from_first_tie = items[i] / items[first]
            share_from_last_tie = (items[i] - counts[i] + 1) / items[first]
            gap = max(share_from_first_tie - law_from, law_from - share_from_last_tie)
            if gap > distance:
                distance = gap
                widest = i
            # Both curves fall, so no wider gap comes until one lies that far below the other's
            # present value. The sizes before that point are skipped.
            least_items = (law_from - distance) * items[first]
            least_law = share_from_first_tie - distance
            largest_log = logs[first] - np.log(least_law) / alpha if least_law > 0 else np.inf
            i += _safe_stride(logs, items, counts, i, least_items, largest_log)
        i = first
    return distance, widest


@jit
def best_real_start(sizes: Floats, counts: Floats, candidates: int) -> int:
    """As `best_start` for real sizes, whose α is 1 over their mean of ln(n / xmin).

    Coarse passes find a small distance early, so that most candidates can stop at once.
    """
    items, log_sums = _tails(sizes, counts)
    logs = np.log(sizes)
    best = 0
    least_distance = np.inf
    widest = 0
    for stride in (4096, 256, 16, 1):
        for i in range(0, candidates, stride):
            alpha = items[i] / log_sums[i]
            distance, widest = _real_distance(logs, items, counts, i, alpha, least_distance, widest)
            if distance < least_distance:
                best = i
                least_distance = distance
    return best
