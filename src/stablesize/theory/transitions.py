"""The transition matrix of one member, stored as a band of dense blocks along the diagonal.

A member is one urn, node or other thing with a size, and p(j|k) is the probability that it goes
from size k to size j in one step. It *ends* if it exits, which can happen at any size, or if a step
takes it to size 0 or below.
"""

from typing import Any, NamedTuple

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.theory.steps import Step, checked_values

MAX_BYTES = 4e9
_BLOCK_ROWS = 128  # enough for fast matrix products, and few compared with the width of a band


class TooLargeError(StablesizeError):
    """An error for a problem that needs more memory than it is allowed."""


class Block(NamedTuple):
    """A dense block of the matrix: the rows of some consecutive sizes.

    p[i, j] is the probability of a step from size ``start`` + i to size ``next_start`` + j. Steps
    to sizes outside the block's columns are negligible, or are counted in the arrays of
    `Transitions`.
    """

    start: int
    next_start: int
    p: Floats

    @property
    def sizes(self) -> slice:
        """The sizes of the block's rows."""
        return slice(self.start, self.start + self.p.shape[0])

    @property
    def next_sizes(self) -> slice:
        """The sizes of the block's columns."""
        return slice(self.next_start, self.next_start + self.p.shape[1])

    def columns(self, first: int, stop: int) -> Floats:
        """Return a view of the block's columns for the next sizes in range(first, stop).

        Writing to the view changes the block. It has fewer columns than asked for if the block ends
        before ``stop``. ``first`` must be at least ``next_start``.
        """
        return self.p[:, first - self.next_start : stop - self.next_start]


class Transitions(NamedTuple):
    """The steps between the sizes from 1 to the largest. The two arrays are indexed by size.

    ``ending`` is the probability that a member exits or falls to 0, and ``beyond`` that it steps
    beyond the largest size.
    """

    blocks: list[Block]
    ending: Floats
    beyond: Floats


def check_memory(floats: float, what: str, max_bytes: float = MAX_BYTES) -> None:
    """Raise an error that names ``what``, if so many ``floats`` exceed ``max_bytes``.

    ``floats`` is a count of numbers, which take 8 bytes each.
    """
    if 8 * floats > max_bytes:
        raise TooLargeError(f"{what} would need over {max_bytes / 1e9:g} GB of memory", "memory")


def transitions(
    step: Step, exit_rate: Any, largest: int, max_bytes: float = MAX_BYTES
) -> Transitions:
    """Return the transition matrix of a member that exits at ``exit_rate``, or takes the ``step``.

    It covers the sizes from 1 to ``largest``. ``exit_rate`` is the probability of exit in one step,
    as a number or a function of size. The columns of a block include its own sizes, and start no
    later than those of any block of larger sizes. That leaves room for the fill-in of an
    elimination from the largest size downwards.
    """
    what = f"the steps between {largest:,} sizes"
    check_memory(largest * _BLOCK_ROWS, what, max_bytes)
    exit_rates = checked_values("exit_rate", exit_rate, np.arange(1.0, largest + 1), 0, 1)
    step.moments(np.arange(1.0, largest + 1))  # so that an error names the first size that is wrong

    # Find the shape of every block first, so that nothing is allocated if they do not fit.
    plan, lowest, floats = [], largest, 0
    for start in reversed(range(1, largest + 1, _BLOCK_ROWS)):
        sizes = np.arange(start, min(start + _BLOCK_ROWS, largest + 1), dtype=float)
        first, last = step.next_size_range(sizes, largest)
        lowest = min(lowest, first, start)
        width = max(last, start + len(sizes) - 1) + 1 - lowest
        plan.append((sizes, first, last, lowest, width))
        floats += len(sizes) * width
        check_memory(floats, what, max_bytes)

    ending, staying = np.append(0, exit_rates), np.append(0, 1 - exit_rates)
    beyond = np.zeros(largest + 1)
    blocks = []
    for sizes, first, last, lowest, width in reversed(plan):
        block = Block(int(sizes[0]), lowest, np.zeros((len(sizes), width)))
        rows = staying[block.sizes, None] * step.rows(sizes, first, last)
        # The first and last columns of rows are P(j < first) and P(j > last).
        block.columns(first, last + 1)[:] = rows[:, 1:-1]
        if first == 1:  # otherwise what lies outside the range is negligible
            ending[block.sizes] += rows[:, 0]
        if last == largest:
            beyond[block.sizes] = rows[:, -1]
        blocks.append(block)
    return Transitions(blocks, ending, beyond)
