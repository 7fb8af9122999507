"""Sums and integrals over size classes, in logarithms so that no probability underflows.

A *size class* is a range of sizes, such as 5 to 9, and the last may be *open*, without an upper
end. A `Support` has points and weights, such that Σ weight·f(point) is the sum or the integral of a
smooth f over one range. Exact sizes use the same quadrature, with their whole range as its only
class.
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


class QuadratureDistribution(NamedTuple):
    """A distribution on a `ClassQuadrature`: ln P(class), P(point | class), and ln Σ weights.

    The first has an entry for each class, and the second for each point. The third is the logarithm
    of the normalising constant.
    """

    log_probabilities: Floats
    within_class: Floats
    log_total: float


class ClassQuadrature(NamedTuple):
    """A quadrature rule for each size class.

    The sum of f over the sizes of a class is Σ e^log_weight·f(e^log_size) over its points.
    ``log_sizes``, ``log_weights`` and ``class_of`` have an entry for each point, class after class.
    ``starts`` has the index of each class's first point.
    """

    log_sizes: Floats
    log_weights: Floats
    class_of: Ints
    starts: Ints

    @classmethod
    def of(cls, supports: list[Support], unbounded: bool) -> "ClassQuadrature":
        """Return the quadrature with one class for each of ``supports``.

        If ``unbounded``, the last class is extended in ln n, to sizes beyond the range of a float.
        The extension starts where that class's support stops. The sum of its weights is its length,
        which stands for that end because its start is negligible beside it.
        """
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

    def normalise(self, exponents: Floats) -> QuadratureDistribution:
        """Return the distribution with the weight e^exponent at each point, by log-sum-exp."""
        log_terms = exponents + self.log_weights
        largest = np.maximum.reduceat(log_terms, self.starts)
        terms = np.exp(log_terms - largest[self.class_of])
        sums = np.add.reduceat(terms, self.starts)
        log_sums = largest + np.log(sums)
        log_total = float(np.logaddexp.reduce(log_sums))
        return QuadratureDistribution(log_sums - log_total, terms / sums[self.class_of], log_total)

    def class_means(self, distribution: QuadratureDistribution, values: Floats) -> Floats:
        """Return the conditional mean in each class of ``values``, which has one for each point."""
        return np.add.reduceat(distribution.within_class * values, self.starts)


@lru_cache(maxsize=64)  # a bootstrap has the same classes in every resample
def _cached_quadrature(lows: tuple[float, ...], last: float) -> ClassQuadrature:
    """Return the quadrature for adjacent classes that start at ``lows`` and end at ``last``."""
    highs = [*(low - 1 for low in lows[1:]), last]
    supports = [SizeRange(low, high).support() for low, high in zip(lows, highs, strict=True)]
    return ClassQuadrature.of(supports, unbounded=last == np.inf)


def quadrature_of_classes(classes: Sample) -> ClassQuadrature:
    """Return the quadrature for a sample of size classes."""
    assert classes.upper_bounds is not None
    return _cached_quadrature(tuple(classes.sizes), classes.upper_bounds[-1])
