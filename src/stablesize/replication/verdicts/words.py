"""Numbers and grid points in words that follow from them."""

import numpy as np
from numpy.typing import ArrayLike
from pandas import DataFrame

_KEYS = {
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
_NAMES = {"yule": "Yule", "barabasi_albert": "Barabási-Albert", "gaussian": "Gaussian"}


def place(points: DataFrame, position: int) -> str:
    """What sets one row apart from the other ``points``, as in "E = 10, μ = 0.5, 1,000 urns"."""
    keys = [key for key in _KEYS if key in points and points[key].nunique() > 1]
    if "turnover" in points and "exit" in keys:  # they say the same
        keys.remove("exit")
    values = {key: points[key].iloc[position] for key in keys}
    return ", ".join(_KEYS[key].format(_NAMES.get(value, value)) for key, value in values.items())


def span(values: ArrayLike, style: str = ".2g") -> str:
    """The range of some numbers, as in "0.1 to 0.4"."""
    known = np.asarray(values, dtype=float)
    known = known[~np.isnan(known)]
    if not len(known):
        return "an unknown value"
    least, most = format(known.min(), style), format(known.max(), style)
    return least if least == most else f"{least} to {most}"


def moves(first: float, last: float, style: str = ".2g") -> str:
    """How a number changes, in words that follow from its printed values."""
    start, end = format(first, style), format(last, style)
    if start == end:
        return f"stays at {start}"
    return f"{'rises' if last > first else 'falls'} from {start} to {end}"
