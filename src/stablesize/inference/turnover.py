"""The exact solution in reverse: the turnover that would give a sample's E and C."""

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


def implied_turnover(sample: Sample, q: float) -> TurnoverEstimate:
    """Solve C(E, μ) = the sample's C for μ. At a fixed mean, C falls as μ rises."""
    in_range("q", q, *limits.Q)
    logs = np.log(sample.sizes)
    mean, mean_log = sample.mean(sample.sizes), sample.mean(logs)
    if not limits.MEAN[0] <= mean <= limits.MEAN[1]:
        low, high = limits.MEAN
        message = f"The process is solved for mean sizes from {low:g} to {high:g}, not {mean:.6g}."
        return TurnoverEstimate(None, None, None, q, message)

    def law(turnover: float, at_mean: float = mean) -> StationaryLaw:
        return StationaryLaw(calibrate(at_mean, turnover, q))

    @cache
    def excess(turnover: float) -> float:
        """How far the data's C lies above the process's, in standard errors. E varies too."""
        nudge = 1e-5 * (mean - 1) * (1 if mean < 2 else -1)
        expected = law(turnover).mean_log
        slope = (law(turnover, mean + nudge).mean_log - expected) / nudge
        influence = logs - mean_log - slope * (sample.sizes - mean)
        return (mean_log - expected) / (np.sqrt(sample.mean(influence**2) / sample.n) + 1e-300)

    def where(level: float) -> float:
        if excess(0.0) >= level or excess(1.0) <= level:
            return float(excess(0.0) < level)
        return float(brentq(lambda turnover: excess(turnover) - level, 0, 1, xtol=1e-13, rtol=1e-9))

    nearest = where(0.0)
    rejected = excess(0.0) > _Z or excess(1.0) < -_Z
    interval = None if rejected else (where(-_Z), where(_Z))
    distance = _distance(law(nearest), sample)
    if excess(0.0) <= 0 <= excess(1.0):
        message = f"A turnover of {nearest:.4g} gives the data's E and C."
        return TurnoverEstimate(nearest, interval, distance, q, message)
    message = (
        f"No turnover gives the data's E and C: at E = {mean:.6g} the process has C from "
        f"{law(1.0).mean_log:.4g} to {law(0.0).mean_log:.4g}, and the data have {mean_log:.4g}. "
        f"They are {'more' if nearest else 'less'} unequal than it can make them"
        f"{'' if rejected else ', though by no more than chance allows'}."
    )
    return TurnoverEstimate(None, interval, distance, q, message)
