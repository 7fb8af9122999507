"""The turnover of a snapshot, from inverting the finite-size approximations.

A *snapshot* is a sample of the sizes of all members of a system at one time. In the process,
members gain units of size with the probability q per unit and step. They lose them one by one, or
all at once by *exit*, and the *turnover* μ is the share of the losses that are due to exit. The
members are *urns*, or the nodes of a network, whose sizes are their degrees.

`FiniteUrns` and `FiniteNetwork` approximate the stationary distribution for a given number of
members, mean size E and turnover. Each thus gives C, the mean of ln(size), as a function of μ, and
this module inverts that function.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from stablesize.base import limits
from stablesize.base.messages import Note
from stablesize.base.quantiles import Z_95
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.sample import Sample
from stablesize.inference.turnover.snapshot_tests import (
    SnapshotTest,
    network_test,
    root_or_nearer_end,
    urn_test,
)
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.finite_urns import FiniteUrns
from stablesize.theory.process import calibrate, critical_turnover

Bounds = tuple[float, float]
_ESTIMATE_RTOL = 1e-6
_INTERVAL_RTOL = 1e-3  # of each end


class Inversion(NamedTuple):
    """The result of `invert`. C is the mean of ln(size).

    ``nearest`` is the turnover, from 0 to ``max_turnover``, whose C is closest to the sample's.
    ``mean_log_range`` is the range of C over those turnovers. ``accepted`` is the range of
    turnovers that the test does not reject at 95%, and ``distance`` is the KS distance at
    ``nearest``.
    """

    nearest: float
    max_turnover: float
    mean_log_range: Bounds
    accepted: Bounds | None
    distance: float


def why_no_turnover(sample: Sample, q: float, xmax: float) -> Note | None:
    """Return why no turnover can be estimated for this sample, or None if one can."""
    if sample.in_classes:
        return Note("Size classes do not determine the means E and C.", "classes")
    if sample.continuous:
        return Note("The process describes only discrete sizes.", "continuous")
    if sample.sizes[-1] <= xmax < np.inf:
        return Note("The data may be truncated at xmax, which would change E and C.", "truncated")
    if sample.kind in ("directed", "two-sided"):
        return Note(f"The network process does not describe a {sample.kind} network.", "network")
    if sample.n < limits.MIN_MEMBERS:
        return Note(f"{limits.MIN_MEMBERS} observations are needed, not {sample.n}.", "too_few")
    mean = sample.mean(sample.sizes)
    if sample.kind != "network":
        return _why_unsolved("mean sizes", mean, limits.MEAN)
    degrees = limits.predicted_degree(sample.n)
    reason = _why_unsolved(f"{sample.n:,} nodes at mean degrees", mean, degrees)
    return reason or _why_unsolved("networks at values of q", q, limits.NETWORK_Q)


def _why_unsolved(what: str, value: float, solved: Bounds) -> Note | None:
    """Return a reason if ``value`` is outside the range in which the process is ``solved``.

    An example is "The process is solved for mean sizes from 1.001 to 1e+06, not 1."
    """
    low, high = solved
    if low <= value <= high:
        return None
    text = f"The process is solved for {what} from {low:g} to {high:g}, not {value:.6g}."
    return Note(text, "out_of_range")


def invert(sample: Sample, q: float) -> Inversion:
    """Solve C(E, μ) = the sample's C for the turnover μ, in a system of the sample's kind and size.

    E is the mean size and C the mean of ln(size), which falls as μ rises. The confidence interval
    comes from inverting a test of the snapshot at each μ.
    """
    mean, mean_log = sample.mean_and_mean_log()

    @cache
    def distribution(turnover: float) -> Any:
        if sample.kind == "network":
            return FiniteNetwork(sample.n, mean, turnover, q)
        return FiniteUrns(calibrate(mean, turnover, q), sample.n)

    if sample.kind == "network":
        test = network_test(sample, q, distribution)
        grid = [0.0, limits.NETWORK_TURNOVER]
    else:
        test = urn_test(sample, q)
        grid = _urn_grid(mean, q)

    def excess_mean_log(turnover: float) -> float:
        return mean_log - distribution(turnover).mean_log

    max_turnover = grid[-1]
    nearest = root_or_nearer_end(excess_mean_log, 0.0, max_turnover, _ESTIMATE_RTOL)
    return Inversion(
        nearest,
        max_turnover,
        mean_log_range=(distribution(max_turnover).mean_log, distribution(0.0).mean_log),
        accepted=_accepted_range(test, grid),
        distance=ks_distance(distribution(nearest), sample),
    )


def _urn_grid(mean: float, q: float) -> list[float]:
    """Return the turnovers at which to test urns.

    They are 0, and then a geometric series from a quarter of the critical turnover to 1, with a
    ratio of at most e. The critical turnover is that above which the sizes in an infinite system
    have no exponential cutoff.
    """
    lowest = critical_turnover(mean, q) / 4
    steps = math.ceil(-math.log(lowest)) + 1
    return [0.0, *np.geomspace(lowest, 1, steps + 1).tolist()]


def _accepted_range(test: SnapshotTest, grid: Sequence[float]) -> Bounds | None:
    """Return the lowest turnover that is not too low, and the highest that is not too high.

    ``test`` returns two scores, which are the standard errors by which a turnover is ``too_low``
    and ``too_high`` for the data. Each side is tested at 2.5%. The scores need not be monotone, so
    each end is sought from its own side of ``grid``, which holds increasing turnovers. None means
    that all are rejected.
    """
    test = cache(test)
    low = _first_accepted(lambda turnover: test(turnover).too_low, grid)
    high = _first_accepted(lambda turnover: test(turnover).too_high, grid[::-1])
    # The ends of a very short interval can cross by their own errors, hence the tolerance.
    if low is None or high is None or low > high * (1 + 4 * _INTERVAL_RTOL):
        return None
    return low, high


def _first_accepted(score: Callable[[float], float], turnovers: Sequence[float]) -> float | None:
    """Return the first turnover along ``turnovers`` that its ``score`` does not reject, or None.

    A score above 1.96 rejects. The first accepted entry and the one before it are a bracket for
    Brent's method.
    """

    def excess(turnover: float) -> float:
        return score(turnover) - Z_95

    if excess(turnovers[0]) <= 0:
        return turnovers[0]
    for rejected, candidate in pairwise(turnovers):
        if excess(candidate) <= 0:
            return brentq(excess, rejected, candidate, rtol=_INTERVAL_RTOL)
    return None
