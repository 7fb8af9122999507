"""The transition matrix of one member, stored as a band of dense blocks along the diagonal."""

from typing import Any, NamedTuple

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.theory.steps import Step, checked_values

MOST_BYTES = 4e9
_ROWS = 128  # in a block: enough for fast matrix products, and few beside the width of a band


class TooLargeError(StablesizeError):
    """The problem needs more memory than it may have."""


class Block(NamedTuple):
    """p[i, j] is the probability of a step from the size start + i to the size first + j."""

    start: int
    first: int
    p: Floats

    @property
    def sizes(self) -> slice:
        """The sizes of its rows."""
        return slice(self.start, self.start + self.p.shape[0])

    @property
    def next_sizes(self) -> slice:
        """The sizes of its columns."""
        return slice(self.first, self.first + self.p.shape[1])

    def columns(self, first: int, stop: int) -> Floats:
        """A view of the columns that it has of the next sizes from ``first`` to before ``stop``."""
        return self.p[:, first - self.first : stop - self.first]


class Transitions(NamedTuple):
    """The steps between the sizes from 1 to the largest. The two arrays are indexed by size.

    ``ending`` is the probability that a member exits or falls to 0, and ``beyond`` that it steps
    beyond the largest size.
    """

    blocks: list[Block]
    ending: Floats
    beyond: Floats

    def cap(self) -> None:
        """Let each step beyond the largest size end at that size."""
        for block in self.blocks:
            if block.next_sizes.stop == len(self.beyond):
                block.p[:, -1] += self.beyond[block.sizes]


def check_memory(floats: float, what: str, most_bytes: float = MOST_BYTES) -> None:
    """Refuse ``what``, if it would take too many ``floats``."""
    if 8 * floats > most_bytes:
        raise TooLargeError(f"{what} would need more than {most_bytes / 1e9:g} GB of memory")


def transitions(
    step: Step, exit_rate: Any, largest: int, most_bytes: float = MOST_BYTES
) -> Transitions:
    """A member of each size from 1 to ``largest`` exits, or else takes the ``step``.

    ``exit_rate`` is a number or a function of size.
    A block starts at no later column than any block of larger sizes. That leaves room for all
    that an elimination from the largest size downwards fills in.
    """
    what = f"the steps between {largest:,} sizes"
    check_memory(largest * _ROWS, what, most_bytes)
    exit_rates = checked_values("exit_rate", exit_rate, np.arange(1.0, largest + 1), 0, 1)
    step.moments(np.arange(1.0, largest + 1))  # so that an error names the first size that is wrong
    plan, lowest, floats = [], largest, 0
    for start in reversed(range(1, largest + 1, _ROWS)):
        sizes = np.arange(start, min(start + _ROWS, largest + 1), dtype=float)
        first, last = step.reach(sizes, largest)
        lowest = min(lowest, first, start)
        width = max(last, start + len(sizes) - 1) + 1 - lowest
        plan.append((sizes, first, last, lowest, width))
        floats += len(sizes) * width
        check_memory(floats, what, most_bytes)

    ending, staying = np.append(0, exit_rates), np.append(0, 1 - exit_rates)
    beyond = np.zeros(largest + 1)
    blocks = []
    for sizes, first, last, lowest, width in reversed(plan):
        block = Block(int(sizes[0]), lowest, np.zeros((len(sizes), width)))
        rows = staying[block.sizes, None] * step.rows(sizes, first, last)
        block.columns(first, last + 1)[:] = rows[:, 1:-1]
        if first == 1:  # otherwise what lies outside the reach is negligible
            ending[block.sizes] += rows[:, 0]
        if last == largest:
            beyond[block.sizes] = rows[:, -1]
        blocks.append(block)
    return Transitions(blocks, ending, beyond)
