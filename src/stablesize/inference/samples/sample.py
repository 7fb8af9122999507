"""A user's data as a frequency table, with an account of what was left out."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from stablesize.base.arrays import Bools, Floats, Ints, tail_sums
from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note
from stablesize.inference import limits

REASONS = {
    "zeros": "of size zero",
    "missing": "missing",
    "totals": "totals of other rows",
    "skipped": "taken for titles or comments",
    "self_loops": "self-loops",
    "repeated_edges": "repeated edges",
    "below_xmin": "below xmin",
    "above_xmax": "above xmax",
}
LINES_KEPT = 10
NOT_INTEGER = "is not a whole number"
Kind = Literal["sizes", "network", "directed", "two-sided"]


@dataclass(frozen=True)
class Sample:
    """Distinct sizes in rising order, and how often each occurs.

    ``left_out`` counts by the keys of `REASONS`, and ``lines`` has the first lines of a file
    for each. ``kind`` says whether the sizes are the degrees of a graph, and of what sort.
    A table of classes has their least sizes in ``sizes`` and their largest in ``upper_bounds``.
    It keeps the empty classes. Those without a count are only in ``withheld``, each with its least
    size, its largest and its name. ``notes`` are sentences on how the data were understood.
    ``notes_on_zeros`` matter only to a fit from size 1.
    """

    sizes: Floats
    counts: Floats
    left_out: dict[str, int] = field(default_factory=dict)
    lines: dict[str, list[int]] = field(default_factory=dict)
    kind: Kind = "sizes"
    upper_bounds: Floats | None = None
    continuous: bool = False
    notes: list[Note] = field(default_factory=list)
    notes_on_zeros: list[Note] = field(default_factory=list)
    withheld: list[tuple[float, float, str]] = field(default_factory=list)

    @property
    def n(self) -> int:
        """The number of items."""
        return int(self.counts.sum())

    @property
    def in_classes(self) -> bool:
        """Whether the sizes are known only by their class."""
        return self.upper_bounds is not None

    @property
    def widths(self) -> Floats:
        """How many whole sizes each class holds. An exact size is one."""
        if self.upper_bounds is None:
            return np.ones(len(self.sizes))
        return self.upper_bounds - self.sizes + 1

    def mean(self, values: Floats) -> float:
        """The mean over items of ``values``, which has one entry for each distinct size."""
        return float(values @ self.counts / self.counts.sum())

    def mean_and_mean_log(self) -> tuple[float, float]:
        """The paper's E and C."""
        return self.mean(self.sizes), self.mean(np.log(self.sizes))

    def _part(self, rows: slice) -> "Sample":
        bounds = None if self.upper_bounds is None else self.upper_bounds[rows]
        sizes, counts = self.sizes[rows], self.counts[rows]
        return Sample(sizes, counts, upper_bounds=bounds, continuous=self.continuous)

    def tail(self, xmin: float) -> "Sample":
        """The items of size ``xmin`` or more."""
        return self._part(slice(np.searchsorted(self.sizes, xmin), None))

    def up_to(self, xmax: float) -> "Sample":
        """The items of size ``xmax`` or less. Classes are cut or filled up to end just there."""
        part = self._part(slice(np.searchsorted(self.sizes, xmax, side="right")))
        if part.upper_bounds is None or not len(part.upper_bounds):
            return part
        if part.upper_bounds[-1] >= xmax:
            return replace(part, upper_bounds=np.minimum(part.upper_bounds, xmax))
        sizes, counts = np.append(part.sizes, part.upper_bounds[-1] + 1), np.append(part.counts, 0)
        return Sample(sizes, counts, upper_bounds=np.append(part.upper_bounds, xmax))

    def recounted(self, counts: Floats | Ints) -> "Sample":
        """The same sizes or classes, with other counts."""
        seen = slice(None) if self.in_classes else counts > 0
        return replace(self, sizes=self.sizes[seen], counts=counts[seen].astype(float))

    def tail_shares(self) -> Floats:
        """The share of the items in each size or class, and in all later ones."""
        return tail_sums(self.counts) / self.counts.sum()

    def survival(self) -> tuple[Floats, Floats]:
        """The sizes k just below and at each step of the data's P(n > k), and its values there."""
        shares = self.tail_shares()
        below = self.sizes if self.continuous else self.sizes - 1
        if self.in_classes:
            return below, shares
        sizes = np.column_stack([below, self.sizes])
        return sizes.ravel(), np.column_stack([shares, np.append(shares[1:], 0)]).ravel()


def left_out_in_words(left_out: Mapping[str, int], lines: Mapping[str, list[int]]) -> str:
    """How many items were left out for each reason, and on which lines of a file."""
    parts = []
    for reason, count in left_out.items():
        if not count:
            continue
        part = f"{count:,} {REASONS[reason]}"
        if found := lines.get(reason):
            part += f" ({listed_lines(found, more=count > len(found) >= LINES_KEPT)})"
        parts.append(part)
    return "; ".join(parts) or "nothing"


def _size_limits(continuous: bool) -> tuple[float, float]:
    """The least and the largest size, apart from 0, which is always allowed."""
    return limits.CONTINUOUS_SIZE if continuous else (0, limits.SIZE)


def has_size_problem(values: Floats, continuous: bool) -> Bools:
    """For which of many numbers there is a `size_problem`. A missing one has none."""
    least, most = _size_limits(continuous)
    outside = (values != 0) & ((values < least) | (values > most))
    return outside if continuous else outside | (values > np.floor(values))


def size_problem(value: Any, continuous: bool = False) -> str | None:
    """Why a number cannot be a size or a count; None if it can."""
    least, most = _size_limits(continuous)
    if value < 0:
        return "is negative"
    if value > most:
        return f"is above the limit of {most:.0e}"
    if 0 < value < least:
        return f"is below the limit of {least:.0e}"
    return None if continuous or value == int(value) else NOT_INTEGER


def merge_counts(sizes: NDArray[Any], counts: NDArray[Any]) -> tuple[NDArray[Any], Floats]:
    """The distinct ``sizes`` in rising order, and the total count of each."""
    distinct, index = np.unique(sizes, return_inverse=True)
    return distinct, np.bincount(index, counts).astype(float)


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
        sizes, counts = merge_counts(sizes, counts)
    reasons = {reason: count for reason, count in dropped.items() if count > 0}
    return Sample(sizes, counts, reasons, lines or {}, continuous=continuous)
