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

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inference.samples.degrees import numbered_links, simple_degrees
from stablesize.inference.samples.sample import (
    NOT_INTEGER,
    Kind,
    Sample,
    has_size_problem,
    size_problem,
    tabulate,
)
from stablesize.inputs.classes.class_labels import Interval, class_limits, is_class
from stablesize.inputs.classes.size_classes import sample_of_classes

_CLASSES_ARE_WHOLE = "size classes are ranges of whole numbers, and cannot be fitted as continuous"
_KEYS_LOOKED_AT = 20  # of an index, to tell whether it holds size classes
_FEWEST_NODES = 20  # in a mapping that is suspected of going from node to degree
_LARGEST_TALLIED = 2**22  # below this size, a tally is several times quicker than a sort


def _as_numbers(values: Any, what: str) -> NDArray[Any]:
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    array = np.asarray(values if hasattr(values, "__array__") else list(values))
    if array.ndim != 1:
        raise StablesizeError(
            f"the {what}s must be one list or column, not of shape {array.shape}", "bad_value"
        )
    if array.dtype.kind in "iuf":
        return array
    numbers = np.full(len(array), np.nan)
    for position, value in enumerate(array.tolist()):
        if isinstance(value, Real | Decimal) and not isinstance(value, bool):
            numbers[position] = max(-1e300, min(value, 1e300)) if value == value else np.nan
        elif value is not None and type(value).__name__ != "NAType":
            raise StablesizeError(
                f"the {what}s must be numbers, not text or {value!r}", "bad_value"
            )
    return numbers


def checked_numbers(values: Any, what: str, continuous: bool | None = None) -> Floats:
    """Sizes or counts as floats. ``continuous`` is None where real numbers are no option."""
    numbers = _as_numbers(values, what).astype(float)
    bad = np.flatnonzero(has_size_problem(numbers, bool(continuous)))
    if len(bad):
        value, problem = numbers[bad[0]], size_problem(numbers[bad[0]], bool(continuous))
        message = f"the {what} {value:.15g} at position {bad[0]} {problem}"
        if continuous is False and problem == NOT_INTEGER:
            advice = f"to fit real numbers, pass {spelled('continuous', True)}"
            raise StablesizeError(f"{message}; {advice}", "fraction", "continuous")
        raise StablesizeError(message, "bad_value")
    return numbers


def _names_a_class(key: Any) -> bool:
    """Whether ``key`` is a label such as "5-9", a pair of sizes or a pandas Interval."""
    if isinstance(key, str):
        return class_limits(key) is not None
    return isinstance(key, tuple) or hasattr(key, "closed")


def _label(key: Any) -> str:
    """For a label, a size, a pair of a least and a largest size, or a pandas Interval."""
    if isinstance(key, str) or not _names_a_class(key):
        return str(key)
    try:
        if isinstance(key, tuple):
            low, high = float(key[0]), math.inf if key[1] is None else float(key[1])
        else:
            low, high = Interval(key.left, key.right, key.closed_left, key.closed_right).limits
        is_pair = not isinstance(key, tuple) or len(key) == 2
        if is_pair and 0 <= low <= high and low % 1 == 0 and high == np.floor(high):
            return f"[{low:.0f}, {high:.0f}]"
    except (TypeError, ValueError, IndexError):
        pass
    raise StablesizeError(
        f"the class {key} must run from one whole size to another, or to None", "bad_value"
    )


def _looks_like_degrees(keys: Floats, values: Floats) -> bool:
    """Whether the keys number some nodes, and the values could be their degrees.

    A table of frequencies differs in that its last counts are seldom all above zero.
    """
    is_numbering = len(keys) >= _FEWEST_NODES and keys.min() <= 1 and np.ptp(keys) == len(keys) - 1
    if not is_numbering:
        return False
    return values.max() < len(values) and values.sum() % 2 == 0 and values[-5:].min() > 0


def _of_mapping(data: Mapping[Any, Any], continuous: bool) -> Sample:
    counts = checked_numbers(data.values(), "count")
    if any(map(_names_a_class, data)):
        if continuous:
            raise StablesizeError(_CLASSES_ARE_WHOLE, "bad_option", "continuous")
        notes: list[Note] = []
        entries = [(_label(key), count, 0) for key, count in zip(data, counts, strict=True)]
        sample = sample_of_classes(entries, notes)
        return replace(sample, notes=notes)
    sizes, unknown = checked_numbers(data.keys(), "size", continuous), int(np.isnan(counts).sum())
    if _looks_like_degrees(sizes, counts):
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
    kind: Kind = "sizes"
    if name.startswith(("Di", "In", "Out")):
        kind = "directed"
    elif name == "DegreeView" and is_plain:
        kind = "network"
    return replace(_of_sizes(values, continuous), kind=kind)


def _looks_counted(data: Any) -> bool:
    """Whether a Series has classes for an index, or sizes and the name of value_counts()."""
    index: Any = getattr(data, "index", None)
    if not getattr(index, "is_unique", False):
        return False
    keys = index[:_KEYS_LOOKED_AT]
    classes = [key for key in keys if hasattr(key, "closed") or is_class(str(key))]
    if len(classes) > len(keys) / 2:
        return True
    if getattr(data, "name", None) not in ("count", "proportion"):
        return False
    numbers_rows = index.name is None and np.array_equal(index, np.arange(len(index)))
    has_sizes = getattr(index.dtype, "kind", "") in "iuf" or any(map(_names_a_class, keys))
    return has_sizes and not numbers_rows


def _of_sizes(data: Any, continuous: bool) -> Sample:
    values = _as_numbers(data, "size")
    if not continuous and len(values) and 0 <= values.min() <= values.max() < _LARGEST_TALLIED:
        integers = values.astype(np.int64, copy=False)
        if integers is values or np.array_equal(integers, values):
            frequency = np.bincount(integers)
            sizes = np.flatnonzero(frequency)
            return tabulate(sizes.astype(float), frequency[sizes].astype(float))
    sizes, frequency = np.unique(values, return_counts=True)
    if has_size_problem(sizes.astype(float), continuous).any():
        checked_numbers(values, "size", continuous)  # which names the first one, and its position
    return tabulate(sizes.astype(float), frequency.astype(float), continuous=continuous)


def as_sample(data: Any, continuous: bool = False) -> Sample:
    """A sample from any of the data that `stablesize.fit` takes."""
    if isinstance(data, Sample):
        if continuous and data.in_classes:
            raise StablesizeError(_CLASSES_ARE_WHOLE, "bad_option", "continuous")
        return replace(data, continuous=True) if continuous else data
    if hasattr(data, "is_multigraph"):
        kind: Kind = "directed" if data.is_directed() else "network"
        return replace(
            simple_degrees(numbered_links(data), len(data), kind)[1], continuous=continuous
        )
    if type(data).__name__.endswith("DegreeView"):
        return _of_degree_view(data, continuous)
    if isinstance(data, Mapping):
        return _of_mapping(data, continuous)
    if isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise StablesizeError(
            "the data must be sizes, a mapping of size to count or a networkx graph, "
            f"not {type(data).__name__}",
            "bad_value",
        )
    if _looks_counted(data):
        warnings.warn(
            "This Series looks like the result of value_counts(), and its counts are fitted as "
            "sizes. If its index holds the sizes, pass series.to_dict(). If the counts are the "
            "sizes, series.to_numpy() avoids this warning.",
            stacklevel=3,
        )
    return _of_sizes(data, continuous)
