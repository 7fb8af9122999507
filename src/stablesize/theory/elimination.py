"""The stationary distribution of a banded Markov chain, by GTH elimination.

The chain follows the size of one *member*, such as an urn, and p(j|k) is the probability of a step
from size k to size j. The matrix is stored in `Block` objects. Each holds the rows of consecutive
sizes from its ``start`` on, and the columns of consecutive next sizes from its ``next_start`` on.
``block.columns(a, b)`` is a writable view of the columns for the next sizes from a to b − 1, which
is cut short where the block's columns end.

The method is that of Grassmann, Taksar and Heyman (Operations Research, 1985, pp. 1107–1116).
The sizes are removed one by one, from the largest down. Removing k reroutes each step i → k to
wherever a member goes when it first leaves k downwards:

    p(j|i) += p(k|i)·p(j|k) / pivot_k,      pivot_k = Σ_{j<k} p(j|k).

Afterwards the flow into k from below equals the flow out, so P_k = Σ_{i<k} P_i·p(k|i) / pivot_k.
This is Gaussian elimination with the pivot as a sum in place of 1 − p(k|k). Nothing is subtracted,
so even the smallest probabilities keep their relative accuracy. A whole block of sizes is removed
at once, which turns most of the work into matrix products.

A member *ends* if it exits, which can happen at any size, or if it shrinks to nothing. Size 0
stands for such a member, and leads to the entry size, at which it is replaced. A pivot of 0 marks
the smallest size of a *closed class*, a set of sizes that no member leaves. The stationary
distribution is unique if there is exactly one such class.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import logsumexp

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.theory.transitions import Block, Transitions

_ZERO_PIVOT = 1e-290  # below it, the reciprocal could overflow
_ENDED, _TRAPPED = 0, 1  # the two ways to leave the sizes that remain; the second is a closed class
# The columns of a table of destinations: those two ways, and then the sizes below a block.
_WAYS_TO_LEAVE, _SMALLER_SIZES = slice(None, 2), slice(2, None)


class _Removed(NamedTuple):
    """A block after its removal. ``feeders`` are the smaller blocks that have steps into it.

    Above its diagonal ``square`` has p(k|i), and below it p(j|k)/pivot_k, as they were when k was
    removed.
    """

    sizes: slice
    square: Floats
    pivots: Floats
    feeders: list[Block]


def _remove_within(square: Floats, outflow: Floats) -> Floats:
    """Eliminate a block's sizes within its own ``square`` of steps, and return the pivots.

    ``outflow`` is each size's probability of leaving the block downwards. A closed class gets the
    pivot 0, and a step into it counts as an outflow from then on. Both arrays are overwritten, and
    ``square`` is left as `_Removed` describes it.
    """
    pivots = np.zeros(len(square))
    for k in reversed(range(len(square))):
        pivot = square[k, :k].sum() + outflow[k]
        leaving = 1.0
        if pivot >= _ZERO_PIVOT:
            pivots[k] = pivot
            leaving = outflow[k] / pivot
            square[k, :k] /= pivot
            square[:k, :k] += np.outer(square[:k, k], square[k, :k])
        outflow[:k] += square[:k, k] * leaving
    return pivots


def _remove(block: Block, feeders: list[Block], leaving: Floats) -> _Removed:
    """Eliminate the sizes of ``block``, and return what the back substitution needs of it.

    All larger sizes must have been eliminated already. ``feeders`` are the blocks of smaller sizes
    that have steps into this one. ``leaving`` has a row for each size of the chain, with the
    probabilities of ending and of entering a closed class.

    Each step from a feeder into the block is rerouted to where the member first leaves the block: a
    smaller size, its end, or a closed class. That changes the feeders and ``leaving`` in place. The
    steps within the block are overwritten too.
    """
    square = block.columns(block.start, block.sizes.stop)
    # The probability of each destination in a single step, with a row for each size of the block.
    outwards = np.hstack([leaving[block.sizes], block.columns(block.next_start, block.start)])
    pivots = _remove_within(square, outwards.sum(axis=1))
    outwards[pivots == 0, _TRAPPED] = 1
    # Two triangular solves give the place at which a member first leaves the block downwards.
    # Their entries off the diagonal are negative, so they too only add.
    upper = np.diag(np.where(pivots == 0, 1, pivots)) - np.triu(square, 1)
    destinations = solve_triangular(upper, outwards)
    destinations = solve_triangular(-square, destinations, lower=True, unit_diagonal=True)
    for feeder in feeders:
        into_block = feeder.columns(block.start, block.sizes.stop)
        # A feeder may reach only the first sizes of the block.
        rerouted = into_block @ destinations[: into_block.shape[1]]
        leaving[feeder.sizes] += rerouted[:, _WAYS_TO_LEAVE]
        feeder.columns(block.next_start, block.start)[:] += rerouted[:, _SMALLER_SIZES]
    return _Removed(block.sizes, square, pivots, feeders)


def _log_inflow(removed: _Removed, log_p: Floats) -> Floats:
    """Return the logarithm of the flow from all smaller blocks into each size of a block.

    The flow into k is Σ P_i·p(k|i) over the sizes i of those blocks, and ``log_p[i]`` is ln P_i.
    """
    total = np.full(len(removed.pivots), -np.inf)
    for feeder in removed.feeders:
        scale = log_p[feeder.sizes].max()
        if scale > -np.inf:
            into_block = feeder.columns(removed.sizes.start, removed.sizes.stop)
            flow = np.exp(log_p[feeder.sizes] - scale) @ into_block
            total[: len(flow)] = np.logaddexp(total[: len(flow)], scale + np.log(flow))
    return total


def _log_probabilities(removed: _Removed, log_inflow: Floats) -> Floats:
    """Return ln P of a block's sizes by back substitution, up to a common constant.

    The smallest size of a closed class gets P = 1.
    """
    scale = log_inflow.max() if log_inflow.max() > -np.inf else 0.0
    square = removed.square
    inflow = solve_triangular(
        -square, np.exp(log_inflow - scale), trans="T", lower=True, unit_diagonal=True
    )
    p = np.zeros(len(square))
    for k, pivot in enumerate(removed.pivots):
        p[k] = (inflow[k] + p[:k] @ square[:k, k]) / pivot if pivot else 1.0
        if p[k] > 1:  # a distribution can rise by more than a float can hold
            factor = p[k]
            p, inflow, scale = p / factor, inflow / factor, scale + np.log(factor)
    return scale + np.log(p)


def stationary_distribution(chain: Transitions, entry: int) -> Floats:
    """Return P(n) for n = 1, 2, …, if each member that ends is replaced by one of size ``entry``.

    ``chain.ending[k]`` is the probability that a member of size k ends in one step. The blocks of
    ``chain`` are overwritten. Raise an error if there is more than one closed class.
    """
    to_entry = Block(
        start=0, next_start=1, p=(np.arange(1, entry + 1) == entry)[None].astype(float)
    )
    blocks = [to_entry, *chain.blocks]
    stops = np.array([block.next_sizes.stop for block in blocks])
    leaving = np.zeros((len(chain.ending), 2))
    leaving[:, _ENDED] = chain.ending

    removed = []
    for index in reversed(range(1, len(blocks))):
        feeders = [blocks[i] for i in np.flatnonzero(stops[:index] > blocks[index].start)]
        removed.append(_remove(blocks[index], feeders, leaving))
    removed.reverse()

    # The pivot of size 0 is the probability that an entrant is trapped in a closed class.
    pivots = np.concatenate([[leaving[0, _TRAPPED]], *(block.pivots for block in removed)])
    closed = np.flatnonzero(pivots < _ZERO_PIVOT)
    if len(closed) > 1:
        first, second = closed[0] or entry, closed[1]
        raise StablesizeError(
            f"the process has no unique stationary distribution: a member of size {first:,} never "
            f"reaches size {second:,}, nor the other way round. An exit rate would connect them.",
            "not_unique",
        )

    log_p = np.full(len(chain.ending), -np.inf)
    if closed[0] == 0:
        log_p[0] = 0
    with np.errstate(divide="ignore"):
        for block in removed:
            log_p[block.sizes] = _log_probabilities(block, _log_inflow(block, log_p))
    return np.exp(log_p[1:] - logsumexp(log_p[1:]))
