"""The error of a predicted distribution in the tail, among the rare, large members.

The tail is compared at the size that a given share of the members reach, such as one in 1,000.
There the error is reported as two ratios. ``ratio`` is the predicted share at or beyond that size,
over the true share. ``size_ratio`` is the size at which the prediction has that share, over the
true size.

The truth is either an exact distribution or simulated runs, whose ``shares`` are those of the
members in each logarithmic bin. Bin i starts at the size ``bins.EDGES[i]``. A distribution's
``sf(k)`` is P(n > k), so the *tail share* P(n ≥ k) is ``sf(k − 1)``.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.inference.runs.averages import derived

TAIL_SHARES = {"1e3": 1e-3, "1e4": 1e-4}  # the tail shares to compare at, by their column suffix
_TINY = 1e-300  # stands for a share of 0 in a logarithm
_CHEAP_EDGES = 25  # up to a size of 1,000. Beyond it, an exact solution is slow to evaluate.
_EDGES_AT_A_TIME = 4  # the further edges that are evaluated in one call
_STEPS_IN_A_BIN = 8  # of the finer grid in `tail_quantile`


class Crossing(NamedTuple):
    """The point at which P(size ≥ n), the tail share, falls to ``share``.

    It lies between the bin edges with the indices ``edge − 1`` and ``edge``, where the tail shares
    are ``before`` and ``after``. Between them, ln share is taken to be linear in ln size.
    """

    share: float
    edge: int
    before: float
    after: float

    @property
    def edges(self) -> Floats:
        """The sizes at the two bin edges that enclose the crossing."""
        return bins.EDGES[self.edge - 1 : self.edge + 1].astype(float)

    def interpolate(self, at_edges: Floats) -> float:
        """Return a quantity at the crossing, by log-linear interpolation between the `edges`."""
        fraction = np.log(self.before / self.share) / np.log(self.before / max(self.after, _TINY))
        start, end = np.log(np.maximum(at_edges, _TINY))
        return float(np.exp(start + fraction * (end - start)))

    @property
    def size(self) -> float:
        """The size that ``share`` of the members reach."""
        return self.interpolate(self.edges)


def tail_shares_at_edges(distribution: bins.Distribution, min_share: float) -> Floats:
    """Return P(size ≥ edge) at the bin edges, at least until it falls below ``min_share``."""
    shares = distribution.sf(bins.EDGES[:_CHEAP_EDGES] - 1)
    while shares[-1] >= min_share:
        edges = bins.EDGES[len(shares) : len(shares) + _EDGES_AT_A_TIME]
        shares = np.append(shares, distribution.sf(edges - 1))
    return shares


@lru_cache(maxsize=16)
def crossings(distribution: bins.Distribution) -> dict[float, Crossing]:
    """Return the `Crossing` of ``distribution`` for each share in `TAIL_SHARES`, keyed by share."""
    tail_shares = tail_shares_at_edges(distribution, min(TAIL_SHARES.values()))
    by_share = {}
    for share in TAIL_SHARES.values():
        edge = int(np.argmax(tail_shares < share))
        by_share[share] = Crossing(share, edge, tail_shares[edge - 1], tail_shares[edge])
    return by_share


@lru_cache(maxsize=16)
def tail_quantile(distribution: bins.Distribution, share: float) -> float:
    """Return the size that ``share`` of the members reach under ``distribution``.

    It is `Crossing.size` on a finer grid, because the support may end in the middle of a bin.
    """
    first, last = crossings(distribution)[share].edges
    sizes = np.unique(np.geomspace(first, last, _STEPS_IN_A_BIN + 1).round())
    minus_log_shares = -np.log(np.maximum(distribution.sf(sizes - 1), _TINY))
    return float(np.exp(np.interp(-np.log(share), minus_log_shares, np.log(sizes))))


def _tail_share(distribution: bins.Distribution, size: float) -> float:
    """Return P(n ≥ ``size``), interpolated linearly between the neighbouring integers.

    Without interpolation it would be a step function, in which the delta method finds no slope.
    """
    neighbours = np.floor(size) + np.arange(2)
    return float(np.interp(size, neighbours, distribution.sf(neighbours - 1)))


def _ratios(predicted: bins.Distribution, true: Crossing) -> tuple[float, float]:
    """Return the ``predicted`` over the ``true`` tail share, and the same ratio of sizes.

    If the predicted distribution ends inside the bin of the crossing, its share at the upper edge
    is 0 and has no logarithm to interpolate. Its share is then evaluated at the size itself.
    """
    at_edges = predicted.sf(true.edges - 1)
    ends_in_the_bin = at_edges[1] == 0
    share = _tail_share(predicted, true.size) if ends_in_the_bin else true.interpolate(at_edges)
    return max(share, _TINY) / true.share, tail_quantile(predicted, true.share) / true.size


def _column_names(suffix: str) -> tuple[str, str]:
    """Return the names of the two ratios, such as "ratio_1e3" and "size_ratio_1e3"."""
    return f"ratio_{suffix}", f"size_ratio_{suffix}"


def exact_ratios(predicted: bins.Distribution, exact: bins.Distribution) -> dict[str, float]:
    """Return the columns of both ratios of ``predicted`` to ``exact``, at all `TAIL_SHARES`."""
    ratios: dict[str, float] = {}
    for suffix, share in TAIL_SHARES.items():
        pair = _ratios(predicted, crossings(exact)[share])
        ratios |= zip(_column_names(suffix), pair, strict=True)
    return ratios


def unseen_share(shares: Floats, members: int) -> float:
    """Return the share of half an observation, which replaces a simulated share of 0."""
    replicates, snapshots, _ = shares.shape
    return 0.5 / (members * replicates * snapshots)


def derived_at_crossing(
    names: Sequence[str],
    function: Callable[..., Sequence[float]],
    series: Sequence[Floats],
    shares: Floats,
    members: int,
    share: float,
) -> dict[str, Any]:
    """Return the columns ``names`` for a ``function`` of the runs' `Crossing` of ``share``.

    ``function`` takes that crossing and the means of ``series``. ``shares`` has the shape
    (replicate, snapshot, bin). Each column has a standard error, under its name with the suffix
    ``_se``. The errors include the uncertainty of the crossing: its bin is fixed by the time
    average, but the tail shares at that bin's two edges enter the delta method as two further
    series.
    """
    tails = bins.tail_shares(shares)
    edge = int(np.argmax(tails.mean(axis=(0, 1)) < share))
    min_share = min(unseen_share(shares, members), share / 2)

    def function_of_means(before: float, after: float, *means: float) -> Sequence[float]:
        return function(Crossing(share, edge, before, max(after, min_share)), *means)

    return derived(names, function_of_means, tails[..., edge - 1], tails[..., edge], *series)


def simulated_ratios(
    solve_distribution: Callable[..., bins.Distribution],
    series: Sequence[Floats],
    shares: Floats,
    members: int,
) -> dict[str, Any]:
    """Return the columns of both ratios of a prediction to runs, at each of the `TAIL_SHARES`.

    ``solve_distribution`` makes the prediction from the means of ``series``, and the standard
    errors include the uncertainty of those means. ``shares`` has the shape (replicate, snapshot,
    bin).
    """

    def ratios(true: Crossing, *means: float) -> tuple[float, float]:
        return _ratios(solve_distribution(*means), true)

    row: dict[str, Any] = {}
    for suffix, share in TAIL_SHARES.items():
        row |= derived_at_crossing(_column_names(suffix), ratios, series, shares, members, share)
    return row
