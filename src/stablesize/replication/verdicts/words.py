"""Descriptions of numbers and grid points, for the text of a measurement.

A grid point is one combination of parameters, and one row of a table. E is the mean size, q the
growth probability of a ball, and κ the exit probability of a member. The turnover μ is the share of
lost balls that are lost by exit.
"""

import numpy as np
from numpy.typing import ArrayLike
from pandas import DataFrame

# The columns that can tell grid points apart, each with the format of its value.
_FORMATS = {
    "model": "{}",
    "kernel": "{} steps",
    "parameter": "{:g} added",
    "E": "E = {:g}",
    "turnover": "μ = {:g}",
    "exit": "κ = {:.2g}",
    "q": "q = {:g}",
    "n": "n = {:g}",
    "low": "size {:g}",
    "urns": "{:,.0f} urns",
    "nodes": "{:,.0f} nodes",
}
_PROPER_NAMES = {"yule": "Yule", "barabasi_albert": "Barabási-Albert", "gaussian": "Gaussian"}


def describe_point(points: DataFrame, position: int) -> str:
    """Describe the row of ``points`` at ``position``, as in "E = 10, μ = 0.5, 1,000 urns".

    Only the columns that vary among the points are named.
    """
    varying = [column for column in _FORMATS if column in points and points[column].nunique() > 1]
    if "turnover" in points and "exit" in varying:  # the turnover determines the exit rate
        varying.remove("exit")
    parts = []
    for column in varying:
        value = points[column].iloc[position]
        value = _PROPER_NAMES.get(value, value)
        parts.append(_FORMATS[column].format(value))
    return ", ".join(parts)


def span(values: ArrayLike, style: str = ".2g") -> str:
    """Describe the range of ``values``, as in "0.1 to 0.4". NaNs are ignored."""
    known = np.asarray(values, dtype=float)
    known = known[~np.isnan(known)]
    if not len(known):
        return "an unknown value"
    low = format(known.min(), style)
    high = format(known.max(), style)
    return low if low == high else f"{low} to {high}"


def moves(first: float, last: float, style: str = ".2g") -> str:
    """Describe the change of a number, as in "rises from 0.05 to 0.1".

    If both values print alike in the format ``style``, the number "stays at" that value.
    """
    start = format(first, style)
    end = format(last, style)
    if start == end:
        return f"stays at {start}"
    verb = "rises" if last > first else "falls"
    return f"{verb} from {start} to {end}"
