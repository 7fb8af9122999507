"""The pure power law, compiled: a bootstrap fits it at every xmin of thousands of samples."""

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.jit import jit, kernel

# B_2j / (2j)!, for the Euler-Maclaurin formula.
_BERNOULLI = np.array([1 / 12, -1 / 720, 1 / 30240, -1 / 1209600, 1 / 47900160])


@kernel
def _zeta(s: float, first: float, unit: float) -> tuple[float, float]:
    """Σ (n/unit)^−s and Σ ln(n/unit)·(n/unit)^−s over n ≥ first: Hurwitz's ζ, scaled."""
    n, total, logs = first, 0.0, 0.0
    log_n = np.log1p((n - unit) / unit)
    term = np.exp(-s * log_n)
    while n < 4 * s + 12:
        total, logs, n = total + term, logs + log_n * term, n + 1
        log_n = np.log1p((n - unit) / unit)
        term = np.exp(-s * log_n)
        if term <= 1e-20 * logs:
            return total, logs
    rest, slope = n / (s - 1) + 0.5, -n / (s - 1) ** 2  # and its derivative in s
    rising, rising_slope = s / n, 1 / n
    for j in range(len(_BERNOULLI)):
        rest += _BERNOULLI[j] * rising
        slope += _BERNOULLI[j] * rising_slope
        factor = (s + 2 * j + 1) * (s + 2 * j + 2) / (n * n)
        rising_slope = rising_slope * factor + rising * (2 * s + 4 * j + 3) / (n * n)
        rising *= factor
    return total + term * rest, logs + term * (log_n * rest - slope)


@kernel
def power_alpha(excess_log: float, xmin: float) -> float:
    """The maximum-likelihood α, given the mean of ln(n / xmin) > 0. The secant method in ln α."""
    x, previous_x, previous_miss = -np.log(excess_log - np.log1p(-0.5 / xmin)), 0.0, 0.0
    for attempt in range(100):
        total, logs = _zeta(1 + np.exp(x), xmin, xmin)
        miss = np.log(logs / total / excess_log)
        if abs(miss) < 1e-13 or (attempt and miss == previous_miss):
            break
        step = miss * (x - previous_x) / (previous_miss - miss) if attempt else miss / 2
        previous_x, previous_miss = x, miss
        x += max(-1.0, min(step, 1.0))
    return np.exp(x)


@kernel
def tail_distance(
    sizes: Floats, counts: Floats, items: float, alpha: float, enough: float
) -> float:
    """The KS distance of a tail from its law. It stops early once past ``enough``."""
    total, left, worst = _zeta(alpha + 1, sizes[0], sizes[0])[0], items, 0.0
    beyond = 1.0
    for i in range(len(sizes)):
        has_gap = i > 0 and sizes[i] > sizes[i - 1] + 1
        reach = _zeta(alpha + 1, sizes[i], sizes[0])[0] / total if has_gap else beyond
        beyond = reach - (sizes[i] / sizes[0]) ** -(alpha + 1) / total
        worst = max(worst, abs(reach - left / items), abs(beyond - (left - counts[i]) / items))
        left -= counts[i]
        if worst >= enough or max(beyond, left / items) < worst:
            break
    return worst


@jit
def _tails(sizes: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """For each size as xmin: the items from there on, and their sum of ln(n / xmin)."""
    items, logs = counts[::-1].cumsum()[::-1].copy(), np.zeros(len(sizes))
    for i in range(len(sizes) - 2, -1, -1):
        logs[i] = logs[i + 1] + items[i + 1] * np.log(sizes[i + 1] / sizes[i])
    return items, logs


@kernel
def _is_surely_far(
    sizes: Floats, items: Floats, first: int, excess_log: float, enough: float
) -> bool:
    """Whether the tail from ``first`` on is farther than ``enough`` from its law, without a fit.

    The law is close to a continuous one from xmin − ½. The margin is many times their difference.
    """
    xmin = sizes[first]
    alpha = 1 / (excess_log - np.log1p(-0.5 / xmin))
    wanted, i = enough + ((alpha + 1) / xmin) ** 2, first + 1
    while i < len(sizes):
        law = ((sizes[i] - 0.5) / (xmin - 0.5)) ** -alpha
        if abs(law - items[i] / items[first]) > wanted:
            return True
        i += 1 + (i - first) // 2
    return False


@jit
def best_start(sizes: Floats, counts: Floats, candidates: int) -> int:
    """The index, below ``candidates``, of the xmin whose tail lies closest to its power law."""
    items, logs = _tails(sizes, counts)
    best, least = 0, np.inf
    for i in range(candidates):
        if _is_surely_far(sizes, items, i, logs[i] / items[i], least):
            continue
        alpha = power_alpha(logs[i] / items[i], sizes[i])
        distance = tail_distance(sizes[i:], counts[i:], items[i], alpha, least)
        if distance < least:
            best, least = i, distance
    return best


@kernel
def _real_distance(
    logs: Floats, items: Floats, counts: Floats, first: int, alpha: float, enough: float, at: int
) -> tuple[float, int]:
    """As `tail_distance` for real sizes, and where the gap is widest. It looks near ``at`` first.

    As in the program of Clauset, Shalizi and Newman, the law is set against the share of the items
    from each item on. That leaves out the foot of each step, and at most 1/n of the distance.
    """
    worst, where, i = 0.0, first, max(at, first)
    for end in (i + 1, len(logs)):
        while i < end and worst < enough:
            law = np.exp(-alpha * (logs[i] - logs[first]))
            gap = max(
                items[i] / items[first] - law, law - (items[i] - counts[i] + 1) / items[first]
            )
            if gap > worst:
                worst, where = gap, i
            # Both curves fall, so no wider gap comes until one of them has fallen by the margin.
            least_items = (law - worst) * items[first]
            least_law = items[i] / items[first] - worst
            largest_log = logs[first] - np.log(least_law) / alpha if least_law > 0 else np.inf
            stride = 1
            while i + 2 * stride <= len(logs):
                j = i + 2 * stride - 1
                if items[j] - counts[j] < least_items or logs[j] > largest_log:
                    break
                stride *= 2
            i += stride
        i = first
    return worst, where


@jit
def best_real_start(sizes: Floats, counts: Floats, candidates: int) -> int:
    """As `best_start` for real sizes. Coarse passes come first, so that most can stop at once."""
    items, sums = _tails(sizes, counts)
    logs, best, least, where = np.log(sizes), 0, np.inf, 0
    for stride in (4096, 256, 16, 1):
        for i in range(0, candidates, stride):
            alpha = items[i] / sums[i]
            distance, where = _real_distance(logs, items, counts, i, alpha, least, where)
            if distance < least:
                best, least = i, distance
    return best
