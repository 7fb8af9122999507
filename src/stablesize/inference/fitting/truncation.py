"""A test for a truncated sample, which lacks sizes that its fitted distribution predicts.

An `Estimate` has a distribution on the sizes from xmin to xmax, and its ``tail`` is the n
observations in that range. If the distribution has the probability p beyond the observed range at
one end, then n draws all miss that part with the probability (1 − p)ⁿ. That is the p-value of the
end.

A wrong model can fail this test too. So an end counts only if a bound there explains the
discrepancy: the Kolmogorov-Smirnov (KS) distance of the fit within the bound must be insignificant,
or else at most half of what it was.
"""

import math
from typing import NamedTuple

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.estimator import Estimator

LEVEL = 0.001  # at each end. It is strict because the test runs unasked on every fit.
# √n times the KS distance from a fit with two parameters stays below this in about 95% of samples.
# It is the critical value of Lilliefors's test, which is for the normal model.
_LILLIEFORS_95 = 0.886


class EmptyEnd(NamedTuple):
    """An end of the data at ``size``, which is a suggested value for ``option``, "xmin" or "xmax".

    ``probability`` is that of the fitted distribution beyond this size.
    """

    option: str
    size: float
    probability: float


def truncated_ends(estimate: Estimate) -> list[EmptyEnd]:
    """Return the ends at which the sample appears to be truncated, the lower one first."""
    ends = _empty_ends(estimate)
    if not ends:
        return []
    try:
        if len(ends) == 2:  # truncation at one end can distort the fit so that both ends fail
            sufficient = [end for end in ends if not _empty_ends(_refitted(estimate, [end]))]
            ends = sufficient[:1] or ends
        bounded = _refitted(estimate, ends)
    except StablesizeError:  # no fit exists within the bounds, so they cannot be suggested
        return []
    critical_distance = _LILLIEFORS_95 / math.sqrt(estimate.tail.n)
    return ends if bounded.distance <= max(critical_distance, estimate.distance / 2) else []


def _empty_ends(estimate: Estimate) -> list[EmptyEnd]:
    """Return the ends whose p-value is below `LEVEL`. A non-empty class is observed in full."""
    tail = estimate.tail
    fitted = estimate.distribution
    first, last = np.flatnonzero(tail.counts)[[0, -1]]
    smallest = float(tail.sizes[first])
    largest = float(tail.sizes[last] if tail.upper_bounds is None else tail.upper_bounds[last])
    ends = []
    if smallest > fitted.xmin:
        below = fitted.cdf(smallest if fitted.continuous else smallest - 1)
        ends.append(EmptyEnd("xmin", smallest, float(below)))
    if largest < fitted.xmax:
        ends.append(EmptyEnd("xmax", largest, float(fitted.sf(largest))))
    critical_probability = -math.expm1(math.log(LEVEL) / tail.n)  # the p at which (1 − p)ⁿ = LEVEL
    return [end for end in ends if end.probability > critical_probability]


def _refitted(estimate: Estimate, ends: list[EmptyEnd]) -> Estimate:
    """Return the fit of the same family to the same data, with a bound at each of ``ends``."""
    bounds = {end.option: end.size for end in ends}
    xmin = bounds.get("xmin", estimate.distribution.xmin)
    xmax = bounds.get("xmax", estimate.distribution.xmax)
    return Estimate(estimate.tail, Estimator(estimate.family, xmin, xmax))
