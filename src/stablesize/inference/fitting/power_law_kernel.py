"""Compiled fits of the pure power law, which a bootstrap repeats at every xmin of every resample.

The power law is P(n) ∝ n^-(α+1) for the sizes n from xmin on, which are the *tail*. A *scan* fits
it at each candidate for xmin, and chooses the one with the smallest Kolmogorov-Smirnov (KS)
distance between the tail and its fit.

Throughout, ``sizes`` are distinct and increasing, ``counts`` says how often each occurs, and
``at_least`` counts the observations of each size or more. ``excess_log`` is the mean of
ln(n / xmin). The search for a KS distance may stop once it has reached ``stop_at``, which in a scan
is the smallest distance so far. Its result is then only a lower bound, but that is enough to
discard the candidate.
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
    """Return Σ (n/unit)^−s and Σ ln(n/unit)·(n/unit)^−s over n ≥ first: Hurwitz's ζ, scaled.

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
def _approximate_alpha(excess_log: float, xmin: float) -> float:
    """Return 1 / mean(ln(n / (xmin − ½))), the estimate of α for rounded continuous sizes."""
    return 1 / (excess_log - math.log1p(-0.5 / xmin))


@kernel
def power_alpha(excess_log: float, xmin: float) -> float:
    """Return the maximum-likelihood α for discrete sizes with this ``excess_log`` > 0.

    That is the α at which the power law has the same mean of ln(n / xmin). The secant method finds
    it in ln α.
    """
    log_alpha = math.log(_approximate_alpha(excess_log, xmin))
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
def discrete_ks_distance(
    sizes: Floats, counts: Floats, n: float, alpha: float, stop_at: float
) -> float:
    """Return the KS distance of ``n`` discrete sizes from the power law that starts at the first.

    The two survival functions are compared just below and at each size. Both fall towards 0, so the
    search ends once both are below the widest gap so far.
    """
    xmin = sizes[0]
    normaliser = _zeta(alpha + 1, xmin, xmin)[0]
    n_left = n
    model_above = 1.0  # P(n > the last size that was compared)
    distance = 0.0
    for i in range(len(sizes)):
        model_from = model_above  # P(n ≥ this size)
        if i > 0 and sizes[i] > sizes[i - 1] + 1:
            model_from = _zeta(alpha + 1, sizes[i], xmin)[0] / normaliser
        model_above = model_from - (sizes[i] / xmin) ** -(alpha + 1) / normaliser
        distance = max(distance, abs(model_from - n_left / n))
        n_left -= counts[i]
        distance = max(distance, abs(model_above - n_left / n))
        largest_gap_left = max(model_above, n_left / n)
        if distance >= stop_at or largest_gap_left < distance:
            break
    return distance


