"""The median and the worst error of every method, side by side and by the same measures.

A method predicts the distribution of sizes, and its errors are against the simulations. "plain" is
the paper's method of maximum entropy, "corrected" adds the paper's correction for members of size
1, "extended" is our extension for systems with exit, and "finite" is our finite-size approximation.
A table of predictions has a row for each grid point and method, which its column ``prediction``
names.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np
from pandas import DataFrame, Series

from stablesize.replication.experiments.urns.rows import largest
from stablesize.replication.report.numbers import factors, rounded

_METHODS = {
    "plain": "Plain",
    "corrected": "Corrected",
    "extended": "Extended",
    "finite": "Our solution",
}
_MAX_FACTOR = 1e6  # beyond it, the digits of a factor mean nothing


def _predictions_by_system(table: Callable[[str], DataFrame]) -> dict[str, DataFrame]:
    """Return the rows of predictions for each kind of system, under its label.

    Of the main sweep of urns, only the largest system is used. The turnover is the share of lost
    balls or link ends that are lost by their own member's exit. The urns off the grid have
    parameters that were not used to choose the form of our extension.
    """
    urns = largest(table("urns/predictions"))
    return {
        "Urns without turnover": urns.query("turnover == 0"),
        "Urns with turnover": urns.query("turnover > 0"),
        "Urns off the grid": table("off_grid/predictions"),
        "Simple graphs without turnover": table("networks/predictions").query("turnover == 0"),
        "Simple graphs with turnover": table("networks/predictions").query("turnover > 0"),
        "Multigraphs": table("multigraph/predictions").query("turnover > 0"),
    }


def _format_error(error: float) -> str:
    """Format a distance or a factor to two significant digits, unless it is over a million."""
    return "over 10⁶" if error > _MAX_FACTOR else rounded(error)


def _median_and_worst(errors: Series) -> str:
    """Format the median and the maximum of ``errors``, as in "1.1 (2.3)".

    Return a dash if there are none, or if the error is missing at some point.
    """
    if errors.empty or errors.isna().any():
        return "–"
    return f"{_format_error(errors.median())} ({_format_error(errors.max())})"


def method_errors(table: Callable[[str], DataFrame], part: Literal["bulk", "tail"]) -> DataFrame:
    """Return a table of errors, with a row for each kind of system and a column for each method.

    The error in the bulk is the Kolmogorov-Smirnov distance. That in the tail is the factor, 1 or
    more, by which the predicted share of the members beyond the size that one in 10,000 reaches is
    off. Each cell reads "median (worst)" over the grid points. ``table`` returns a result table by
    a name such as "urns/predictions".
    """
    found = []
    for label, rows in _predictions_by_system(table).items():
        errors = rows.distance if part == "bulk" else Series(factors(rows.ratio_1e4))
        row = {"System": label, "Points": str(np.count_nonzero(rows.prediction == "plain"))}
        for method, title in _METHODS.items():
            row[title] = _median_and_worst(errors[rows.prediction == method])
        found.append(row)
    return DataFrame(found)
