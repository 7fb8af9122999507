"""The paper's appendix: Eqs. (13) and (14), and the time evolution of one urn's size.

In one step a ball doubles with probability v, vanishes with probability v, and stays as it is with
probability w = 1 − 2v. An urn of k balls then has j balls with the probability of Eq. (13),

    p(j|k) = Σ c(x, y, j, k)·v^x·w^y.

The sum is over the number x of balls that change, and y = k − x. The coefficient c counts the ways
in which that can happen, and Eq. (14) finds it by adding one ball at a time:

    c(x, y, j, k) = c(x−1, y, j, k−1) + c(x, y−1, j−1, k−1) + c(x−1, y, j−2, k−1).
"""

import numpy as np

from stablesize.base import jit
from stablesize.base.arrays import Floats
from stablesize.theory.transitions import Transitions

_FLUSH_TO_ZERO = 1e-150  # smaller probabilities count as 0, since denormal products are slow
_NEGLIGIBLE_LOG_RATIO = 50  # a term that is e^50 times smaller than another is lost in rounding


def change_probability(q: float) -> float:
    """Return v of Eq. (9): the probability that a ball doubles, and also that it vanishes.

    A ball first attracts another with probability ``q``. Then each ball survives with probability
    1/(1+q), which keeps the mean number at 1.
    """
    return q / (1 + q) ** 2


def log_transitions(largest: int, q: float) -> Floats:
    """Return ln p(j|k) at [k, j] for all k ≤ ``largest``, by the recursion for the coefficients."""
    v = change_probability(q)
    log_p = np.full((largest + 1, 2 * largest + 1), -np.inf)
    ways = np.zeros((largest + 1, largest + 1))
    _fill_log_transitions(log_p, ways, np.empty(largest + 1), np.log(v), np.log1p(-2 * v))
    return log_p


@jit.kernel
def _fill_log_transitions(
    log_p: Floats, ways: Floats, log_terms: Floats, log_v: float, log_w: float
) -> None:
    """Fill ``log_p`` row by row. ``ways`` comes in as zeros, and ``log_terms`` is work space.

    For the current k, ways[x, doubled] is c/2^k, where x balls changed and ``doubled`` of them
    doubled, so that j = k − x + 2·doubled. Halving is exact, and keeps 1 ≤ c ≤ 3^1000 within the
    range of a double.
    """
    ways[0, 0] = 1.0
    log_p[0, 0] = 0.0
    for k in range(1, len(log_p)):
        # Eq. (14): the new ball vanishes, stays or doubles. Going down lets it be done in place.
        for x in range(k, 0, -1):
            for doubled in range(x, 0, -1):
                vanishes = ways[x - 1, doubled]
                stays = ways[x, doubled]
                doubles = ways[x - 1, doubled - 1]
                ways[x, doubled] = (vanishes + stays + doubles) / 2
            ways[x, 0] = (ways[x - 1, 0] + ways[x, 0]) / 2
        ways[0, 0] /= 2

        # Eq. (13), in logarithms. A net loss is as likely as a net gain of the same size.
        for loss in range(k + 1):  # k − j, the net number of balls lost
            count = (k - loss) // 2 + 1
            for doubled in range(count):
                x = loss + 2 * doubled
                log_terms[doubled] = np.log(ways[x, doubled]) + x * log_v + (k - x) * log_w
            log_probability = _log_sum_exp(log_terms, count) + k * np.log(2.0)
            log_p[k, k - loss] = log_probability
            log_p[k, k + loss] = log_probability


@jit.inline
def _log_sum_exp(logs: Floats, count: int) -> float:
    """Return ln Σ exp(logs[i]) over the first ``count`` entries, without overflow."""
    largest = -np.inf
    for i in range(count):
        largest = max(largest, logs[i])
    total = 0.0
    for i in range(count):
        if logs[i] > largest - _NEGLIGIBLE_LOG_RATIO:
            total += np.exp(logs[i] - largest)
    return largest + np.log(total)


def log_convolution(k: int, q: float) -> Floats:
    """Return ln p(j|k) for j = 0, …, 2k, as the k-fold convolution of one ball's (v, w, v).

    It does not use the coefficients, and so it is a check on `log_transitions`.
    """
    v = change_probability(q)
    row = np.zeros(1)
    for _ in range(k):
        padded = np.pad(row, 2, constant_values=-np.inf)
        ball_changes = np.logaddexp(padded[2:], padded[:-2]) + np.log(v)
        ball_stays = padded[1:-1] + np.log1p(-2 * v)
        row = np.logaddexp(ball_changes, ball_stays)
    return row


def evolve(chain: Transitions, steps: int, entry: int = 1) -> Floats:
    """Return p_t(n) at [t, n] for t < ``steps``, for a member that starts at the size ``entry``.

    p_t(n) is the probability that the member, such as an urn, has size n after t steps. The
    recursion is p_(t+1)(j) = Σ_k p_t(k)·p(j|k), and each block of ``chain`` holds p(j|k) for its
    ``sizes`` k and its ``next_sizes`` j.

    Column 0 stays empty, because the member is not replaced. A row sums to less than 1 by the
    probability that it has shrunk to 0, exited or outgrown the ``chain``.
    """
    history = np.zeros((steps, len(chain.ending)))
    history[0, entry] = 1.0
    for t in range(1, steps):
        previous = np.where(history[t - 1] > _FLUSH_TO_ZERO, history[t - 1], 0)
        for block in chain.blocks:
            history[t, block.next_sizes] += previous[block.sizes] @ block.p
    return history
