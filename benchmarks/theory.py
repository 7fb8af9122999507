"""The recursion and the exact solution."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from benchmarks.measuring import Row, seconds, within
from stablesize import predict
from stablesize.theory.recursion import log_transitions

POINTS = [*product((2, 5, 10, 50), (0, 0.02, 0.1, 0.25, 0.5, 1), [0.1])]
POINTS += [(10, 0, 0.5), (10, 0.25, 0.5), (10, 1, 0.01)]


def rows() -> Iterator[Row]:
    """Both are warm: compiled, and loaded."""
    yield within("Recursion to n = 1000", seconds(partial(log_transitions, 1000, 0.1), 3), 5)
    slowest = max(seconds(partial(predict, *point)) for point in POINTS)
    yield within(f"`predict`, slowest of {len(POINTS)} points", slowest, 0.05)
