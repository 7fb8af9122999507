"""The exact solution in reverse: the turnover that would give a sample's E and C."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from stablesize import limits
from stablesize.errors import in_range
from stablesize.inference.sample import Sample
from stablesize.theory.process import calibrate
from stablesize.theory.stationary import StationaryLaw

_Z = 1.959964  # for 95%
_EVERY_SIZE_TO = 1000
_FAR_SIZES = 100
_DAMPED = 10  # of the largest items


@dataclass(frozen=True)
class TurnoverEstimate:
    """``turnover`` is None when no turnover gives the data's E and C; ``message`` says why.

    ``interval`` holds the turnovers that the data do not reject at 95%, and is None if there are
    none. ``distance`` is the Kolmogorov-Smirnov distance between the data and the exact law at
    ``turnover``, or else at the nearer of 0 and 1.
    """

    turnover: float | None
    interval: tuple[float, float] | None
    distance: float | None
    q: float
    message: str


def _distance(law: StationaryLaw, sample: Sample) -> float:
    """Large sizes are dear, so beyond a thousand it looks at a hundred of their quantiles."""
    sizes, observed = sample.survival()
    far = np.flatnonzero(sizes > _EVERY_SIZE_TO)
    looked_at = np.arange(len(sizes) - len(far))
    if len(far):
        levels = np.linspace(observed[far[0]], 0, _FAR_SIZES)
        steps = far[np.searchsorted(-observed[far], -levels)]
        looked_at = np.union1d(looked_at, np.concatenate([steps, np.maximum(steps - 1, 0)]))
    return float(np.abs(law.sf(sizes[looked_at]) - observed[looked_at]).max())


def _law(mean: float, turnover: float, q: float) -> StationaryLaw:
    return StationaryLaw(calibrate(mean, turnover, q))


def _crossing(rising: Callable[[float], float], low: float, high: float, rtol: float) -> float:
    """Where ``rising`` passes 0, or else the nearer end."""
    if rising(low) >= 0 or rising(high) <= 0:
        return low if rising(low) >= 0 else high
    return float(brentq(rising, low, high, xtol=1e-12, rtol=rtol))


def _unrejected(sample: Sample, q: float) -> tuple[float, float] | None:
    """The turnovers that a 95% test on C does not reject.

    Above the critical turnover sizes may have no variance, and most samples then have far too
    low a mean. So E is matched through the mean of 1 − e^(−n/x), with x among the largest sizes.
    That is bounded, and the exact solution gives it as 1 − G.
    """
    reach = np.cumsum(sample.counts[::-1])[::-1]
    scale = sample.sizes[max(int(np.sum(reach >= _DAMPED)) - 1, 0)]
    logs, damped = np.log(sample.sizes), -np.expm1(-sample.sizes / scale)
    observed = np.array([sample.mean(logs), sample.mean(damped)])
    lowest, highest = np.log([1.01 * limits.MEAN[0], limits.MEAN[1] / 1.01])
    highest = min(highest, np.log(1000 * sample.mean(sample.sizes)))

    @cache
    def excess(turnover: float) -> float:
        """How far the data's C lies above the process's, in standard errors."""

        @cache
        def expected(log_mean: float) -> float:
            process = calibrate(np.exp(log_mean), turnover, q)
            return float(process.orbit_sum(-np.expm1(-1 / scale)).real / process.lifetime)

        best = _crossing(lambda log_mean: expected(log_mean) - observed[1], lowest, highest, 1e-4)
        here, near = (
            np.array([_law(np.exp(x), turnover, q).mean_log, expected(x)])
            for x in (best, best + 0.005)
        )
        weights = np.array([1, -(near[0] - here[0]) / (near[1] - here[1])])
        influence = weights @ (np.array([logs, damped]) - observed[:, None])
        return (
            weights @ (observed - here) / (np.sqrt(sample.mean(influence**2) / sample.n) + 1e-300)
        )

    if excess(0.0) > _Z or excess(1.0) < -_Z:
        return None
    low = _crossing(lambda turnover: excess(turnover) + _Z, 0.0, 1.0, 1e-4)
    return low, _crossing(lambda turnover: excess(turnover) - _Z, low, 1.0, 1e-4)


def implied_turnover(sample: Sample, q: float) -> TurnoverEstimate:
    """Solve C(E, μ) = the sample's C for μ. At a fixed mean, C falls as μ rises."""
    in_range("q", q, *limits.Q)
    mean, mean_log = sample.mean(sample.sizes), sample.mean(np.log(sample.sizes))
    if not limits.MEAN[0] <= mean <= limits.MEAN[1]:
        low, high = limits.MEAN
        message = f"The process is solved for mean sizes from {low:g} to {high:g}, not {mean:.6g}."
        return TurnoverEstimate(None, None, None, q, message)

    @cache
    def expected(turnover: float) -> float:
        return _law(mean, turnover, q).mean_log

    nearest = _crossing(lambda turnover: mean_log - expected(turnover), 0.0, 1.0, 1e-9)
    interval, distance = _unrejected(sample, q), _distance(_law(mean, nearest, q), sample)
    if expected(1.0) <= mean_log <= expected(0.0):
        ends = (nearest, *(interval or ()))
        message = f"A turnover of {nearest:.4g} gives the data's E and C."
        return TurnoverEstimate(nearest, (min(ends), max(ends)), distance, q, message)
    by_chance = interval is not None and nearest in interval
    message = (
        f"No turnover gives the data's E and C: at E = {mean:.6g} the process has C from "
        f"{expected(1.0):.4g} to {expected(0.0):.4g}, and the data have {mean_log:.4g}. "
        f"They are {'more' if nearest else 'less'} unequal than it can make them"
        f"{', though by no more than chance allows' * by_chance}."
    )
    return TurnoverEstimate(None, interval if by_chance else None, distance, q, message)
