"""Numbers and grid points in words that follow from them."""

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


def name_of_point(points: DataFrame, position: int) -> str:
    """What sets one row apart from the other ``points``, as in "E = 10, μ = 0.5, 1,000 urns"."""
    varying = [column for column in _FORMATS if column in points and points[column].nunique() > 1]
    if "turnover" in points and "exit" in varying:  # they say the same
        varying.remove("exit")
    parts = []
    for column in varying:
        value = points[column].iloc[position]
        value = _PROPER_NAMES.get(value, value)
        parts.append(_FORMATS[column].format(value))
    return ", ".join(parts)


def span(values: ArrayLike, style: str = ".2g") -> str:
    """The range of some numbers, as in "0.1 to 0.4"."""
    known = np.asarray(values, dtype=float)
    known = known[~np.isnan(known)]
    if not len(known):
        return "an unknown value"
    least = format(known.min(), style)
    most = format(known.max(), style)
    return least if least == most else f"{least} to {most}"


def moves(first: float, last: float, style: str = ".2g") -> str:
    """How a number changes, in words that follow from its printed values."""
    start = format(first, style)
    end = format(last, style)
    if start == end:
        return f"stays at {start}"
    verb = "rises" if last > first else "falls"
    return f"{verb} from {start} to {end}"
