"""The effect of one iteration on one urn, and the entropy approximations of Eqs. (6) and (7).

The size n of an urn is its number of balls. In one iteration each ball attracts another with
probability q, and then each ball vanishes with probability δ (``shrink``). Then the urn exits, or
is emptied, with probability κ (``exit_rate``), and an empty urn is refilled with one ball.

The paper takes ln n as the entropy of that change, up to constants, and calls its mean C. Eq. (6)
finds the exponent α of a power law P(n) ∝ n^-(α+1) from C. Eq. (7) corrects C for the urns of size
1, whose change has an entropy although ln 1 = 0.
"""

from functools import cache

import numpy as np
from scipy.special import entr, gammaln, xlog1py, xlogy

from stablesize.base.arrays import Floats
from stablesize.theory import maxent
from stablesize.theory.maxent import Constraint


def binomial_table(rows: int, p: float) -> Floats:
    """Return the table with P(Binomial(n, p) = k) at [n, k], for n, k ≤ ``rows``."""
    n, k = np.tril_indices(rows + 1)
    table = np.zeros((rows + 1, rows + 1))
    log_choose = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
    table[n, k] = np.exp(log_choose + xlogy(k, p) + xlog1py(n - k, -p))
    return table


def grown_and_shrunk(n: int, q: float, shrink: float) -> Floats:
    """Return the probabilities of the sizes 0, …, 2n after an urn of size n grows and shrinks."""
    gained = binomial_table(n, q)[n]  # the probability of each gain from 0 to n
    kept = binomial_table(2 * n, 1 - shrink)[n:]  # a row for each grown size, from n to 2n
    return gained @ kept


def next_size(n: int, q: float, shrink: float, exit_rate: float) -> Floats:
    """Return the probabilities of the sizes 0, …, 2n after one iteration, refilling included."""
    probabilities = (1 - exit_rate) * grown_and_shrunk(n, q, shrink)
    probabilities[1] += probabilities[0] + exit_rate
    probabilities[0] = 0.0
    return probabilities


def balancing_shrink(q: float, exit_rate: float) -> float:
    """Return the δ with (1+q)(1−δ)(1−κ) = 1, so that a ball leaves one ball on average.

    It is 0 if exits alone take more than growth adds.
    """
    without_shrinking = (1 + q) * (1 - exit_rate)
    return 1 - 1 / max(without_shrinking, 1)


def entropy(probabilities: Floats) -> float:
    """Return the Gibbs-Shannon entropy, in nats."""
    return float(entr(probabilities).sum())


def largest_entropy(probabilities: Floats) -> float:
    """Return the maximum entropy on the same outcomes, given the same mean and variance.

    The outcomes are the indices at which ``probabilities`` is not 0.
    """
    outcomes = np.flatnonzero(probabilities)
    deviations = outcomes - probabilities[outcomes] @ outcomes
    variance = float(probabilities[outcomes] @ deviations**2)
    moments: dict[str, Constraint] = {"mean": (np.asarray, 0), "variance": (np.square, variance)}
    return entropy(maxent.solve(deviations, moments).probabilities)


def entropy_ratio(q: float) -> float:
    """Return H[Bin(1, q)] / H[Bin(2, q)], the ratio of entropies in Eq. (7).

    Those are the entropies of the growth of an urn with one ball, and of one with two.
    """
    table = binomial_table(2, q)
    return entropy(table[1]) / entropy(table[2])


@cache
def entropy_at_one(q: float) -> float:
    """Return the entropy that Eq. (7) assigns to an urn of size 1, in place of ln 1 = 0."""
    return entropy_ratio(q) * float(np.log(2))


def corrected_mean_log(mean_log: float, p1: float, q: float) -> float:
    """Return C_corr of Eq. (7), in which the share ``p1`` of urns of size 1 has entropy too."""
    return mean_log + p1 * entropy_at_one(q)


def alpha_from_mean_log(mean_log: float, smallest: float = 1) -> float:
    """Return α = 1 / (C − ln a0) by Eq. (6), where a0 is the ``smallest`` size.

    The formula is that of a continuous power law without a cutoff. It gives NaN unless C > ln a0.
    """
    excess = mean_log - float(np.log(smallest))
    return 1 / excess if excess > 0 else np.nan