@jit
def _tail_statistics(sizes: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Return, for each size as xmin, the number of observations in its tail and Σ ln(n / xmin)."""
    at_least = counts[::-1].cumsum()[::-1].copy()
    log_sums = np.zeros(len(sizes))
    for i in range(len(sizes) - 2, -1, -1):
        log_sums[i] = log_sums[i + 1] + at_least[i + 1] * np.log(sizes[i + 1] / sizes[i])
    return at_least, log_sums


@kernel
def _must_exceed(
    sizes: Floats, at_least: Floats, first: int, excess_log: float, stop_at: float
) -> bool:
    """Return whether the KS distance of the tail from index ``first`` must exceed ``stop_at``.

    This needs no fit. The discrete power law is close to a continuous one from xmin − ½, which is
    compared with the data at a few sizes. The margin ((α+1)/xmin)² is many times the difference
    between the two distributions.
    """
    xmin = sizes[first]
    alpha = _approximate_alpha(excess_log, xmin)
    margin = ((alpha + 1) / xmin) ** 2
    i = first + 1
    while i < len(sizes):
        model_from = ((sizes[i] - 0.5) / (xmin - 0.5)) ** -alpha
        if abs(model_from - at_least[i] / at_least[first]) > stop_at + margin:
            return True
        i += 1 + (i - first) // 2
    return False


@jit
def scan_discrete(sizes: Floats, counts: Floats, candidates: int) -> int:
    """Return the index, below ``candidates``, of the xmin with the minimum KS distance."""
    at_least, log_sums = _tail_statistics(sizes, counts)
    best = 0
    min_distance = np.inf
    for i in range(candidates):
        excess_log = log_sums[i] / at_least[i]
        if _must_exceed(sizes, at_least, i, excess_log, min_distance):
            continue
        alpha = power_alpha(excess_log, sizes[i])
        distance = discrete_ks_distance(sizes[i:], counts[i:], at_least[i], alpha, min_distance)
        if distance < min_distance:
            best = i
            min_distance = distance
    return best


@inline
def _safe_stride(
    logs: Floats, at_least: Floats, counts: Floats, i: int, min_above: float, max_log: float
) -> int:
    """Return how far the search for a KS distance can advance from index ``i``, which it has seen.

    The stride covers the sizes from ``i`` to just before the next one to be compared. It is the
    largest power of 2 such that at least ``min_above`` observations lie above the last of those
    sizes, and its logarithm is at most ``max_log``. It is 1 if there is no such power.
    `_continuous_ks_distance` derives the two limits.
    """
    stride = 1
    while i + 2 * stride <= len(logs):
        last = i + 2 * stride - 1
        if at_least[last] - counts[last] < min_above or logs[last] > max_log:
            break
        stride *= 2
    return stride


@kernel
def _continuous_ks_distance(
    logs: Floats,
    at_least: Floats,
    counts: Floats,
    first: int,
    alpha: float,
    stop_at: float,
    hint: int,
) -> tuple[float, int]:
    """Return the KS distance of continuous sizes from index ``first``, and its widest gap's index.

    ``logs`` has the logarithms of the sizes. The index ``hint`` is tried first, since the widest
    gap of a neighbouring xmin is often wide enough to end the search at once.

    As in the program of Clauset, Shalizi and Newman, the model is compared with the share of the
    observations from each observation on. That omits the foot of each step of the empirical
    distribution, and so at most 1/n of the distance.

    Most sizes need no comparison. Let D be the widest gap so far, and let M and S be the shares of
    the model and of the data from the present size on, where M = (size/xmin)^−α. Neither share
    rises with the size. So at a larger size:

        - the model exceeds the data by at most D, as long as the data's share is at least M − D;
        - the data exceed the model by at most D, as long as the model's share is at least S − D.

    ``min_above`` is the first limit as a number of observations, and ``max_log`` is the second as
    the logarithm of a size. Sizes within both limits can be skipped without changing the result.
    """
    distance = 0.0
    widest = first
    i = max(hint, first)
    for end in (i + 1, len(logs)):  # the hint alone, and then all sizes
        while i < end and distance < stop_at:
            model_from = np.exp(-alpha * (logs[i] - logs[first]))
            share_from_first_tie = at_least[i] / at_least[first]
            share_from_last_tie = (at_least[i] - counts[i] + 1) / at_least[first]
            gap = max(share_from_first_tie - model_from, model_from - share_from_last_tie)
            if gap > distance:
                distance = gap
                widest = i
            # Skip the sizes that cannot have a wider gap.
            min_above = (model_from - distance) * at_least[first]
            min_model = share_from_first_tie - distance
            max_log = logs[first] - np.log(min_model) / alpha if min_model > 0 else np.inf
            i += _safe_stride(logs, at_least, counts, i, min_above, max_log)
        i = first
    return distance, widest


@jit
def scan_continuous(sizes: Floats, counts: Floats, candidates: int) -> int:
    """Return the result of `scan_discrete` for continuous sizes, whose α is 1 / ``excess_log``.

    Coarse passes find a small distance early, so that most candidates can stop at once.
    """
    at_least, log_sums = _tail_statistics(sizes, counts)
    logs = np.log(sizes)
    best = 0
    min_distance = np.inf
    widest = 0
    for stride in (4096, 256, 16, 1):
        for i in range(0, candidates, stride):
            alpha = at_least[i] / log_sums[i]
            distance, widest = _continuous_ks_distance(
                logs, at_least, counts, i, alpha, min_distance, widest
            )
            if distance < min_distance:
                best = i
                min_distance = distance
    return best
