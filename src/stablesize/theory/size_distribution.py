"""What the distributions that can be fitted share: a range of sizes, probabilities, and draws."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.theory.support import Peak, SizeRange, peak_edges, top_edges

Seed = int | np.random.Generator | None
LARGEST = 1e250  # no weight is found beyond this size, lest it overflow
_STAIR = 1 / 8  # the width of a stair in octaves, over which a power law changes little


def as_integers(draws: Floats) -> Any:
    """Whole sizes as integers, unless one reaches 2^63. One alone comes as a number."""
    if np.all(draws < 2.0**63):
        return draws.astype(np.int64)[()]
    return draws[()]


class _Staircase(NamedTuple):
    """A step function that lies above the weights of a law. Each array has an entry per stair."""

    starts: Floats
    widths: Floats
    log_heights: Floats
    cumulative_shares: Floats  # of the area under the staircase


class SizeDistribution(ABC):
    """A distribution with one mode, of the whole or the real sizes from ``xmin`` to ``xmax``.

    A subclass is a frozen dataclass. It gives the weight w(n) of each size, and their total, so
    that P(n) = w(n) / total. The methods are named as in `scipy.stats`.
    """

    continuous: bool
    xmin: float
    xmax: float

    @abstractmethod
    def _log_weight(self, n: Floats) -> Floats:
        """ln w(n)."""

    @property
    @abstractmethod
    def _total(self) -> float:
        """The sum or integral of the weights."""

    @abstractmethod
    def sf(self, k: ArrayLike) -> Floats:
        """P(n > k)."""

    @cached_property
    def _mode(self) -> float:
        """The size of the largest weight."""
        return self.xmin

    @property
    def _peak(self) -> Peak | None:
        """The hump of the law, if it has a narrow one."""
        return None

    @property
    def size_range(self) -> SizeRange:
        """The sizes that the law allows."""
        return SizeRange(self.xmin, self.xmax, self.continuous)

    def starting_at(self, xmin: float) -> Self:
        """The same law, for the sizes from ``xmin`` on."""
        return replace(cast(Any, self), xmin=xmin)

    def cdf(self, k: ArrayLike) -> Floats:
        """P(n ≤ k)."""
        return 1 - self.sf(k)

    def logpmf(self, k: ArrayLike) -> Floats:
        """ln P(n = k) or, for real sizes, the logarithm of the density."""
        n = np.asarray(k, dtype=float)
        impossible = (n < self.xmin) | (n > self.xmax) | np.isinf(n)
        if not self.continuous:
            impossible |= n > np.floor(n)
        with np.errstate(over="ignore"):
            log_weights = self._log_weight(np.clip(n, self.xmin, LARGEST))
        return np.where(impossible, -np.inf, log_weights - np.log(self._total))[()]

    def pmf(self, k: ArrayLike) -> Floats:
        """P(n = k) or, for real sizes, the density."""
        return np.exp(self.logpmf(k))

    def _stair_edges(self) -> Floats:
        """Edges that are even in ln(n − xmin), and finer at a narrow hump and below xmax."""
        if self.continuous:
            length = self.xmax - self.xmin
            offsets = np.append(0, self.xmin * 2 ** np.arange(-30, 660, _STAIR))
        else:
            length = self.xmax - self.xmin + 1
            offsets = 2 ** np.arange(-1, 990, _STAIR)
        offsets = np.concatenate([offsets, peak_edges(self._peak), top_edges(length)])
        offsets = np.clip(offsets, 0, length)
        if not self.continuous:
            offsets = np.floor(offsets)
        return np.unique(self.xmin + offsets)

    @cached_property
    def _staircase(self) -> _Staircase:
        """Each stair is as high as the weight of its size that is nearest to the mode."""
        edges = self._stair_edges()
        starts = edges[:-1]
        widths = np.diff(edges)
        last_sizes = edges[1:] if self.continuous else edges[1:] - 1
        with np.errstate(over="ignore"):
            log_heights = self._log_weight(np.clip(self._mode, starts, last_sizes))
        areas = np.cumsum(widths * np.exp(log_heights - log_heights.max()))
        return _Staircase(starts, widths, log_heights, areas / areas[-1])

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Exact draws, by rejection sampling.

        A stair is chosen by its area, and a size n uniformly within it. That size is accepted with
        the probability w(n) / height, and is otherwise drawn again.
        """
        random = np.random.default_rng(random_state)
        stairs = self._staircase
        draws = np.empty(() if size is None else size)
        pending = np.arange(draws.size)
        while len(pending):
            for_stair, for_size, for_acceptance = random.random((3, len(pending)))
            stair = np.searchsorted(stairs.cumulative_shares, for_stair, side="right")
            offsets = for_size * stairs.widths[stair]
            if not self.continuous:
                offsets = np.floor(offsets)
            sizes = stairs.starts[stair] + offsets
            draws.flat[pending] = sizes
            acceptance = np.exp(self._log_weight(sizes) - stairs.log_heights[stair])
            pending = pending[for_acceptance >= acceptance]
        return draws[()] if self.continuous else as_integers(draws)
