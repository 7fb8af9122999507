"""Prediction of a panel's last period by the process, from the mean size and the turnover.

The turnover is the share of all lost units of size that leave with a member that exits. The process
predicts that the sizes follow its stationary distribution, which is compared with the last period
by the Kolmogorov-Smirnov (KS) distance. A *burst* is the sudden growth of all other members after a
large one exits.
"""

import contextlib

import numpy as np

from stablesize.api.fit import fit
from stablesize.api.predict import FinitePrediction, Prediction, finite_urns, predict
from stablesize.base import limits
from stablesize.base.bins import Distribution
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note
from stablesize.base.quantiles import KOLMOGOROV_99, Z_99
from stablesize.inference.panels.steps import Q
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.empirical import EmpiricalDistribution
from stablesize.inference.samples.sample import Sample
from stablesize.theory.bursts import LOG_U_STEP, burst_covariance

_TOLERANCE = 0.05  # of the KS distance, in addition to what sampling and bursts explain
_BURST_SCALES = np.exp(-LOG_U_STEP * np.arange(2, 20, 2))  # 1/n for sizes n from about 2 to 90
_TURNOVERS_TRIED = 5  # evenly spaced across the interval of the turnover
_ROUGH_PREDICTION = (
    "The prediction of the last period is rough. The approximation is inaccurate for a system this "
    "small, or with so much of its total size in the largest members."
)


def predicted_distributions(
    before: Sample, turnover: float | None, notes: list[Note]
) -> dict[str, Distribution]:
    """Return the prediction from the period ``before`` and its baselines, by name.

    "predicted" is the process at ``turnover``, and "no_turnover" the process at turnover 0.
    "fitted" is a power law with cutoff fitted to ``before``, and "previous" is the empirical
    distribution of ``before``. A distribution that cannot be computed is left out. Warnings about
    the prediction are added to ``notes``.
    """
    distributions: dict[str, Distribution] = {}
    mean = before.mean(before.sizes)
    min_mean, max_mean = limits.MEAN
    if not min_mean <= mean <= max_mean:
        text = (
            f"The process gives no prediction at a mean size of {round(mean, 4):,.15g}. "
            f"It is solved for mean sizes from {min_mean:g} to {max_mean:,.0f}."
        )
        notes.append(Note(text, "no_prediction"))
    else:
        if turnover is not None:
            distributions["predicted"] = _stationary_distribution(before, turnover)
        distributions["no_turnover"] = _stationary_distribution(before, 0)
    if getattr(distributions.get("predicted"), "warnings", None):
        notes.append(Note(_ROUGH_PREDICTION, "rough_prediction"))
    with contextlib.suppress(StablesizeError):
        distributions["fitted"] = fit(before)
    previous = EmpiricalDistribution()
    previous.add(before.sizes.astype(np.int64), before.counts.astype(np.int64))
    distributions["previous"] = previous
    return distributions


def prediction_holds(
    before: Sample, last: Sample, turnover: float, interval: tuple[float, float]
) -> bool | None:
    """Return whether ``last`` matches the process at ``turnover``, or within its ``interval``.

    This is a Kolmogorov-Smirnov test at the 1% level, with a tolerance and an allowance for bursts.
    When a large member exits, all others grow at once. If such bursts outweigh the tolerance, a
    single one can change the sizes arbitrarily, so a mismatch is inconclusive and the result is
    None.
    """
    at_estimate = _stationary_distribution(before, turnover)
    if _is_close(at_estimate, last):
        return True
    for candidate in np.linspace(*interval, _TURNOVERS_TRIED):
        if _is_close(_stationary_distribution(before, candidate), last):
            return True
    if _burst_spread(at_estimate) > _TOLERANCE:
        return None
    return False


def _stationary_distribution(before: Sample, turnover: float) -> Prediction | FinitePrediction:
    """Return the stationary distribution for the mean size and number of members of ``before``.

    It is that of the process with the small growth probability `Q` per step, which stands for
    continuous time. With too few members for the finite-size approximation, the distribution of an
    infinite system is used instead.
    """
    urns = before.n if before.n >= limits.MIN_MEMBERS else None
    return predict(before.mean(before.sizes), turnover, Q, urns=urns)


def _is_close(prediction: Prediction | FinitePrediction, last: Sample) -> bool:
    """Return whether the tolerance, sampling and bursts explain the KS distance of the two."""
    by_sampling = KOLMOGOROV_99 / np.sqrt(last.n)
    by_bursts = Z_99 * _burst_spread(prediction)
    return bool(ks_distance(prediction, last) <= _TOLERANCE + by_sampling + by_bursts)


def _burst_spread(prediction: Prediction | FinitePrediction) -> float:
    """Return the largest standard deviation that bursts give to the share above a size.

    The share above the size 1/u is smoothed: it is the mean of 1 − (1−u)^n over the sizes n, for
    each u in `_BURST_SCALES`. The result is 0 for the prediction of an infinite system.
    """
    finite = finite_urns(prediction)
    if finite is None:
        return 0.0
    variances = burst_covariance(finite, _BURST_SCALES).diagonal()
    return float(np.sqrt(variances.max()))
