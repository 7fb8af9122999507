"""One iteration of the urn process, urn by urn, for experiments that follow single urns.

The size of an urn is its number of balls. The four steps are growth, in which each ball attracts
another with probability q_t; shrinking, in which each ball vanishes with probability δ_t; exit, in
which each urn is emptied with a fixed probability; and refilling each empty urn with one ball.
"""

from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Ints
from stablesize.theory.process import Process


class IterationSizes(NamedTuple):
    """The size of every urn at the start and after each of the four steps.

    ``q_t`` and ``shrink_t`` are the probabilities of growth and shrinking in that iteration.
    """

    start: Ints
    grown: Ints
    shrunk: Ints
    exited: Ints
    refilled: Ints
    q_t: float
    shrink_t: float


def iterate(
    sizes: Ints, process: Process, random: np.random.Generator, as_printed: bool = False
) -> IterationSizes:
    """Run one iteration from ``sizes``, and return the sizes after each of its steps.

    q_t and δ_t steer the total number of balls. For M urns, and the mean size E and the nominal
    probabilities q and δ of ``process``, its expectation is M·E·(1+q) after growth and
    M·E·(1+q)(1−δ) after shrinking. Both are clipped to [0, 1], and nothing shrinks if δ = 0.

    ``as_printed`` takes δ_t from the formula in the paper's step 2, which aims instead at the total
    before growth.
    """
    target = len(sizes) * process.mean * (1 + process.q)
    q_t = float(np.clip(target / sizes.sum() - 1, 0, 1))
    grown = sizes + random.binomial(sizes, q_t)
    restored = sizes.sum() if as_printed else target * (1 - process.shrink)
    shrink_t = float(np.clip(1 - restored / grown.sum(), 0, 1)) if process.shrink else 0.0
    shrunk = grown - random.binomial(grown, shrink_t)
    exited = np.where(random.random(len(sizes)) < process.exit, 0, shrunk)
    return IterationSizes(sizes, grown, shrunk, exited, np.maximum(exited, 1), q_t, shrink_t)
