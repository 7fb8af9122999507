"""What one iteration does to one urn, and the entropy approximations of Eqs. (6) and (7)."""

from functools import cache

import numpy as np
from scipy.special import entr, gammaln, xlog1py, xlogy

from stablesize.base.arrays import Floats
from stablesize.theory import maxent
from stablesize.theory.maxent import Constraint


def binomial_table(rows: int, p: float) -> Floats:
    """table[n, k] = P(Binomial(n, p) = k) for n, k ≤ ``rows``."""
    n, k = np.tril_indices(rows + 1)
    table = np.zeros((rows + 1, rows + 1))
    log_choose = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
    table[n, k] = np.exp(log_choose + xlogy(k, p) + xlog1py(n - k, -p))
    return table


def grown_and_shrunk(n: int, q: float, shrink: float) -> Floats:
    """P(size = 0, …, 2n) after growth and shrinking."""
    gained = binomial_table(n, q)[n]  # the law of the gain, from 0 to n
    kept = binomial_table(2 * n, 1 - shrink)[n:]  # a row for each grown size, from n to 2n
    return gained @ kept


def next_size(n: int, q: float, shrink: float, exit_rate: float) -> Floats:
    """P(size = 0, …, 2n) after a whole iteration, in which an empty urn is refilled."""
    law = (1 - exit_rate) * grown_and_shrunk(n, q, shrink)
    law[1] += law[0] + exit_rate
    law[0] = 0.0
    return law


def balancing_shrink(q: float, exit_rate: float) -> float:
    """The δ with (1+q)(1−δ)(1−κ) = 1, so that a ball leaves one ball on average.

    It is 0 if exits alone take more than growth adds.
    """
    without_shrinking = (1 + q) * (1 - exit_rate)
    return 1 - 1 / max(without_shrinking, 1)


def entropy(probabilities: Floats) -> float:
    """The Gibbs-Shannon entropy, in nats."""
    return float(entr(probabilities).sum())


def largest_entropy(probabilities: Floats) -> float:
    """The most entropy that a law on the same outcomes can have, with the same mean and spread."""
    outcomes = np.flatnonzero(probabilities)
    deviations = outcomes - probabilities[outcomes] @ outcomes
    variance = float(probabilities[outcomes] @ deviations**2)
    moments: dict[str, Constraint] = {"mean": (np.asarray, 0), "variance": (np.square, variance)}
    return entropy(maxent.solve(deviations, moments).probabilities)


def entropy_ratio(q: float) -> float:
    """H[Bin(1, q)] / H[Bin(2, q)], the factor in Eq. (7)."""
    table = binomial_table(2, q)
    return entropy(table[1]) / entropy(table[2])


@cache
def entropy_at_one(q: float) -> float:
    """What Eq. (7) counts for an urn of size 1, in place of ln 1 = 0."""
    return entropy_ratio(q) * float(np.log(2))


def corrected_mean_log(mean_log: float, p1: float, q: float) -> float:
    """C_corr of Eq. (7), in which urns of size 1 have some entropy too."""
    return mean_log + p1 * entropy_at_one(q)


def calculated_alpha(mean_log: float, smallest: float = 1) -> float:
    """Eq. (6): α = 1 / (C − ln a0), from the continuous form with β = 0."""
    excess = mean_log - float(np.log(smallest))
    return 1 / excess if excess > 0 else np.nan
