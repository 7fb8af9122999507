"""What Eq. (5) is on any range of sizes, whole or real: its weights, and draws from it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.theory.support import Peak, SizeRange, Support, peak_edges, top_edges

Seed = int | np.random.Generator | None
_NARROW_ALPHA = -4  # from here down, the law is a hump less than half as wide as its centre


@dataclass(frozen=True)
class SizeLaw(ABC):
    """P(n) ∝ n^-(α+1) e^(-βn) from ``xmin`` to ``xmax``, with the paper's α and β ≥ 0.

    Its methods are named as in `scipy.stats`.
    """

    continuous: ClassVar[bool]
    alpha: float
    beta: float
    xmin: float = 1
    xmax: float = np.inf

    @property
    def size_range(self) -> SizeRange:
        """The sizes that the law allows."""
        return SizeRange(self.xmin, self.xmax, self.continuous)

    @property
    def is_pareto(self) -> bool:
        """Whether it is a pure power law on all the real numbers from xmin on."""
        return self.continuous and self.beta == 0 and self.xmax == np.inf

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
        if self.alpha > _NARROW_ALPHA or self.beta == 0:
            return None
        return Peak(-self.alpha / self.beta - self.xmin, np.sqrt(-self.alpha) / self.beta)

    @cached_property
    def _mode(self) -> float:
        """The size of the largest weight."""
        if self.beta == 0:
            return self.xmax if self.alpha < -1 else self.xmin
        return min(max(self.xmin, -(self.alpha + 1) / self.beta), self.xmax)

    def _log_weight(self, n: Floats) -> Floats:
        """ln P(n) less its largest value."""
        return -(self.alpha + 1) * np.log(n / self._mode) - self.beta * (n - self._mode)

    def logpmf(self, k: ArrayLike) -> Floats:
        """ln P(n = k) or, for real sizes, the logarithm of the density."""
        n = np.asarray(k, dtype=float)
        outside = (n < self.xmin) | (n > self.xmax) | np.isinf(n)
        if not self.continuous:
            outside |= n > np.floor(n)
        with np.errstate(over="ignore"):
            logs = self._log_weight(np.clip(n, self.xmin, 1e250)) - np.log(self._total)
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
        """Exact draws, by rejection under a staircase.

        Whole sizes come as integers, unless one heights 2^63.
        """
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
        as_integers = not self.continuous and np.all(draws < 2.0**63)
        return (draws.astype(np.int64) if as_integers else draws)[()]

    def quadrature(self) -> Support:
        """Points and weights with which the mean of a smooth f(n) is ``weights @ f(points)``."""
        points, weights = self.size_range.support(self._peak)
        return Support(points, weights * np.exp(self._log_weight(points)) / self._total)
