"""What ``stablesize predict`` says, writes and draws, beside the table of a prediction."""

from typing import TYPE_CHECKING, Any

import numpy as np

from stablesize.api.predict import FinitePrediction, Prediction, curve_label
from stablesize.theory.cutoff import CutoffLaw

if TYPE_CHECKING:
    from stablesize.plotting.figure import RecordedFigure

_QUOTED_SHARE = 0.01  # of the members, which lie above the size that the opening sentence quotes
_LEAST_PRECISE = 1e-13  # a smaller probability is lost in rounding, and is not drawn


def opening(prediction: Prediction | FinitePrediction) -> list[str]:
    """The sentences with which ``stablesize predict`` begins."""
    # By Markov's inequality, the quoted size is at most the mean over the quoted share.
    sizes = np.unique(np.round(np.geomspace(1, prediction.mean / _QUOTED_SHARE + 1, 400)))
    rare_size = sizes[np.argmax(prediction.sf(sizes) <= _QUOTED_SHARE)]
    is_network = getattr(prediction, "nodes", None)
    members, size = ("nodes", "degree") if is_network else ("urns", "size")
    first = (
        f"At a mean {size} of {prediction.mean:,.6g} and a turnover of {prediction.turnover:.3g}, "
        f"{prediction.p1:.0%} of the {members} have {size} 1, and one in a hundred is above "
        f"about {float(f'{rare_size:.2g}'):,.0f}."
    )
    if isinstance(prediction, FinitePrediction):
        return [first, f"The largest is typically of {size} {prediction.largest:,}."]
    if prediction.tail_beta:
        return [first, "Very large urns are rare, since the tail has an exponential cutoff."]
    return [first, "The tail has no exponential cutoff, so very large urns occur."]


def probabilities(prediction: Prediction | FinitePrediction, last_size: int) -> dict[str, Any]:
    """The probability of each size, beside the plain and the corrected reading of the method."""
    sizes = np.arange(1, last_size + 1)
    return {
        "size": sizes,
        "P": prediction.pmf(sizes),
        "P_maxent": CutoffLaw(prediction.alpha, prediction.beta).pmf(sizes),
        "P_corrected": prediction.corrected_pmf(sizes),
    }


def draw(prediction: Prediction | FinitePrediction, last_size: int) -> "RecordedFigure":
    """The picture of `probabilities`."""
    from stablesize.plotting.distributions import draw_prediction

    table = probabilities(prediction, last_size)
    shown = {name: column[table["P"] > _LEAST_PRECISE] for name, column in table.items()}
    title = f"$E$ = {prediction.mean:g}, μ = {prediction.turnover:.3g}, $q$ = {prediction.q:g}"
    return draw_prediction(title, curve_label(prediction), shown)
