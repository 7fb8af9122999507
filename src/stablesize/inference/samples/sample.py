"""A user's data as a frequency table, with an account of what was left out.

A *size class* is a range of sizes, such as 5 to 9, for which only the number of observations is
known. xmin and xmax are the minimum and the maximum size that a fit uses.
"""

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
    "skipped": "read as titles or comments",
    "self_loops": "self-loops",
    "repeated_edges": "repeated edges",
    "below_xmin": "below xmin",
    "above_xmax": "above xmax",
}
LINES_KEPT = 10  # line numbers that are reported for each reason
NOT_INTEGER = "is not an integer"
Kind = Literal["sizes", "network", "directed", "two-sided"]


@dataclass(frozen=True)
class Sample:
    """A frequency table of sizes, or of size classes.

    Attributes
    ----------
    sizes, counts
        The distinct sizes in increasing order, and how often each occurs. For classes, ``sizes``
        has the minimum size of each, and empty classes are kept.
    left_out, lines
        The number of observations that were left out for each of the `REASONS`, and the first line
        numbers of those observations in the file.
    kind
        "sizes", unless they are the degrees of a graph. Then it is "network" if the graph is
        undirected, "directed", or "two-sided" if it is bipartite.
    upper_bounds
        The maximum size of each class, or None for exact sizes.
    continuous
        Whether the sizes are continuous, rather than discrete.
    notes, notes_on_zeros
        Warnings about how the data were interpreted. The latter apply only to a fit from size 1.
    withheld
        The minimum size, maximum size and name of each class without a count. Such a class is not
        in ``sizes``.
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
        """The number of observations."""
        return int(self.counts.sum())

    @property
    def in_classes(self) -> bool:
        """Whether the sizes are known only by their class."""
        return self.upper_bounds is not None

    @property
    def widths(self) -> Floats:
        """The number of integer sizes in each class, or ones for exact sizes."""
        if self.upper_bounds is None:
            return np.ones(len(self.sizes))
        return self.upper_bounds - self.sizes + 1

    def mean(self, values: Floats) -> float:
        """Return the mean over observations of ``values``, which has an entry for each size."""
        return float(values @ self.counts / self.counts.sum())

    def mean_and_mean_log(self) -> tuple[float, float]:
        """Return the mean size and the mean of ln(size), which the paper calls E and C."""
        return self.mean(self.sizes), self.mean(np.log(self.sizes))

    def _part(self, rows: slice) -> "Sample":
        """Return these rows of the table, without the warnings and the account of omissions."""
        bounds = None if self.upper_bounds is None else self.upper_bounds[rows]
        sizes, counts = self.sizes[rows], self.counts[rows]
        return Sample(sizes, counts, upper_bounds=bounds, continuous=self.continuous)

    def tail(self, xmin: float) -> "Sample":
        """Return the observations of size ``xmin`` or more."""
        return self._part(slice(np.searchsorted(self.sizes, xmin), None))

    def up_to(self, xmax: float) -> "Sample":
        """Return the observations of size ``xmax`` or less.

        Classes are made to end exactly at ``xmax``: the last is shortened, or an empty one is
        added.
        """
        part = self._part(slice(np.searchsorted(self.sizes, xmax, side="right")))
        if part.upper_bounds is None or not len(part.upper_bounds):
            return part
        if part.upper_bounds[-1] >= xmax:
            return replace(part, upper_bounds=np.minimum(part.upper_bounds, xmax))
        sizes, counts = np.append(part.sizes, part.upper_bounds[-1] + 1), np.append(part.counts, 0)
        return Sample(sizes, counts, upper_bounds=np.append(part.upper_bounds, xmax))

    def recounted(self, counts: Floats | Ints) -> "Sample":
        """Return the same sizes or classes with new ``counts``, without exact sizes of count 0."""
        seen = slice(None) if self.in_classes else counts > 0
        return replace(self, sizes=self.sizes[seen], counts=counts[seen].astype(float))

    def tail_shares(self) -> Floats:
        """Return the share of the observations in each size or class and all larger ones."""
        return tail_sums(self.counts) / self.counts.sum()

    def survival(self) -> tuple[Floats, Floats]:
        """Return the sizes k just below and at each step of the empirical P(n > k), and its values.

        For the sizes 2, 2, 2 and 5, the k are 1, 2, 4 and 5, and the values are 1, 0.25, 0.25 and
        0. A continuous size is listed twice, with the values before and after its step.

        For classes, P(n > k) is known only just below the start of each class.
        """
        shares = self.tail_shares()
        below = self.sizes if self.continuous else self.sizes - 1
        if self.in_classes:
            return below, shares
        sizes = np.column_stack([below, self.sizes])
        return sizes.ravel(), np.column_stack([shares, np.append(shares[1:], 0)]).ravel()


def describe_left_out(left_out: Mapping[str, int], lines: Mapping[str, list[int]]) -> str:
    """Return a summary of what was left out, such as "2 missing (lines 3, 8); 5 below xmin"."""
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
    """Return the minimum and the maximum allowed size. A size of 0 is always allowed."""
    return limits.CONTINUOUS_SIZE if continuous else (0, limits.SIZE)


def has_size_problem(values: Floats, continuous: bool) -> Bools:
    """Return whether each of ``values`` has a `size_problem`. NaN has none."""
    min_size, max_size = _size_limits(continuous)
    outside = (values != 0) & ((values < min_size) | (values > max_size))
    return outside if continuous else outside | (values > np.floor(values))


def size_problem(value: Any, continuous: bool = False) -> str | None:
    """Return why ``value`` cannot be a size or a count, such as "is negative", or else None."""
    min_size, max_size = _size_limits(continuous)
    if value < 0:
        return "is negative"
    if value > max_size:
        return f"is above the limit of {max_size:.0e}"
    if 0 < value < min_size:
        return f"is below the limit of {min_size:.0e}"
    return None if continuous or value == int(value) else NOT_INTEGER


def merge_counts(sizes: NDArray[Any], counts: NDArray[Any]) -> tuple[NDArray[Any], Floats]:
    """Return the distinct ``sizes`` in increasing order, and the total count of each."""
    distinct, index = np.unique(sizes, return_inverse=True)
    return distinct, np.bincount(index, counts).astype(float)


def tabulate(
    sizes: Floats,
    counts: Floats,
    left_out: Mapping[str, int] | None = None,
    lines: dict[str, list[int]] | None = None,
    continuous: bool = False,
) -> Sample:
    """Return the sample in which equal sizes are merged, and zeros and NaN are left out.

    ``left_out`` and ``lines`` record what the caller has already left out.
    """
    if counts.sum() > limits.SIZE:
        message = f"the counts add up to more than the limit of {limits.SIZE:.0e}"
        raise StablesizeError(message, "bad_value")
    dropped = Counter(left_out or {})
    dropped.update(zeros=int(counts[sizes == 0].sum()), missing=int(counts[np.isnan(sizes)].sum()))
    kept = (sizes > 0) & (counts > 0)
    sizes, counts = sizes[kept], counts[kept]
    if np.any(sizes[1:] <= sizes[:-1]):
        sizes, counts = merge_counts(sizes, counts)
    reasons = {reason: count for reason, count in dropped.items() if count > 0}
    return Sample(sizes, counts, reasons, lines or {}, continuous=continuous)
