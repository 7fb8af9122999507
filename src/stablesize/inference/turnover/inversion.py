"""The laws of finite systems in reverse: the turnover that would give a snapshot its shape."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from stablesize.base import limits
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.sample import Sample
from stablesize.inference.turnover.snapshot_tests import Test, Z, crossing, network_test, urn_test
from stablesize.theory.bounded import BoundedLaw
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.finite_urns import FiniteUrns
from stablesize.theory.process import calibrate, critical_turnover

Interval = tuple[float, float]
_RTOL = 1e-3  # of the ends of the interval
_TOO_LOW, _TOO_HIGH = 0, 1  # the two results of a `Test`


class Inversion(NamedTuple):
    """``nearest`` is the turnover up to ``highest`` whose C is closest to that of the sample.

    ``mean_logs`` is the range of C that the process can have. ``unrejected`` holds the turnovers
    that pass the test at 95%, and ``distance`` is the KS distance at ``nearest``.
    """

    nearest: float
    highest: float
    mean_logs: Interval
    unrejected: Interval | None
    distance: float


def why_no_turnover(sample: Sample, q: float, xmax: float) -> str | None:
    """Why the process has no law for a system like this one; None if it has one."""
    if sample.in_classes:
        return "Size classes do not show E and C, on which a turnover rests."
    if sample.continuous:
        return "The process counts whole balls, so it gives continuous sizes no turnover."
    if sample.sizes[-1] <= xmax < np.inf:
        return "The data may be cut off at xmax, which would change E and C."
    if sample.kind in ("directed", "two-sided"):
        return f"The network process does not describe a {sample.kind} network."
    if sample.n < limits.FEWEST_MEMBERS:
        return f"A turnover needs {limits.FEWEST_MEMBERS} items or more, not {sample.n}."
    mean = sample.mean(sample.sizes)
    ranges = {"mean sizes": (mean, limits.MEAN)}
    if sample.kind == "network":
        ranges = {
            f"{sample.n:,} nodes at mean degrees": (mean, limits.predicted_degree(sample.n)),
            "networks at values of q": (q, limits.NETWORK_Q),
        }
    for what, (value, (low, high)) in ranges.items():
        if not low <= value <= high:
            return f"The process is solved for {what} from {low:g} to {high:g}, not {value:.6g}."
    return None


def invert(sample: Sample, q: float) -> Inversion:
    """Solve C(E, μ) = the sample's C for μ, in a system of the sample's own kind and size."""
    mean, mean_log = sample.mean_and_mean_log()
    law: Callable[[float], BoundedLaw]
    if sample.kind == "network":
        law = networks = cache(lambda turnover: FiniteNetwork(sample.n, mean, turnover, q))
        test, grid = network_test(sample, q, networks), [0.0, limits.NETWORK_TURNOVER]
    else:
        law = cache(lambda turnover: FiniteUrns(calibrate(mean, turnover, q), sample.n))
        test, grid = urn_test(sample, q), _urn_grid(mean, q)
    highest = grid[-1]
    nearest = crossing(lambda turnover: mean_log - law(turnover).mean_log, 0.0, highest, 1e-6)
    return Inversion(
        nearest,
        highest,
        mean_logs=(law(highest).mean_log, law(0.0).mean_log),
        unrejected=_unrejected(test, grid),
        distance=ks_distance(law(nearest), sample),
    )


def _urn_grid(mean: float, q: float) -> list[float]:
    """0, and from well below the critical turnover up to 1 in steps of a factor of e or less."""
    least = critical_turnover(mean, q) / 4
    return [0.0, *np.geomspace(least, 1, math.ceil(-math.log(least)) + 2).tolist()]


def _unrejected(test: Test, grid: Sequence[float]) -> Interval | None:
    """From the lowest to the highest turnover that ``test`` accepts. It need not be monotone."""
    test = cache(test)

    def first_accepted(side: int, turnovers: Sequence[float]) -> float | None:
        if test(turnovers[0])[side] <= Z:
            return turnovers[0]
        for outside, inside in pairwise(turnovers):
            if test(inside)[side] <= Z:
                return brentq(lambda mu: test(mu)[side] - Z, outside, inside, rtol=_RTOL)
        return None

    low, high = first_accepted(_TOO_LOW, grid), first_accepted(_TOO_HIGH, grid[::-1])
    if low is None or high is None or low > high * (1 + 4 * _RTOL):
        return None
    return low, high
