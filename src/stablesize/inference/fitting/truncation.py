"""A test for a truncated sample: one that stops short of where its fitted distribution goes on.

If the distribution has the probability p beyond the observed range at one end, then n draws all
miss that part with the probability (1 − p)ⁿ. That is the p-value of the end.

A wrong model can fail this test too. So an end counts only if a bound there explains the
discrepancy: the fit within the bound must be as close to the data as chance allows, or else at
least twice as close as before.
"""

import math
from typing import NamedTuple

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.procedure import Procedure

LEVEL = 0.001  # at each end. It is strict since nobody asked for the test, and every fit takes it.
# √n times the KS distance from a fit with two parameters stays below this in about 95% of samples.
# It is the critical value of Lilliefors's test, which is for the normal model.
_LILLIEFORS_95 = 0.886


class EmptyEnd(NamedTuple):
    """The data stop at ``size``, which is a value for ``option``, "xmin" or "xmax".

    ``share`` is the probability of the fitted distribution beyond that size.
    """

    option: str
    size: float
    share: float


def truncated_ends(estimate: Estimate) -> list[EmptyEnd]:
    """The ends at which the sample seems to be cut off, the lower one first."""
    ends = _empty_ends(estimate)
    if not ends:
        return []
    try:
        if len(ends) == 2:  # a cut at one end can bend the fit so much that it misses the other
            enough = [end for end in ends if not _empty_ends(_refitted(estimate, [end]))]
            ends = enough[:1] or ends
        bounded = _refitted(estimate, ends)
    except StablesizeError:  # the advice could not be followed
        return []
    by_chance = _LILLIEFORS_95 / math.sqrt(estimate.tail.n)
    return ends if bounded.distance <= max(by_chance, estimate.distance / 2) else []


def _empty_ends(estimate: Estimate) -> list[EmptyEnd]:
    """The ends whose p-value is below `LEVEL`. A class with members counts as observed in full."""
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
    critical_share = -math.expm1(math.log(LEVEL) / tail.n)  # the p at which (1 − p)ⁿ = LEVEL
    return [end for end in ends if end.share > critical_share]


def _refitted(estimate: Estimate, ends: list[EmptyEnd]) -> Estimate:
    """The same model and data, with a bound at each of ``ends``."""
    bounds = {end.option: end.size for end in ends}
    xmin = bounds.get("xmin", estimate.distribution.xmin)
    xmax = bounds.get("xmax", estimate.distribution.xmax)
    return Estimate(estimate.tail, Procedure(estimate.law, xmin, xmax))
