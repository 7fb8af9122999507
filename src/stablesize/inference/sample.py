"""A user's data as a frequency table, with an account of what was left out."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stablesize import limits
from stablesize.arrays import Floats, Ints
from stablesize.errors import StablesizeError

REASONS = {
    "zeros": "of size zero",
    "missing": "missing",
    "totals": "the total of the other rows",
    "self_loops": "self-loops",
    "repeated_edges": "repeated edges",
    "below_xmin": "below xmin",
}
LINES_KEPT = 10


@dataclass(frozen=True)
class Sample:
    """Distinct sizes in rising order, and how often each occurs.

    ``left_out`` counts by the keys of `REASONS`, and ``lines`` has the first lines of a file
    for each. ``is_network`` says that the sizes are the degrees of one graph.
    """

    sizes: Floats
    counts: Floats
    left_out: dict[str, int] = field(default_factory=dict)
    lines: dict[str, list[int]] = field(default_factory=dict)
    is_network: bool = False

    @property
    def n(self) -> int:
        """The number of items."""
        return int(self.counts.sum())

    def mean(self, values: Floats) -> float:
        """The mean over items of ``values``, which has one entry for each distinct size."""
        return float(values @ self.counts / self.counts.sum())

    def tail(self, xmin: int) -> "Sample":
        """The items of size ``xmin`` or more."""
        first = np.searchsorted(self.sizes, xmin)
        return Sample(self.sizes[first:], self.counts[first:])

    def survival(self) -> tuple[Floats, Floats]:
        """The sizes k at and just below each step of the data's P(n > k), and its values there."""
        reach = np.cumsum(self.counts[::-1])[::-1] / self.counts.sum()
        sizes = np.column_stack([self.sizes - 1, self.sizes])
        return sizes.ravel(), np.column_stack([reach, np.append(reach[1:], 0)]).ravel()


def flaw(value: Any) -> str | None:
    """Why a number cannot be a size or a count; None if it can."""
    if value < 0:
        return "is negative"
    if value > limits.SIZE:
        return f"is above the limit of {limits.SIZE:.0e}"
    return None if value == int(value) else "is not a whole number"


def tabulate(
    sizes: Floats,
    counts: Floats,
    left_out: Mapping[str, int] | None = None,
    lines: dict[str, list[int]] | None = None,
) -> Sample:
    """Merge equal sizes, and leave out zeros and NaN."""
    if counts.sum() > limits.SIZE:
        raise StablesizeError(f"the counts add up to more than the limit of {limits.SIZE:.0e}")
    dropped = Counter(left_out or {})
    dropped.update(zeros=int(counts[sizes == 0].sum()), missing=int(counts[np.isnan(sizes)].sum()))
    kept = (sizes > 0) & (counts > 0)
    distinct, index = np.unique(sizes[kept], return_inverse=True)
    return Sample(
        distinct, np.bincount(index, counts[kept]).astype(float), dict(+dropped), lines or {}
    )


def degrees(ends: Ints, nodes: int, line_of: Ints | None = None) -> Sample:
    """The degrees of the simple undirected graph with these rows of two node numbers."""
    low, high = ends.min(axis=1), ends.max(axis=1)
    first = np.zeros(len(ends), dtype=bool)
    first[np.unique(low * nodes + high, return_index=True)[1]] = True
    dropped = {"self_loops": low == high, "repeated_edges": ~first & (low != high)}
    frequency = np.bincount(np.bincount(ends[first & (low != high)].ravel(), minlength=nodes))
    lines = {
        reason: line_of[rows][:LINES_KEPT].tolist()
        for reason, rows in dropped.items()
        if line_of is not None and rows.any()
    }
    left_out = {reason: int(rows.sum()) for reason, rows in dropped.items()}
    sample = tabulate(np.arange(float(len(frequency))), frequency.astype(float), left_out, lines)
    return replace(sample, is_network=True)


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


def _flawed(numbers: NDArray[Any]) -> NDArray[np.bool_]:
    x = numbers.astype(float)
    return (x < 0) | (x > limits.SIZE) | (x > np.floor(x))


def _checked(values: Any, what: str) -> Floats:
    numbers = _as_numbers(values, what).astype(float)
    bad = np.flatnonzero(_flawed(numbers))
    if len(bad):
        value = numbers[bad[0]]
        raise StablesizeError(f"the {what} {value:.15g} at position {bad[0]} {flaw(value)}")
    return numbers


def as_sample(data: Any) -> Sample:
    """A sample from sizes, a mapping of size to count, or a networkx graph."""
    if isinstance(data, Sample):
        return data
    if hasattr(data, "is_multigraph"):
        number: dict[Hashable, int] = {node: i for i, node in enumerate(data)}
        ends = np.array([(number[a], number[b]) for a, b in data.edges()], dtype=np.int64)
        return degrees(ends.reshape(-1, 2), len(number))
    if isinstance(data, Mapping):
        counts = _checked(data.values(), "count")
        unknown = {"missing": int(np.isnan(counts).sum())}
        return tabulate(_checked(data.keys(), "size"), np.nan_to_num(counts), unknown)
    if isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise StablesizeError(
            "the data must be sizes, a mapping of size to count or a networkx graph, "
            f"not {type(data).__name__}"
        )
    values = _as_numbers(data, "size")
    if len(values) and 0 <= values.min() <= values.max() < 2**22:
        integers = values.astype(np.int64, copy=False)
        if integers is values or np.array_equal(integers, values):
            frequency = np.bincount(integers)  # several times quicker than sorting
            sizes = np.flatnonzero(frequency)
            return tabulate(sizes.astype(float), frequency[sizes].astype(float))
    sizes, frequency = np.unique(values, return_counts=True)
    if _flawed(sizes).any():
        _checked(values, "size")
    return tabulate(sizes.astype(float), frequency.astype(float))
