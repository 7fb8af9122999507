"""Convert a list, an array, a Series, a mapping or a graph to a sample.

A `Sample` is a frequency table: the distinct sizes or size classes (ranges such as "5-9"), and how
often each occurs. `tabulate` builds one, and leaves out zeros and NaN. Sizes must be integers
unless ``continuous`` is true. In a graph, the size of a node is its degree.
"""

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
from stablesize.inputs.classes.class_labels import ClassInterval, class_limits, is_class
from stablesize.inputs.classes.size_classes import sample_of_classes

_CLASSES_ARE_DISCRETE = "size classes are ranges of integers, and cannot be fitted as continuous"
_KEYS_EXAMINED = 20  # the first keys of an index, which show whether it holds size classes
_MIN_NODES = 20  # a smaller mapping is never suspected of being node → degree
_MAX_BINCOUNT_SIZE = 2**22  # below this size, `bincount` is several times faster than sorting


def _as_numbers(values: Any, what: str) -> NDArray[Any]:
    """Return ``values`` as a 1-D numeric array, with NaN for None, pandas' NA and masked values.

    ``what`` is "size" or "count", for the error if they are not numbers.
    """
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    array = np.asarray(values if hasattr(values, "__array__") else list(values))
    if array.ndim != 1:
        message = f"the {what}s must be one list or column, not of shape {array.shape}"
        raise StablesizeError(message, "bad_value")
    if array.dtype.kind in "iuf":
        return array
    numbers = np.full(len(array), np.nan)
    for position, value in enumerate(array.tolist()):
        if isinstance(value, Real | Decimal) and not isinstance(value, bool):
            # Clip an integer that would overflow a float. Only NaN differs from itself.
            numbers[position] = max(-1e300, min(value, 1e300)) if value == value else np.nan
        elif value is not None and type(value).__name__ != "NAType":
            message = f"the {what}s must be numbers, not text or {value!r}"
            raise StablesizeError(message, "bad_value")
    return numbers


def checked_numbers(values: Any, what: str, continuous: bool | None = None) -> Floats:
    """Return sizes or counts as floats, or raise an error that names the first invalid one.

    ``what`` is "size" or "count". If ``continuous`` is None, integers are required as for False,
    but the error does not suggest that option. A number is invalid if it is negative, beyond the
    limits on sizes, or a fraction where an integer is required. NaN stands for a missing value, and
    is valid.
    """
    numbers = _as_numbers(values, what).astype(float)
    bad = np.flatnonzero(has_size_problem(numbers, bool(continuous)))
    if len(bad):
        value, problem = numbers[bad[0]], size_problem(numbers[bad[0]], bool(continuous))
        message = f"the {what} {value:.15g} at position {bad[0]} {problem}"
        if continuous is False and problem == NOT_INTEGER:
            advice = f"for continuous sizes, pass {spelled('continuous', True)}"
            raise StablesizeError(f"{message}; {advice}", "fraction", "continuous")
        raise StablesizeError(message, "bad_value")
    return numbers


def _names_a_class(key: Any) -> bool:
    """Return whether ``key`` is a label such as "5-9", a pair of sizes or a pandas Interval."""
    if isinstance(key, str):
        return class_limits(key) is not None
    return isinstance(key, tuple) or hasattr(key, "closed")


def _class_label(key: Any) -> str:
    """Return the key of a mapping as a label: the pair (5, 9) becomes "[5, 9]".

    A pair includes both its ends, and (250, None) becomes "[250, inf]". A pandas Interval is
    reduced to the integers in it, so (4, 9] becomes "[5, 9]" too. Any other key is only converted
    to text.
    """
    if isinstance(key, str) or not _names_a_class(key):
        return str(key)
    try:
        if isinstance(key, tuple):
            low, high = float(key[0]), math.inf if key[1] is None else float(key[1])
        else:
            low, high = ClassInterval(key.left, key.right, key.closed_left, key.closed_right).limits
        is_pair = not isinstance(key, tuple) or len(key) == 2
        if is_pair and 0 <= low <= high and low % 1 == 0 and high == np.floor(high):
            return f"[{low:.0f}, {high:.0f}]"
    except (TypeError, ValueError, IndexError):
        pass
    message = f"the class {key} must run from one integer to another, or to None"
    raise StablesizeError(message, "bad_value")


def _looks_like_degrees(keys: Floats, values: Floats) -> bool:
    """Return whether a mapping looks like node → degree, as ``dict(G.degree())`` is.

    The keys must be consecutive from 0 or 1, and the values must be possible degrees: below the
    number of nodes, with an even sum. A frequency table differs in that its last counts are seldom
    all positive.
    """
    is_numbering = len(keys) >= _MIN_NODES and keys.min() <= 1 and np.ptp(keys) == len(keys) - 1
    if not is_numbering:
        return False
    return values.max() < len(values) and values.sum() % 2 == 0 and values[-5:].min() > 0


