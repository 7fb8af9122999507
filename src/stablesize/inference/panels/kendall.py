"""The chance that a size goes from n to k by births and deaths (Kendall, 1948), compiled.

Each of the n balls leaves no descendant with probability a, and otherwise a geometric number with
ratio g. So P(k|n) is a sum over the number j of balls that leave any:
aⁿ gᵏ Σ C(n,j) C(k−1,j−1) zʲ, with z = (1−a)(1−g) / (a g).
"""

import math

import numpy as np
from scipy.special import gammaln

from stablesize.base.arrays import Floats
from stablesize.base.jit import jit, kernel

_LOG_FACTORIALS = gammaln(np.arange(1.0, 4097))


@kernel
def _log_factorial(x: float) -> float:
    return _LOG_FACTORIALS[int(x)] if x < len(_LOG_FACTORIALS) else math.lgamma(x + 1)


@kernel
def _log_term(n: float, k: float, j: float, log_z: float) -> float:
    """Less the factor n!(k−1)!, which all terms share."""
    below = _log_factorial(j) + _log_factorial(j - 1) + _log_factorial(n - j)
    return j * log_z - below - _log_factorial(k - j)


@jit
def lineage_sums(before: Floats, after: Floats, log_zs: Floats) -> tuple[Floats, Floats]:
    """For each n, k ≥ 1 and ln z: the logarithm of the sum, and the mean of j among its terms.

    The terms form one hump, which is summed outwards from its top. A wide one is so smooth that
    every few terms stand for those between.
    """
    logs, means = np.empty(len(before)), np.empty(len(before))
    for i in range(len(before)):
        n, k, log_z = before[i], after[i], log_zs[i]
        last = min(n, k)
        peak = 2 * n * k / (n + k + np.sqrt((n - k) ** 2 + 4 * n * k * np.exp(-log_z)))
        peak = min(max(np.round(peak), 1.0), last)
        width = (1 / (n - peak + 1) + 1 / (k - peak + 1) + 2 / peak) ** -0.5
        stride, top = max(np.floor(0.5 * width), 1.0), _log_term(n, k, peak, log_z)
        total, moment = 1.0, 0.0
        for step in (stride, -stride):
            j, term = peak + step, 1.0
            while 1 <= j <= last and term > 1e-15:
                term = np.exp(_log_term(n, k, j, log_z) - top)
                total, moment, j = total + term, moment + term * (j - peak), j + step
        logs[i] = top + np.log(total * stride) + _log_factorial(n) + _log_factorial(k - 1)
        means[i] = peak + moment / total
    return logs, means
