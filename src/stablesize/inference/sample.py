"""A user's data as a frequency table, with an account of what was left out."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from stablesize import limits
from stablesize.arrays import Floats, Ints
from stablesize.errors import StablesizeError

REASONS = {
    "zeros": "of size zero",
    "missing": "missing",
    "totals": "totals of other rows",
    "self_loops": "self-loops",
    "repeated_edges": "repeated edges",
    "below_xmin": "below xmin",
}
LINES_KEPT = 10
Kind = Literal["sizes", "network", "directed", "two-sided"]


@dataclass(frozen=True)
class Sample:
    """Distinct sizes in rising order, and how often each occurs.

    ``left_out`` counts by the keys of `REASONS`, and ``lines`` has the first lines of a file
    for each. ``kind`` says whether the sizes are the degrees of a graph, and of what sort.
    """

    sizes: Floats
    counts: Floats
    left_out: dict[str, int] = field(default_factory=dict)
    lines: dict[str, list[int]] = field(default_factory=dict)
    kind: Kind = "sizes"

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


def _first_repeats(links: Ints, loops: NDArray[np.bool_]) -> Ints:
    """The first rows that repeat an earlier link. Most files have them early, or not at all."""
    rows = 1000
    while True:
        repeats = ~loops[:rows]
        repeats[np.unique(links[:rows], return_index=True)[1]] = False
        if repeats.sum() >= LINES_KEPT or rows >= len(links):
            return np.flatnonzero(repeats)[:LINES_KEPT]
        rows *= 30


def degrees(
    ends: Ints, nodes: int, kind: Kind, direction: str | None = None, line_of: Ints | None = None
) -> Sample:
    """The degrees of the simple graph with these rows of two node numbers, among ``nodes`` nodes.

    Links are undirected, unless ``direction`` asks for those that come "in" or go "out".
    """
    first, second = ends.T
    loops = first == second
    links = (first if direction else np.minimum(first, second)) << 32
    links |= second if direction else np.maximum(first, second)
    ordered = links[~loops]
    ordered.sort()
    distinct = ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]]
    degree = np.zeros(ends.max(initial=0) + 1, dtype=np.int64)
    if direction != "in":
        degree += np.bincount(distinct >> 32, minlength=len(degree))
    if direction != "out":
        degree += np.bincount(distinct & (2**32 - 1), minlength=len(degree))
    frequency = np.bincount(degree)
    frequency[0] = nodes - frequency[1:].sum()
    left_out = {"self_loops": int(loops.sum()), "repeated_edges": len(ordered) - len(distinct)}
    lines = {}
    if line_of is not None and left_out["self_loops"]:
        lines["self_loops"] = line_of[loops][:LINES_KEPT].tolist()
    if line_of is not None and left_out["repeated_edges"]:
        lines["repeated_edges"] = line_of[_first_repeats(links, loops)].tolist()
    sample = tabulate(np.arange(float(len(frequency))), frequency.astype(float), left_out, lines)
    return replace(sample, kind=kind)


def numbered_links(graph: Any) -> Ints:
    """The links of a networkx graph, as rows of two node numbers."""
    number: dict[Hashable, int] = {node: i for i, node in enumerate(graph)}
    ends = [(number[a], number[b]) for a, b in graph.edges()]
    return np.array(ends, dtype=np.int64).reshape(-1, 2)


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
        kind: Kind = "directed" if data.is_directed() else "network"
        return degrees(numbered_links(data), len(data), kind)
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
