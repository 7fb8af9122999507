"""The probability of each size class under any weights, by a quadrature with a cell for each."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.inference.samples.sample import Sample
from stablesize.theory.support import SizeRange, Support, piecewise

LARGEST_EXPONENT = 300.0  # so that squares stay finite
_FAR_EDGES = np.append(0, 1.3 ** np.arange(52.0))  # in ln n, beyond the end of an open support


class Cells(NamedTuple):
    """A quadrature in logarithms, cut into cells that begin at the positions ``starts``."""

    logs: Floats
    log_weights: Floats
    starts: Ints
    cell: Ints

    @classmethod
    def of(cls, supports: list[Support], unbounded: bool) -> "Cells":
        """A cell for each support. An unbounded last one goes on to sizes that no float holds."""
        logs = [np.log(points) for points, _ in supports]
        weights = [np.log(weights) for _, weights in supports]
        if unbounded:
            end = np.log(supports[-1].weights.sum())
            far, widths = piecewise(end + _FAR_EDGES)
            logs[-1] = np.append(logs[-1], far)
            weights[-1] = np.append(weights[-1], far + np.log(widths))
        lengths = [len(part) for part in logs]
        cell = np.repeat(np.arange(len(lengths)), lengths)
        return cls(
            np.concatenate(logs), np.concatenate(weights), np.cumsum([0, *lengths[:-1]]), cell
        )

    def split(self, exponents: Floats) -> tuple[Floats, Floats, float]:
        """Under weights e^exponents: ln P(cell), P(point | cell), and ln of their sum."""
        logs = exponents + self.log_weights
        largest = np.maximum.reduceat(logs, self.starts)
        weights = np.exp(logs - largest[self.cell])
        sums = np.add.reduceat(weights, self.starts)
        masses = largest + np.log(sums)
        total = float(np.logaddexp.reduce(masses))
        return masses - total, weights / sums[self.cell], total

    def means(self, within: Floats, values: Floats) -> Floats:
        """The mean of ``values`` in each cell."""
        return np.add.reduceat(within * values, self.starts)


@lru_cache(maxsize=64)
def _cells_of_classes(lows: tuple[float, ...], last: float) -> Cells:
    highs = [*(low - 1 for low in lows[1:]), last]
    supports = [SizeRange(low, high).support() for low, high in zip(lows, highs, strict=True)]
    return Cells.of(supports, last == np.inf)


def cells_of(classes: Sample) -> Cells:
    """A cell for each size class."""
    assert classes.upper_bounds is not None
    return _cells_of_classes(tuple(classes.sizes), classes.upper_bounds[-1])
