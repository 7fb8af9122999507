"""The last period of a panel, as the process predicts it from the mean size and the turnover."""

import contextlib

import numpy as np

from stablesize.api.fit import fit
from stablesize.api.predict import FinitePrediction, Prediction, predict
from stablesize.base import limits
from stablesize.base.bins import Law
from stablesize.base.errors import StablesizeError
from stablesize.inference.panels.growth import Z
from stablesize.inference.panels.steps import Q
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.empirical import EmpiricalLaw
from stablesize.inference.samples.sample import Sample
from stablesize.theory.bursts import STEP, burst_covariance
from stablesize.theory.finite_urns import FiniteUrns

TOLERATED = 0.05  # a distance of the prediction, on top of that which chance explains
_KOLMOGOROV = 1.63  # √n times a KS distance tops this in one sample of a hundred
_SCALES = np.exp(-STEP * np.arange(2, 20, 2))  # 1 over the sizes at which bursts are allowed for


def _process(before: Sample, turnover: float) -> Prediction | FinitePrediction:
    urns = before.n if before.n >= limits.FEWEST_MEMBERS else None
    return predict(before.mean(before.sizes), turnover, Q, urns=urns)


def predictions(before: Sample, turnover: float | None, notes: list[str]) -> dict[str, Law]:
    """The prediction and its baselines, as far as they exist."""
    previous = EmpiricalLaw()
    previous.add(before.sizes.astype(np.int64), before.counts.astype(np.int64))
    laws: dict[str, Law] = {}
    try:
        if turnover is not None:
            laws["predicted"] = process = _process(before, turnover)
            notes += getattr(process, "warnings", [])
        laws["no_turnover"] = _process(before, 0)
    except StablesizeError as error:
        notes.append(f"The process gives no prediction here: {error}.")
    with contextlib.suppress(StablesizeError):
        laws["fitted"] = fit(before)
    return laws | {"previous": previous}


def _stray_by_bursts(prediction: Prediction | FinitePrediction) -> float:
    """The standard deviation that bursts give to the share of members above a size, at most."""
    if not isinstance(prediction._law, FiniteUrns):
        return 0.0
    return float(np.sqrt(burst_covariance(prediction._law, _SCALES).diagonal().max()))


def prediction_holds(before: Sample, last: Sample, turnovers: list[float]) -> bool | None:
    """Whether ``last`` is like the process at one of ``turnovers``, of which the first is best.

    When a large member exits, all others grow at once. Where such bursts outweigh the tolerance,
    one of them can take a snapshot anywhere, so a miss tells nothing.
    """
    strays = []
    for turnover in turnovers:
        prediction = _process(before, turnover)
        strays.append(_stray_by_bursts(prediction))
        allowed = TOLERATED + _KOLMOGOROV / np.sqrt(last.n) + Z * strays[-1]
        if ks_distance(prediction, last) <= allowed:
            return True
    return None if strays[0] > TOLERATED else False
