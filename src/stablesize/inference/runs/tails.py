"""How well a law gives the rare, large members.

The tail is judged at the size that a given share of the members reach. There a law's error is a
ratio in two senses: its share beyond that size over the true share, and the size at which it has
that share over the true size.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.inference.runs.averages import derived

RARITIES = {"1e3": 1e-3, "1e4": 1e-4}
_TINY = 1e-300  # stands for a share of 0 in a logarithm
_CHEAP_EDGES = 25  # up to a size of 1,000. Beyond it, an exact law is dear to evaluate.
_EDGES_AT_A_TIME = 4
_STEPS_IN_A_BIN = 8


class Crossing(NamedTuple):
    """Where the share of members that reach a size falls to ``share``.

    That is between the bin edge number ``edge`` and the one before. The share ``before`` reaches
    the first of those two, and ``after`` the second. In between, ln share is taken to be a straight
    line against ln size.
    """

    share: float
    edge: int
    before: float
    after: float

    @property
    def edges(self) -> Floats:
        """The two sizes between which it lies."""
        return bins.EDGES[self.edge - 1 : self.edge + 1].astype(float)

    def between(self, at_the_edges: Floats) -> float:
        """The value at the crossing of a quantity that is known at its two edges."""
        way = np.log(self.before / self.share) / np.log(self.before / max(self.after, _TINY))
        start, end = np.log(np.maximum(at_the_edges, _TINY))
        return float(np.exp(start + way * (end - start)))

    @property
    def size(self) -> float:
        """The size that ``share`` of the members reach."""
        return self.between(self.edges)


def reaching_each_edge(law: bins.Distribution, least: float) -> Floats:
    """The share of members that reach each bin edge, until it is below ``least``."""
    shares = law.sf(bins.EDGES[:_CHEAP_EDGES] - 1)
    while shares[-1] >= least:
        edges = bins.EDGES[len(shares) : len(shares) + _EDGES_AT_A_TIME]
        shares = np.append(shares, law.sf(edges - 1))
    return shares


@lru_cache(maxsize=16)
def crossings(law: bins.Distribution) -> dict[float, Crossing]:
    """The crossing of ``law`` at each of the `RARITIES`, by its share."""
    reaching = reaching_each_edge(law, min(RARITIES.values()))
    found = {}
    for share in RARITIES.values():
        edge = int(np.argmax(reaching < share))
        found[share] = Crossing(share, edge, reaching[edge - 1], reaching[edge])
    return found


@lru_cache(maxsize=16)
def size_reached(law: bins.Distribution, share: float) -> float:
    """`Crossing.size` in finer steps, as a law may end in the middle of a bin."""
    first, last = crossings(law)[share].edges
    sizes = np.unique(np.geomspace(first, last, _STEPS_IN_A_BIN + 1).round())
    rarities = -np.log(np.maximum(law.sf(sizes - 1), _TINY))
    return float(np.exp(np.interp(-np.log(share), rarities, np.log(sizes))))


def _share_reaching(law: bins.Distribution, size: float) -> float:
    """It is interpolated between whole sizes, as the delta method would find no slope on a step."""
    whole = np.floor(size) + np.arange(2)
    return float(np.interp(size, whole, law.sf(whole - 1)))


def _ratios(law: bins.Distribution, true: Crossing) -> tuple[float, float]:
    """The error of ``law`` as a ratio of shares, and as a ratio of sizes."""
    at_the_edges = law.sf(true.edges - 1)
    ends_in_the_bin = at_the_edges[1] == 0
    share = _share_reaching(law, true.size) if ends_in_the_bin else true.between(at_the_edges)
    return max(share, _TINY) / true.share, size_reached(law, true.share) / true.size


def _names(rarity: str) -> tuple[str, str]:
    return f"ratio_{rarity}", f"size_ratio_{rarity}"


def exact_ratios(law: bins.Distribution, exact: bins.Distribution) -> dict[str, float]:
    """Both ratios of ``law`` to the law ``exact`` at each of the `RARITIES`, as columns."""
    ratios: dict[str, float] = {}
    for rarity, share in RARITIES.items():
        ratios |= zip(_names(rarity), _ratios(law, crossings(exact)[share]), strict=True)
    return ratios


def unseen_share(shares: Floats, members: int) -> float:
    """What stands for the share of a size that no member reached: half of one sighting."""
    replicates, snapshots, _ = shares.shape
    return 0.5 / (members * replicates * snapshots)


def at_crossing_of_runs(
    names: Sequence[str],
    function: Callable[..., Sequence[float]],
    series: Sequence[Floats],
    shares: Floats,
    members: int,
    share: float,
) -> dict[str, Any]:
    """The columns ``names`` with their errors, for a ``function`` of runs' crossing of ``share``.

    ``function`` takes that crossing and the means of ``series``. ``shares`` is by replicate,
    snapshot and bin.
    """
    reaching = bins.tail_shares(shares)
    edge = int(np.argmax(reaching.mean(axis=(0, 1)) < share))
    least = min(unseen_share(shares, members), share / 2)

    def of_means(before: float, after: float, *means: float) -> Sequence[float]:
        return function(Crossing(share, edge, before, max(after, least)), *means)

    return derived(names, of_means, reaching[..., edge - 1], reaching[..., edge], *series)


def simulated_ratios(
    law_of: Callable[..., bins.Distribution],
    series: Sequence[Floats],
    shares: Floats,
    members: int,
) -> dict[str, Any]:
    """As `exact_ratios` against runs, for the law that ``law_of`` makes of the means of ``series``.

    The errors allow for the scatter of those means too.
    """

    def ratios(true: Crossing, *means: float) -> tuple[float, float]:
        return _ratios(law_of(*means), true)

    found: dict[str, Any] = {}
    for rarity, share in RARITIES.items():
        found |= at_crossing_of_runs(_names(rarity), ratios, series, shares, members, share)
    return found
