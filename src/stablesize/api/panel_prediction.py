"""The last period of a panel, as the process predicts it from the mean size and the turnover."""

import contextlib

import numpy as np

from stablesize.api.fit import fit
from stablesize.api.predict import FinitePrediction, Prediction, finite_urns, predict
from stablesize.base import limits
from stablesize.base.bins import Distribution
from stablesize.base.errors import StablesizeError
from stablesize.base.quantiles import KOLMOGOROV_99, Z_99
from stablesize.inference.panels.steps import Q
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.empirical import EmpiricalDistribution
from stablesize.inference.samples.sample import Sample
from stablesize.theory.bursts import STEP, burst_covariance

_TOLERATED = 0.05  # a distance of the prediction, on top of that which chance explains
_BURST_SCALES = np.exp(-STEP * np.arange(2, 20, 2))  # 1/n for sizes n from about 2 to 90
_TURNOVERS_TRIED = 5  # across the interval
_ROUGH_PREDICTION = (
    "The prediction of the last period is rough. Its law is known to be poor for a system that is "
    "as small as this one, or in which the largest members weigh as much."
)


def predictions(
    before: Sample, turnover: float | None, notes: list[str]
) -> dict[str, Distribution]:
    """The prediction from the period ``before`` and its baselines, as far as they exist."""
    laws: dict[str, Distribution] = {}
    mean = before.mean(before.sizes)
    least, most = limits.MEAN
    if not least <= mean <= most:
        notes.append(
            f"The process gives no prediction at a mean size of {round(mean, 4):,.15g}. "
            f"It is solved for mean sizes from {least:g} to {most:,.0f}."
        )
    else:
        if turnover is not None:
            laws["predicted"] = _process(before, turnover)
        laws["no_turnover"] = _process(before, 0)
    if getattr(laws.get("predicted"), "warnings", None):
        notes.append(_ROUGH_PREDICTION)
    with contextlib.suppress(StablesizeError):
        laws["fitted"] = fit(before)
    previous = EmpiricalDistribution()
    previous.add(before.sizes.astype(np.int64), before.counts.astype(np.int64))
    laws["previous"] = previous
    return laws


def prediction_holds(
    before: Sample, last: Sample, turnover: float, interval: tuple[float, float]
) -> bool | None:
    """Whether ``last`` is like the process at the ``turnover``, or at another in its ``interval``.

    This is a Kolmogorov-Smirnov test at the 1% level, with a tolerance and an allowance for bursts.
    When a large member exits, all others grow at once. Where such bursts outweigh the tolerance,
    one of them can take a snapshot anywhere, so a miss tells nothing and the result is None.
    """
    at_estimate = _process(before, turnover)
    if _is_close(at_estimate, last):
        return True
    for candidate in np.linspace(*interval, _TURNOVERS_TRIED):
        if _is_close(_process(before, candidate), last):
            return True
    if _burst_spread(at_estimate) > _TOLERATED:
        return None
    return False


def _process(before: Sample, turnover: float) -> Prediction | FinitePrediction:
    """The law of the process with the mean size and the number of members of ``before``."""
    urns = before.n if before.n >= limits.FEWEST_MEMBERS else None
    return predict(before.mean(before.sizes), turnover, Q, urns=urns)


def _is_close(prediction: Prediction | FinitePrediction, last: Sample) -> bool:
    """Whether the tolerance, sampling and bursts together explain the distance between the two."""
    by_sampling = KOLMOGOROV_99 / np.sqrt(last.n)
    by_bursts = Z_99 * _burst_spread(prediction)
    return bool(ks_distance(prediction, last) <= _TOLERATED + by_sampling + by_bursts)


def _burst_spread(prediction: Prediction | FinitePrediction) -> float:
    """The standard deviation that bursts give to the share of members above a size, at most."""
    law = finite_urns(prediction)
    if law is None:
        return 0.0
    variances = burst_covariance(law, _BURST_SCALES).diagonal()
    return float(np.sqrt(variances.max()))
