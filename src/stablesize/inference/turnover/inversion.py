"""The laws of finite systems in reverse: the turnover that would give a snapshot its shape."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from stablesize.base import limits
from stablesize.base.quantiles import Z_95
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.sample import Sample
from stablesize.inference.turnover.snapshot_tests import (
    SnapshotTest,
    network_test,
    root_or_nearer_end,
    urn_test,
)
from stablesize.theory.bounded import BoundedDistribution
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.finite_urns import FiniteUrns
from stablesize.theory.process import calibrate, critical_turnover

Interval = tuple[float, float]
_ESTIMATE_RTOL = 1e-6
_INTERVAL_RTOL = 1e-3  # of each end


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
    if sample.kind != "network":
        return _why_unsolved("mean sizes", mean, limits.MEAN)
    degrees = limits.predicted_degree(sample.n)
    reason = _why_unsolved(f"{sample.n:,} nodes at mean degrees", mean, degrees)
    return reason or _why_unsolved("networks at values of q", q, limits.NETWORK_Q)


def _why_unsolved(what: str, value: float, solved: Interval) -> str | None:
    """A sentence if ``value`` lies outside the range for which the process is ``solved``."""
    low, high = solved
    if low <= value <= high:
        return None
    return f"The process is solved for {what} from {low:g} to {high:g}, not {value:.6g}."


def invert(sample: Sample, q: float) -> Inversion:
    """Solve C(E, μ) = the sample's C for μ, in a system of the sample's own kind and size.

    C falls as μ rises. The interval comes from inverting a test of the snapshot at each μ.
    """
    mean, mean_log = sample.mean_and_mean_log()

    @cache
    def network_law(turnover: float) -> FiniteNetwork:
        return FiniteNetwork(sample.n, mean, turnover, q)

    @cache
    def urn_law(turnover: float) -> FiniteUrns:
        return FiniteUrns(calibrate(mean, turnover, q), sample.n)

    law: Callable[[float], BoundedDistribution]
    if sample.kind == "network":
        law = network_law
        test = network_test(sample, q, network_law)
        grid = [0.0, limits.NETWORK_TURNOVER]
    else:
        law = urn_law
        test = urn_test(sample, q)
        grid = _urn_grid(mean, q)

    def excess_mean_log(turnover: float) -> float:
        return mean_log - law(turnover).mean_log

    highest = grid[-1]
    nearest = root_or_nearer_end(excess_mean_log, 0.0, highest, _ESTIMATE_RTOL)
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
    steps = math.ceil(-math.log(least)) + 1
    return [0.0, *np.geomspace(least, 1, steps + 1).tolist()]


def _unrejected(test: SnapshotTest, grid: Sequence[float]) -> Interval | None:
    """From the lowest turnover that is not too low, to the highest that is not too high.

    Each side is tested at 2.5%. The scores need not be monotone, so each end is sought from its own
    side of ``grid``, which holds turnovers in rising order. None means that all are rejected.
    """
    test = cache(test)
    low = _first_accepted(lambda turnover: test(turnover).too_low, grid)
    high = _first_accepted(lambda turnover: test(turnover).too_high, grid[::-1])
    if low is None or high is None:
        return None
    # The ends of a very short interval can cross by their own errors.
    if low > high * (1 + 4 * _INTERVAL_RTOL):
        return None
    return low, high


def _first_accepted(score: Callable[[float], float], turnovers: Sequence[float]) -> float | None:
    """The first turnover on the way along ``turnovers`` whose ``score`` does not reject it.

    The first accepted entry and the one before it are a bracket for Brent's method.
    """

    def excess(turnover: float) -> float:
        return score(turnover) - Z_95

    if excess(turnovers[0]) <= 0:
        return turnovers[0]
    for rejected, candidate in pairwise(turnovers):
        if excess(candidate) <= 0:
            return brentq(excess, rejected, candidate, rtol=_INTERVAL_RTOL)
    return None
