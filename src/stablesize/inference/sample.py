"""A user's data as a frequency table, with an account of what was left out."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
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
    "above_xmax": "above xmax",
}
LINES_KEPT = 10
NOT_WHOLE = "is not a whole number"
Kind = Literal["sizes", "network", "directed", "two-sided"]


@dataclass(frozen=True)
class Sample:
    """Distinct sizes in rising order, and how often each occurs.

    ``left_out`` counts by the keys of `REASONS`, and ``lines`` has the first lines of a file
    for each. ``kind`` says whether the sizes are the degrees of a graph, and of what sort.
    A table of classes has their least sizes in ``sizes`` and their largest in ``tops``. It keeps
    the empty classes. ``notes`` are sentences on how the data were understood.
    """

    sizes: Floats
    counts: Floats
    left_out: dict[str, int] = field(default_factory=dict)
    lines: dict[str, list[int]] = field(default_factory=dict)
    kind: Kind = "sizes"
    tops: Floats | None = None
    continuous: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def n(self) -> int:
        """The number of items."""
        return int(self.counts.sum())

    def mean(self, values: Floats) -> float:
        """The mean over items of ``values``, which has one entry for each distinct size."""
        return float(values @ self.counts / self.counts.sum())

    def _part(self, rows: slice) -> "Sample":
        tops = None if self.tops is None else self.tops[rows]
        return Sample(self.sizes[rows], self.counts[rows], tops=tops, continuous=self.continuous)

    def tail(self, xmin: float) -> "Sample":
        """The items of size ``xmin`` or more."""
        return self._part(slice(np.searchsorted(self.sizes, xmin), None))

    def up_to(self, xmax: float) -> "Sample":
        """The items of size ``xmax`` or less. Classes are cut or filled up to end just there."""
        part = self._part(slice(np.searchsorted(self.sizes, xmax, side="right")))
        if part.tops is None or not len(part.tops):
            return part
        if part.tops[-1] >= xmax:
            return replace(part, tops=np.minimum(part.tops, xmax))
        sizes, counts = np.append(part.sizes, part.tops[-1] + 1), np.append(part.counts, 0)
        return Sample(sizes, counts, tops=np.append(part.tops, xmax))

    def recounted(self, counts: Floats | Ints) -> "Sample":
        """The same sizes or classes, with other counts."""
        seen = counts > 0 if self.tops is None else slice(None)
        return replace(self, sizes=self.sizes[seen], counts=counts[seen].astype(float))

    def reaching(self) -> Floats:
        """The share of the items in each size or class, and in all later ones."""
        return np.cumsum(self.counts[::-1])[::-1] / self.counts.sum()

    def survival(self) -> tuple[Floats, Floats]:
        """The sizes k just below and at each step of the data's P(n > k), and its values there."""
        reach, below = self.reaching(), self.sizes - (0 if self.continuous else 1)
        if self.tops is not None:
            return below, reach
        sizes = np.column_stack([below, self.sizes])
        return sizes.ravel(), np.column_stack([reach, np.append(reach[1:], 0)]).ravel()


def flaw(value: Any, continuous: bool = False) -> str | None:
    """Why a number cannot be a size or a count; None if it can."""
    least, most = limits.REAL_SIZE if continuous else (0, limits.SIZE)
    if value < 0:
        return "is negative"
    if value > most:
        return f"is above the limit of {most:.0e}"
    if 0 < value < least:
        return f"is below the limit of {least:.0e}"
    return None if continuous or value == int(value) else NOT_WHOLE


def tabulate(
    sizes: Floats,
    counts: Floats,
    left_out: Mapping[str, int] | None = None,
    lines: dict[str, list[int]] | None = None,
    continuous: bool = False,
) -> Sample:
    """Merge equal sizes, and leave out zeros and NaN."""
    if counts.sum() > limits.SIZE:
        raise StablesizeError(f"the counts add up to more than the limit of {limits.SIZE:.0e}")
    dropped = Counter(left_out or {})
    dropped.update(zeros=int(counts[sizes == 0].sum()), missing=int(counts[np.isnan(sizes)].sum()))
    kept = (sizes > 0) & (counts > 0)
    sizes, counts = sizes[kept], counts[kept]
    if np.any(sizes[1:] <= sizes[:-1]):
        sizes, index = np.unique(sizes, return_inverse=True)
        counts = np.bincount(index, counts).astype(float)
    return Sample(sizes, counts, dict(+dropped), lines or {}, continuous=continuous)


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
