"""What the laws that can be fitted share: a range of sizes, probabilities, and exact draws."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.theory.support import Peak, SizeRange, peak_edges, top_edges

Seed = int | np.random.Generator | None
LARGEST = 1e250  # no weight is found beyond this size, lest it overflow


def as_integers(draws: Floats) -> Any:
    """Whole sizes as integers, unless one reaches 2^63. One alone comes as a number."""
    return (draws.astype(np.int64) if np.all(draws < 2.0**63) else draws)[()]


class SizeLaw(ABC):
    """A law from ``xmin`` to ``xmax`` with one mode, whose tail falls as n^-(α+1) e^(-βn).

    Each kind is a frozen dataclass. Its methods are named as in `scipy.stats`.
    """

    continuous: ClassVar[bool]
    alpha: float
    beta: float
    xmin: float
    xmax: float

    @property
    def parameters(self) -> dict[str, float]:
        """What a fit reports, by name."""
        return {"alpha": self.alpha, "beta": self.beta}

    def starting_at(self, xmin: float) -> Self:
        """The same law, for the sizes from ``xmin`` on."""
        return replace(cast(Any, self), xmin=xmin)

    @property
    def size_range(self) -> SizeRange:
        """The sizes that the law allows."""
        return SizeRange(self.xmin, self.xmax, self.continuous)

    @property
    @abstractmethod
    def _total(self) -> float:
        """The sum or integral of the weights."""

    @abstractmethod
    def sf(self, k: ArrayLike) -> Floats:
        """P(n > k)."""

    def cdf(self, k: ArrayLike) -> Floats:
        """P(n ≤ k)."""
        return 1 - self.sf(k)

    @property
    def _peak(self) -> Peak | None:
        """The hump of the law, if it has a narrow one."""
        return None

    @cached_property
    def _mode(self) -> float:
        """The size of the largest weight."""
        return self.xmin

    @abstractmethod
    def _log_weight(self, n: Floats) -> Floats:
        """ln P(n), less a constant."""

    def logpmf(self, k: ArrayLike) -> Floats:
        """ln P(n = k) or, for real sizes, the logarithm of the density."""
        n = np.asarray(k, dtype=float)
        outside = (n < self.xmin) | (n > self.xmax) | np.isinf(n)
        if not self.continuous:
            outside |= n > np.floor(n)
        with np.errstate(over="ignore"):
            logs = self._log_weight(np.clip(n, self.xmin, LARGEST)) - np.log(self._total)
        return np.where(outside, -np.inf, logs)[()]

    def pmf(self, k: ArrayLike) -> Floats:
        """P(n = k) or, for real sizes, the density."""
        return np.exp(self.logpmf(k))

    @cached_property
    def _envelope(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Cells of sizes: the start, width, largest weight and cumulative share of each."""
        step = 0 if self.continuous else 1
        length = self.xmax - self.xmin + step
        offsets = 2 ** np.arange(-1, 990, 1 / 8)
        if self.continuous:
            offsets = np.append(0, self.xmin * 2 ** np.arange(-30, 660, 1 / 8))
        offsets = np.concatenate([offsets, peak_edges(self._peak), top_edges(length)])
        offsets = np.clip(offsets, 0, length)
        edges = np.unique(self.xmin + (offsets if self.continuous else np.floor(offsets)))
        starts, widths = edges[:-1], np.diff(edges)
        with np.errstate(over="ignore"):
            heights = self._log_weight(np.clip(self._mode, starts, starts + widths - step))
        shares = np.cumsum(widths * np.exp(heights - heights.max()))
        return starts, widths, heights, shares / shares[-1]

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Exact draws, by rejection under a staircase."""
        random = np.random.default_rng(random_state)
        starts, widths, heights, shares = self._envelope
        draws = np.empty(() if size is None else size)
        missing = np.arange(draws.size)
        while len(missing):
            pick, place, test = random.random((3, len(missing)))
            cell = np.searchsorted(shares, pick, side="right")
            offsets = place * widths[cell]
            n = starts[cell] + (offsets if self.continuous else np.floor(offsets))
            draws.flat[missing] = n
            missing = missing[test >= np.exp(self._log_weight(n) - heights[cell])]
        return draws[()] if self.continuous else as_integers(draws)
