"""Sums and integrals over size classes, in logarithms, so that no class is too unlikely to count.

Exact sizes use the same quadrature, with their whole range as its only class.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.inference.samples.sample import Sample
from stablesize.theory.support import SizeRange, Support, piecewise

# Steps in ln n beyond the end of an open support. They reach ln n = 600,000, which leaves nothing
# of a power law with α above 0.0001.
FAR_EDGES = np.append(0, 1.3 ** np.arange(52.0))


class Normalised(NamedTuple):
    """A law on a `ClassQuadrature`: ln P(class), P(point | its class), and ln of the total."""

    log_probabilities: Floats
    within_class: Floats
    log_total: float


class ClassQuadrature(NamedTuple):
    """The sum of f over a class is that of e^log_weight·f(e^log_size) over the points of the class.

    ``log_sizes``, ``log_weights`` and ``class_of`` have an entry for each point, class after class.
    ``starts`` has the position of each class's first point.
    """

    log_sizes: Floats
    log_weights: Floats
    class_of: Ints
    starts: Ints

    @classmethod
    def of(cls, supports: list[Support], unbounded: bool) -> "ClassQuadrature":
        """A class for each support. An unbounded last one goes on to sizes that no float holds."""
        log_sizes = [np.log(support.points) for support in supports]
        log_weights = [np.log(support.weights) for support in supports]
        if unbounded:
            log_end = np.log(supports[-1].weights.sum())
            far_log_sizes, widths = piecewise(log_end + FAR_EDGES)
            log_sizes[-1] = np.append(log_sizes[-1], far_log_sizes)
            log_weights[-1] = np.append(log_weights[-1], far_log_sizes + np.log(widths))  # n·d ln n
        lengths = [len(points) for points in log_sizes]
        return cls(
            log_sizes=np.concatenate(log_sizes),
            log_weights=np.concatenate(log_weights),
            class_of=np.repeat(np.arange(len(lengths)), lengths),
            starts=np.cumsum([0, *lengths[:-1]]),
        )

    def normalise(self, exponents: Floats) -> Normalised:
        """The law whose weight at each point is e^exponent, by a log-sum-exp in each class."""
        log_terms = exponents + self.log_weights
        largest = np.maximum.reduceat(log_terms, self.starts)
        terms = np.exp(log_terms - largest[self.class_of])
        sums = np.add.reduceat(terms, self.starts)
        log_sums = largest + np.log(sums)
        log_total = float(np.logaddexp.reduce(log_sums))
        return Normalised(log_sums - log_total, terms / sums[self.class_of], log_total)

    def class_means(self, law: Normalised, values: Floats) -> Floats:
        """In each class, the mean under ``law`` of ``values``, which has one for each point."""
        return np.add.reduceat(law.within_class * values, self.starts)


@lru_cache(maxsize=64)  # a bootstrap has the same classes in every resample
def _quadrature(lows: tuple[float, ...], last: float) -> ClassQuadrature:
    highs = [*(low - 1 for low in lows[1:]), last]
    supports = [SizeRange(low, high).support() for low, high in zip(lows, highs, strict=True)]
    return ClassQuadrature.of(supports, unbounded=last == np.inf)


def quadrature_of_classes(classes: Sample) -> ClassQuadrature:
    """The quadrature for a table of size classes."""
    assert classes.upper_bounds is not None
    return _quadrature(tuple(classes.sizes), classes.upper_bounds[-1])
