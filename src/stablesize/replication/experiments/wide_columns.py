"""The columns of summary.csv that repeat predictions.csv, with one for each prediction and measure.

They are released, and so they stay. A new prediction or measure goes into predictions.csv alone.

A prediction is one way to predict the size distribution, such as the plain variant of the paper's
method. A measure is one of its parameters or errors. ``distance`` is the Kolmogorov-Smirnov
distance. ``ratio_1e3`` is the predicted over the true share beyond the size that one member in 10³
reaches, and ``size_ratio_1e3`` is the predicted over the true value of that size.
"""

from collections.abc import Iterable, Mapping
from typing import Any

# The name that each prediction has in the wide columns.
WIDE_NAMES = {
    "plain": "maxent",
    "corrected": "corrected",
    "shortcut": "shortcut",
    "finite": "finite",
    "curve_fit": "curve_fit",
}
ERRORS = ("distance", "ratio_1e3", "size_ratio_1e3", "ratio_1e4", "size_ratio_1e4")
MEASURES = ("alpha", "beta", "bulk_ratio", *ERRORS)
# An error is measured against the simulation, the exact solution, or a large finite system.
_PREFIXES = ("", "exact_", "large_")


def wide_name(prediction: str, measure: str) -> str:
    """Return the name of a column of summary.csv, such as distance_maxent or finite_ratio_1e4."""
    if measure == "distance":
        return f"distance_{WIDE_NAMES[prediction]}"
    if prediction == "plain" and measure in ("alpha", "beta"):
        return measure
    return f"{WIDE_NAMES[prediction]}_{measure}"


def wide_columns(predictions: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """Return one grid point's rows of predictions.csv as columns of its row in summary.csv.

    For example, the row ``{"prediction": "plain", "alpha": 0.5, "exact_distance": 0.01}`` gives
    ``{"alpha": 0.5, "exact_distance_maxent": 0.01}``. Standard errors keep their suffix _se.
    """
    return {
        prefix + wide_name(row["prediction"], measure) + suffix: row[column]
        for row in predictions
        if row["prediction"] in WIDE_NAMES
        for prefix in _PREFIXES
        for measure in MEASURES
        for suffix in ("", "_se")
        if (column := prefix + measure + suffix) in row
    }
