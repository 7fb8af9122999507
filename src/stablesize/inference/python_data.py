"""A sample from what Python holds: a list, an array, a Series, a mapping or a graph."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stablesize import limits
from stablesize.arrays import Floats
from stablesize.errors import StablesizeError
from stablesize.inference.classes import CLASSES_ARE_WHOLE, SizeClass, classified, is_class
from stablesize.inference.sample import (
    NOT_WHOLE,
    Kind,
    Sample,
    degrees,
    flaw,
    numbered_links,
    tabulate,
)


def _as_numbers(values: Any, what: str) -> NDArray[Any]:
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    array = np.asarray(values if hasattr(values, "__array__") else list(values))
    if array.ndim != 1:
        raise StablesizeError(f"the {what}s must be one list or column, not of shape {array.shape}")
    if array.dtype.kind in "iuf":
        return array
    numbers = np.full(len(array), np.nan)
    for position, value in enumerate(array.tolist()):
        if isinstance(value, Real | Decimal) and not isinstance(value, bool):
            numbers[position] = max(-1e300, min(value, 1e300)) if value == value else np.nan
        elif value is not None and type(value).__name__ != "NAType":
            raise StablesizeError(f"the {what}s must be numbers, not text or {value!r}")
    return numbers


def _flawed(numbers: NDArray[Any], continuous: bool) -> NDArray[np.bool_]:
    x = numbers.astype(float, copy=False)
    if continuous:
        return (x != 0) & ((x < limits.REAL_SIZE[0]) | (x > limits.REAL_SIZE[1]))
    return (x < 0) | (x > limits.SIZE) | (x > np.floor(x))


def checked_numbers(values: Any, what: str, continuous: bool | None = None) -> Floats:
    """Sizes or counts as floats. ``continuous`` is None where real numbers are no option."""
    numbers = _as_numbers(values, what).astype(float)
    bad = np.flatnonzero(_flawed(numbers, bool(continuous)))
    if len(bad):
        value, problem = numbers[bad[0]], flaw(numbers[bad[0]], bool(continuous))
        hint = "; to fit real numbers, pass continuous=True" * (
            continuous is False and problem == NOT_WHOLE
        )
        raise StablesizeError(f"the {what} {value:.15g} at position {bad[0]} {problem}{hint}")
    return numbers


def _names_a_class(key: Any) -> bool:
    return (
        is_class(key) if isinstance(key, str) else isinstance(key, tuple) or hasattr(key, "closed")
    )


def _size_class(key: Any, members: float) -> SizeClass:
    """From a label, a size, a pair of a least and a largest size, or a pandas Interval."""
    if isinstance(key, str) or not _names_a_class(key):
        return SizeClass.labelled(str(key), members)
    try:
        if isinstance(key, tuple):
            low, high = float(key[0]), math.inf if key[1] is None else float(key[1])
        else:
            low = np.ceil(key.left) if key.closed_left else np.floor(key.left) + 1
            high = np.floor(key.right) if key.closed_right else np.ceil(key.right) - 1
        is_pair = not isinstance(key, tuple) or len(key) == 2
        if is_pair and 0 <= low <= high and low % 1 == 0 and high == np.floor(high):
            return SizeClass(low, high, members, str(key))
    except (TypeError, ValueError, IndexError):
        pass
    raise StablesizeError(f"the class {key} must run from one whole size to another, or to None")


def _of_mapping(data: Mapping[Any, Any], continuous: bool) -> Sample:
    counts = checked_numbers(data.values(), "count")
    if any(map(_names_a_class, data)):
        if continuous:
            raise StablesizeError(CLASSES_ARE_WHOLE)
        return classified(map(_size_class, data, counts))
    sizes, unknown = checked_numbers(data.keys(), "size", continuous), int(np.isnan(counts).sum())
    numbered = len(sizes) >= 20 and sizes.min() <= 1 and np.ptp(sizes) == len(sizes) - 1
    if numbered and counts.max() < len(counts) and counts.sum() % 2 == 0 and counts[-5:].min() > 0:
        warnings.warn(
            "This mapping is read as size → count, but looks like node → degree. For the degrees "
            "of a graph G, pass G or G.degree().",
            stacklevel=4,
        )
    return tabulate(sizes, np.nan_to_num(counts), {"missing": unknown}, continuous=continuous)


def _of_degree_view(view: Any, continuous: bool) -> Sample:
    """Only all the plain degrees of a simple graph make a network that the process describes."""
    name, values = type(view).__name__, [degree for _, degree in view]
    is_plain = getattr(view, "_weight", 1) is None and len(values) == len(view._graph)
    kind: Kind = "network" if name == "DegreeView" and is_plain else "sizes"
    kind = "directed" if name.startswith(("Di", "In", "Out")) else kind
    return replace(_of_sizes(values, continuous), kind=kind)


def _looks_counted(data: Any) -> bool:
    """Whether a Series has classes for an index, or sizes and the name of value_counts()."""
    index: Any = getattr(data, "index", None)
    if not getattr(index, "is_unique", False):
        return False
    if 2 * sum(not isinstance(key, tuple) and _names_a_class(key) for key in index[:20]) > len(
        index[:20]
    ):
        return True
    if getattr(data, "name", None) not in ("count", "proportion"):
        return False
    numbers_rows = index.name is None and np.array_equal(index, np.arange(len(index)))
    has_sizes = getattr(index.dtype, "kind", "") in "iuf" or any(map(_names_a_class, index[:20]))
    return has_sizes and not numbers_rows


def _of_sizes(data: Any, continuous: bool) -> Sample:
    values = _as_numbers(data, "size")
    if not continuous and len(values) and 0 <= values.min() <= values.max() < 2**22:
        integers = values.astype(np.int64, copy=False)
        if integers is values or np.array_equal(integers, values):
            frequency = np.bincount(integers)  # several times quicker than sorting
            sizes = np.flatnonzero(frequency)
            return tabulate(sizes.astype(float), frequency[sizes].astype(float))
    sizes, frequency = np.unique(values, return_counts=True)
    if _flawed(sizes, continuous).any():
        checked_numbers(values, "size", continuous)
    return tabulate(sizes.astype(float), frequency.astype(float), continuous=continuous)


def as_sample(data: Any, continuous: bool = False) -> Sample:
    """A sample from any of the data that `stablesize.fit` takes."""
    if isinstance(data, Sample):
        return replace(data, continuous=True) if continuous else data
    if hasattr(data, "is_multigraph"):
        kind: Kind = "directed" if data.is_directed() else "network"
        return replace(degrees(numbered_links(data), len(data), kind), continuous=continuous)
    if type(data).__name__.endswith("DegreeView"):
        return _of_degree_view(data, continuous)
    if isinstance(data, Mapping):
        return _of_mapping(data, continuous)
    if isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise StablesizeError(
            "the data must be sizes, a mapping of size to count or a networkx graph, "
            f"not {type(data).__name__}"
        )
    if _looks_counted(data):
        warnings.warn(
            "This Series looks like the result of value_counts(), and its counts are fitted as "
            "sizes. If its index holds the sizes, pass series.to_dict(). If the counts are the "
            "sizes, series.to_numpy() avoids this warning.",
            stacklevel=3,
        )
    return _of_sizes(data, continuous)
