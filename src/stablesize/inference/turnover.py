"""The laws of finite systems in reverse: the turnover that would give a snapshot its shape."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from stablesize import limits
from stablesize.display import Rows, Tabular
from stablesize.errors import in_range
from stablesize.inference import estimators
from stablesize.inference.sample import Sample
from stablesize.inference.snapshot_tests import Test, Z, crossing, network_test, urn_test
from stablesize.theory.bounded import BoundedLaw
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.finite_urns import FiniteUrns
from stablesize.theory.process import calibrate, critical_turnover

Interval = tuple[float, float]
_RTOL = 1e-3
_NOT_MEASURED = "A turnover implied by the shape of one snapshot is not a measured one."


@dataclass(frozen=True, repr=False)
class TurnoverEstimate(Tabular):
    """``turnover`` is None when no turnover gives the data's E and C; ``message`` says why.

    ``interval`` holds the turnovers that the data do not reject at 95%, and is None if there are
    none. If it ends at the highest turnover, the data give only a lower bound. ``distance`` is
    the Kolmogorov-Smirnov distance between the data and the process at ``turnover``, or else at
    the nearer end of the range.
    """

    turnover: float | None
    interval: Interval | None
    distance: float | None
    q: float
    message: str

    def _rows(self) -> Rows:
        yield f"turnover (q = {self.q:g})", self.message
        if self.interval:
            yield "its 95% interval", "{:.3g} to {:.3g}".format(*self.interval)
        if self.distance is not None:
            yield "KS distance from the process", f"{self.distance:.3g}"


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

    low, high = first_accepted(0, grid), first_accepted(1, grid[::-1])
    return None if low is None or high is None or low > high * (1 + 4 * _RTOL) else (low, high)


def _out_of_reach(sample: Sample, mean: float, q: float, xmax: float) -> str | None:
    """Why the process has no law for a system like this one."""
    if sample.tops is not None:
        return "Size classes do not show E and C, on which a turnover rests, so none is given."
    if sample.continuous:
        return "The process counts whole balls, so it gives continuous sizes no turnover."
    if sample.sizes[-1] <= xmax < np.inf:
        return "The data may be cut off at xmax, which would change E and C. No turnover is given."
    if sample.kind in ("directed", "two-sided"):
        return f"The network process does not describe a {sample.kind} network."
    if sample.n < limits.FEWEST_MEMBERS:
        return f"A turnover needs {limits.FEWEST_MEMBERS} items or more, not {sample.n}."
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


def _in_words(system: str, turnover: float | None, interval: Interval, highest: float) -> str:
    if interval == (0, highest):
        return f"For {system}, these data fit every turnover from 0 to {highest:g}."
    if interval[1] == highest:
        bound = f"the turnover is at least {interval[0]:.2g}"
        return f"For {system}, these data give only a lower bound: {bound}."
    if turnover is None:
        bound = f"the turnover is at most {interval[1]:.2g}"
        return f"For {system}, these data give only an upper bound: {bound}."
    return f"For {system}, a turnover of {turnover:.3g} gives the data's E and C."


def implied_turnover(sample: Sample, q: float, xmax: float = np.inf) -> TurnoverEstimate:
    """Solve C(E, μ) = the sample's C for μ, in a system of the sample's own kind and size."""
    in_range("q", q, *limits.Q)
    mean, mean_log = sample.mean(sample.sizes), sample.mean(np.log(sample.sizes))
    if reason := _out_of_reach(sample, mean, q, xmax):
        return TurnoverEstimate(None, None, None, q, reason)

    law: Callable[[float], BoundedLaw]
    if sample.kind == "network":
        law = networks = cache(lambda turnover: FiniteNetwork(sample.n, mean, turnover, q))
        system, test = f"a network of {sample.n:,} nodes", network_test(sample, q, networks)
        grid = [0.0, limits.NETWORK_TURNOVER]
    else:
        law = cache(lambda turnover: FiniteUrns(calibrate(mean, turnover, q), sample.n))
        system, test = f"{sample.n:,} urns", urn_test(sample, q)
        least = critical_turnover(mean, q) / 4
        grid = [0.0, *np.geomspace(least, 1, math.ceil(-math.log(least)) + 2).tolist()]
    highest = grid[-1]
    nearest = crossing(lambda turnover: mean_log - law(turnover).mean_log, 0.0, highest, 1e-6)
    interval = _unrejected(test, grid)
    distance = estimators.distance(law(nearest), sample)

    most, fewest = law(0.0).mean_log, law(highest).mean_log
    turnover = nearest if fewest <= mean_log <= most else None
    if interval and (turnover is not None or nearest in interval):
        interval = min(*interval, nearest), max(*interval, nearest)
        message = _in_words(system, turnover, interval, highest)
        return TurnoverEstimate(turnover, interval, distance, q, f"{message} {_NOT_MEASURED}")
    if turnover is not None:
        message = (
            f"For {system}, a turnover of {turnover:.3g} gives the data's E and C, but every "
            f"turnover is rejected by the rest of their shape."
        )
    else:
        message = (
            f"No turnover gives the data's E and C: for {system} at E = {mean:.6g} the process has "
            f"C from {fewest:.4g} to {most:.4g}, and the data have {mean_log:.4g}. They are "
            f"{'more' if nearest else 'less'} unequal than it can make them."
        )
    return TurnoverEstimate(turnover, None, distance, q, f"{message} {_NOT_MEASURED}")
