"""The sum in the probability that a size goes from n to k by births and deaths (Kendall, 1948).

A size is a number of *balls*, which multiply and die independently. By the end of a period, each of
the n balls leaves no descendant with probability a, and otherwise a geometric number with ratio g.
So P(k|n) is a sum over the number j of lineages, which are the balls that leave any:

    P(k|n) = aⁿ gᵏ S,    S = Σ C(n,j) C(k−1,j−1) zʲ,    z = (1−a)(1−g) / (a g).

C(n,j) is a binomial coefficient, and the sum runs from j = 1 to the smaller of n and k. It is
compiled, because a fit needs it for every pair of sizes at every step of its search.
"""

import math

import numpy as np
from scipy.special import gammaln

from stablesize.base.arrays import Floats
from stablesize.base.jit import jit, kernel

_LOG_FACTORIALS = gammaln(np.arange(1.0, 4097))  # ln 0! to ln 4095!
_NEGLIGIBLE = 1e-15  # a term this far below the largest is lost in the rounding of the sum


@kernel
def _log_factorial(x: float) -> float:
    """Return ln x! for an integer x, from a table if x is small."""
    if x < len(_LOG_FACTORIALS):
        return _LOG_FACTORIALS[int(x)]
    return math.lgamma(x + 1)


@kernel
def _log_term(n: float, k: float, j: float, log_z: float) -> float:
    """Return the logarithm of term j of S, without the common factor n! (k−1)!.

    What remains of the term is zʲ / (j! (j−1)! (n−j)! (k−j)!).
    """
    log_denominator = _log_factorial(j) + _log_factorial(j - 1) + _log_factorial(n - j)
    return j * log_z - log_denominator - _log_factorial(k - j)


@kernel
def _peak(n: float, k: float, log_z: float) -> float:
    """Return the index j of the largest term of S, approximately.

    Neighbouring terms have a ratio of about z (n−j)(k−j) / j². The peak is where that ratio is 1,
    so that (1 − 1/z)j² − (n+k)j + nk = 0. The form of the root below stays valid at z = 1.
    """
    discriminant = (n - k) ** 2 + 4 * n * k * np.exp(-log_z)
    root = 2 * n * k / (n + k + np.sqrt(discriminant))
    return min(max(np.round(root), 1.0), min(n, k))


@kernel
def _stride(n: float, k: float, peak: float) -> float:
    """Return the step between the summed terms: half the width of their peak, and at least 1.

    The width is the standard deviation of a Gaussian whose logarithm has the same curvature at the
    ``peak``.
    """
    curvature = 1 / (n - peak + 1) + 1 / (k - peak + 1) + 2 / peak
    width = curvature**-0.5
    return max(np.floor(0.5 * width), 1.0)


@jit
def lineage_sums(before: Floats, after: Floats, log_zs: Floats) -> tuple[Floats, Floats]:
    """Return ln S and the mean number of lineages, for arrays of the sizes n and k and of ln z.

    Both sizes must be 1 or more. The mean weights each j by its term, so it is d ln S / d ln z.

    The terms are unimodal in j, and are summed outwards from their peak. A wide peak is so smooth
    that the trapezoidal rule over every few terms gives the whole sum.
    """
    log_sums = np.empty(len(before))
    mean_lineages = np.empty(len(before))
    for i in range(len(before)):
        n = before[i]
        k = after[i]
        log_z = log_zs[i]
        last = min(n, k)
        peak = _peak(n, k, log_z)
        stride = _stride(n, k, peak)
        log_peak_term = _log_term(n, k, peak, log_z)

        total = 1.0  # the terms are in units of that at the peak
        moment = 0.0  # about the peak
        for step in (stride, -stride):
            j = peak + step
            term = 1.0
            while 1 <= j <= last and term > _NEGLIGIBLE:
                term = np.exp(_log_term(n, k, j, log_z) - log_peak_term)
                total += term
                moment += term * (j - peak)
                j += step

        log_sum = log_peak_term + np.log(total * stride)
        log_sums[i] = log_sum + _log_factorial(n) + _log_factorial(k - 1)
        mean_lineages[i] = peak + moment / total
    return log_sums, mean_lineages
