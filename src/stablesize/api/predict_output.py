"""The summary, the CSV table and the plot of ``stablesize predict``.

A prediction is the stationary size distribution at one mean size and turnover. It is exact for
infinitely many urns (`Prediction`), or approximate for a finite system (`FinitePrediction`). The
paper's method predicts it in turn from the means of n and ln n, as the power law with cutoff P(n) ∝
n^-(α+1) e^(-βn).
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from stablesize.api.predict import ROW_LABELS, FinitePrediction, Prediction, curve_label
from stablesize.base.display import LabelledRows, labelled_rows
from stablesize.theory.cutoff import CutoffPowerLaw

if TYPE_CHECKING:
    from stablesize.plotting.figure import RecordedFigure

Predictions = Sequence[Prediction | FinitePrediction]
_QUOTED_SHARE = 0.01  # the summary quotes the size above which this share of the members lies
_MIN_PRECISE_PROBABILITY = 1e-13  # a smaller probability is lost in rounding, and is not drawn


def opening(prediction: Prediction | FinitePrediction) -> list[str]:
    """Return the sentences with which the output of ``stablesize predict`` begins.

    The first reads like "At a mean size of 10 and a turnover of 0.25, 42% of the urns have size 1,
    and one in a hundred is above about 97." The second is about the largest sizes. ``tail_beta`` is
    β of the far tail, which is 0 if there is no cutoff.
    """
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


def side_by_side(predictions: Predictions) -> LabelledRows:
    """Yield the rows of a table with one column for each prediction."""
    tables = [each.to_dict() for each in predictions]
    yield from (row for row in labelled_rows(predictions[0]) if row[0] == "system")
    labels = {"mean": "mean size", **ROW_LABELS, "largest": "typical largest size"}
    for key, label in labels.items():
        if tables[0].get(key) is not None:
            yield label, "".join(f"{table[key]:<12.4g}" for table in tables).rstrip()


def probabilities(prediction: Prediction | FinitePrediction, last_size: int) -> dict[str, Any]:
    """Return the sizes from 1 to ``last_size``, with three columns of their probabilities.

    ``P`` is the stationary distribution, and ``P_maxent`` is the paper's method. ``P_corrected`` is
    that method with the paper's correction for urns of size 1.
    """
    sizes = np.arange(1, last_size + 1)
    return {
        "size": sizes,
        "P": prediction.pmf(sizes),
        "P_maxent": CutoffPowerLaw(prediction.alpha, prediction.beta).pmf(sizes),
        "P_corrected": prediction.corrected_pmf(sizes),
    }


def all_probabilities(predictions: Predictions, last_size: int) -> dict[str, Any]:
    """Return the concatenated `probabilities` of the predictions.

    If there are several, the columns ``mean`` and ``turnover`` tell their rows apart.
    """
    tables = [probabilities(each, last_size) for each in predictions]
    joined = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    if len(predictions) > 1:
        for name in ("mean", "turnover"):
            joined[name] = np.repeat([getattr(each, name) for each in predictions], last_size)
    return joined


def draw(predictions: Predictions, last_size: int) -> "RecordedFigure":
    """Plot one prediction together with the paper's method, or several predictions together."""
    from stablesize.plotting.distributions import draw_prediction, draw_predictions

    curves = {}
    for prediction in predictions:
        table = probabilities(prediction, last_size)
        shown = table["P"] > _MIN_PRECISE_PROBABILITY
        curves[curve_label(prediction)] = {name: column[shown] for name, column in table.items()}
    title = "approximate" if isinstance(predictions[0], FinitePrediction) else "exact"
    if len(curves) > 1:
        return draw_predictions(f"{title} distributions", curves)
    return draw_prediction(f"{title} distribution", *curves.popitem())