def _sample_of_mapping(data: Mapping[Any, Any], continuous: bool) -> Sample:
    """Return the sample for a mapping from size or size class to count.

    Examples are ``{1: 900, 2: 410}`` and ``{"1-4": 900, "5+": 410}``. The third item of an entry,
    0, says that a class has no line in a file.
    """
    counts = checked_numbers(data.values(), "count")
    if any(map(_names_a_class, data)):
        if continuous:
            raise StablesizeError(_CLASSES_ARE_DISCRETE, "bad_option", "continuous")
        notes: list[Note] = []
        entries = [(_class_label(key), count, 0) for key, count in zip(data, counts, strict=True)]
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


def _sample_of_degree_view(view: Any, continuous: bool) -> Sample:
    """Return the sample of degrees in a networkx view, such as ``G.degree()``.

    Its ``kind`` is "network" only if it has the unweighted degrees of all the nodes of an
    undirected graph that is not a multigraph. It is "directed" for any view of a directed graph,
    and "sizes" otherwise.
    """
    name, values = type(view).__name__, [degree for _, degree in view]
    is_plain = getattr(view, "_weight", 1) is None and len(values) == len(view._graph)
    kind: Kind = "sizes"
    if name.startswith(("Di", "In", "Out")):
        kind = "directed"
    elif name == "DegreeView" and is_plain:
        kind = "network"
    return replace(_sample_of_sizes(values, continuous), kind=kind)


def _looks_like_value_counts(data: Any) -> bool:
    """Return whether ``data`` is a Series of frequencies, such as `value_counts` returns.

    Either its index has size classes, or it is named "count" or "proportion" and has sizes in an
    index other than the default one.
    """
    index: Any = getattr(data, "index", None)
    if not getattr(index, "is_unique", False):
        return False
    keys = index[:_KEYS_EXAMINED]
    classes = [key for key in keys if hasattr(key, "closed") or is_class(str(key))]
    if len(classes) > len(keys) / 2:
        return True
    if getattr(data, "name", None) not in ("count", "proportion"):
        return False
    numbers_rows = index.name is None and np.array_equal(index, np.arange(len(index)))
    has_sizes = getattr(index.dtype, "kind", "") in "iuf" or any(map(_names_a_class, keys))
    return has_sizes and not numbers_rows


def _sample_of_sizes(data: Any, continuous: bool) -> Sample:
    """Return the sample for a sequence with one size for each observation."""
    values = _as_numbers(data, "size")
    if not continuous and len(values) and 0 <= values.min() <= values.max() < _MAX_BINCOUNT_SIZE:
        integers = values.astype(np.int64, copy=False)
        if integers is values or np.array_equal(integers, values):
            frequency = np.bincount(integers)
            sizes = np.flatnonzero(frequency)
            return tabulate(sizes.astype(float), frequency[sizes].astype(float))
    sizes, frequency = np.unique(values, return_counts=True)
    if has_size_problem(sizes.astype(float), continuous).any():
        checked_numbers(values, "size", continuous)  # raises the error, with the position
    return tabulate(sizes.astype(float), frequency.astype(float), continuous=continuous)


def as_sample(data: Any, continuous: bool = False) -> Sample:
    """Return a sample for any of the kinds of data that `stablesize.fit` accepts.

    A mapping is read as size → count, and any other iterable as one size for each observation. A
    networkx graph gives its degrees, without self-loops and repeated links, and with directions
    ignored.
    """
    if isinstance(data, Sample):
        if continuous and data.in_classes:
            raise StablesizeError(_CLASSES_ARE_DISCRETE, "bad_option", "continuous")
        return replace(data, continuous=True) if continuous else data
    if hasattr(data, "is_multigraph"):
        kind: Kind = "directed" if data.is_directed() else "network"
        _, sample = simple_degrees(numbered_links(data), len(data), kind)
        return replace(sample, continuous=continuous)
    if type(data).__name__.endswith("DegreeView"):
        return _sample_of_degree_view(data, continuous)
    if isinstance(data, Mapping):
        return _sample_of_mapping(data, continuous)
    if isinstance(data, str | bytes) or not isinstance(data, Iterable):
        message = "the data must be sizes, a mapping of size to count or a networkx graph"
        raise StablesizeError(f"{message}, not {type(data).__name__}", "bad_value")
    if _looks_like_value_counts(data):
        warnings.warn(
            "This Series looks like the result of value_counts(), and its counts are fitted as "
            "sizes. If its index holds the sizes, pass series.to_dict(). If the counts are the "
            "sizes, series.to_numpy() avoids this warning.",
            stacklevel=3,
        )
    return _sample_of_sizes(data, continuous)
