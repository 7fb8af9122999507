"""Eq. (5), the power law with a cutoff: P(n) ∝ n^-(α+1) e^(-βn) on the integers n ≥ xmin."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stablesize.arrays import Floats
from stablesize.errors import StablesizeError
from stablesize.theory.maxent import for_sizes
from stablesize.theory.support import (
    FAR,
    Peak,
    Support,
    head_length,
    integers,
    interval,
    peak_edges,
)

Seed = int | np.random.Generator | None


@dataclass(frozen=True)
class CutoffLaw:
    """The law with the paper's α (the full exponent is α+1) and β ≥ 0.

    Its methods are named as in `scipy.stats`.
    """

    alpha: float
    beta: float
    xmin: int = 1

    @property
    def _peak(self) -> Peak | None:
        """The centre and width of a narrow hump, as offsets from xmin."""
        if self.alpha > -4:
            return None
        return -self.alpha / self.beta - self.xmin, np.sqrt(-self.alpha) / self.beta

    @cached_property
    def _mode(self) -> float:
        return max(self.xmin, -(self.alpha + 1) / self.beta if self.beta else 0.0)

    def _log_weight(self, n: Floats) -> Floats:
        """ln P(n) less its largest value."""
        return -(self.alpha + 1) * np.log(n / self._mode) - self.beta * (n - self._mode)

    def _far_weight(self, n: Floats) -> Floats:
        """The weight of all sizes above each n, where it varies slowly: Euler and Maclaurin."""
        x = n + 0.5
        weight = np.exp(self._log_weight(x))
        slope, bend = -(self.alpha + 1) / x - self.beta, (self.alpha + 1) / x / x
        third = slope**3 + 3 * slope * bend - 2 * bend / x
        correction = weight * (slope / 24 - 7 * third / 5760)
        if self.beta == 0:
            return weight * x / self.alpha + correction
        offsets = np.minimum(x - self.xmin, FAR / 10)
        edges = np.append(offsets, peak_edges(self._peak))
        points, weights = interval(offsets.min(), extra_edges=edges)
        beyond = np.cumsum((weights * np.exp(self._log_weight(self.xmin + points)))[::-1])[::-1]
        return np.maximum(beyond[np.searchsorted(points, offsets)] + correction, 0)

    @cached_property
    def _weight_from(self) -> Floats:
        """The weight of all sizes from xmin + i on, for the first thousands of sizes."""
        n = self.xmin + np.arange(max(2048.0, head_length(self._peak)))
        return np.cumsum(np.append(np.exp(self._log_weight(n)), self._far_weight(n[-1:]))[::-1])[
            ::-1
        ]

    def logpmf(self, k: ArrayLike) -> Floats:
        """ln P(n = k)."""
        n = np.asarray(k, dtype=float)
        logs = self._log_weight(np.clip(n, self.xmin, 1e300)) - np.log(self._weight_from[0])
        return np.where((n < self.xmin) | (n > np.floor(n)), -np.inf, logs)[()]

    def pmf(self, k: ArrayLike) -> Floats:
        """P(n = k)."""
        return np.exp(self.logpmf(k))

    def sf(self, k: ArrayLike) -> Floats:
        """P(n > k)."""
        n = np.floor(np.clip(np.asarray(k, dtype=float), self.xmin - 1, 1e300))
        index, table = n + 1 - self.xmin, self._weight_from
        weight = np.full(n.shape, np.nan)
        weight[index < len(table)] = table[index[index < len(table)].astype(int)]
        if np.any(index >= len(table)):
            weight[index >= len(table)] = self._far_weight(n[index >= len(table)])
        return (weight / table[0])[()]

    def cdf(self, k: ArrayLike) -> Floats:
        """P(n ≤ k)."""
        return 1 - self.sf(k)

    @cached_property
    def _envelope(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Cells of sizes: where each starts, its width, its top weight, its cumulative share."""
        offsets = np.append(2 ** np.arange(-1, 990, 1 / 8), peak_edges(self._peak))
        edges = self.xmin + np.unique(np.floor(np.maximum(offsets, 0)))
        starts, widths = edges[:-1], np.diff(edges)
        tops = self._log_weight(np.clip(self._mode, starts, starts + widths - 1))
        shares = np.cumsum(widths * np.exp(tops - tops.max()))
        return starts, widths, tops, shares / shares[-1]

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Exact draws, by rejection under a staircase. They are integers unless one tops 2^63."""
        random = np.random.default_rng(random_state)
        starts, widths, tops, shares = self._envelope
        draws = np.empty(() if size is None else size)
        missing = np.arange(draws.size)
        while len(missing):
            pick, place, test = random.random((3, len(missing)))
            cell = np.searchsorted(shares, pick, side="right")
            n = starts[cell] + np.floor(place * widths[cell])
            draws.flat[missing] = n
            missing = missing[test >= np.exp(self._log_weight(n) - tops[cell])]
        return (draws.astype(np.int64) if np.all(draws < 2.0**63) else draws)[()]

    def quadrature(self) -> Support:
        """Points and weights with which the mean of a smooth f(n) is ``weights @ f(points)``."""
        points, weights = integers(self.xmin, self._peak)
        return Support(points, weights * np.exp(self._log_weight(points)) / self._weight_from[0])


def support_for(mean: float, mean_log: float, xmin: int) -> Support:
    """The integers from xmin, resolved finely enough for a law with these two means."""
    relative_variance = 2 * (np.log(mean) - mean_log)
    if not relative_variance > 1e-8:
        raise StablesizeError(
            "the sizes differ from each other by less than 0.01%, which is too little for a fit"
        )
    narrow = relative_variance < 0.25
    return integers(xmin, (mean - xmin, mean * np.sqrt(relative_variance)) if narrow else None)


def cutoff_law(mean: float, mean_log: float, xmin: int = 1) -> CutoffLaw:
    """The maximum-entropy law with this mean and mean logarithm; also the likeliest Eq. (5).

    β is 0 when the pure power law with that mean logarithm has no more than that mean.
    """
    alpha, beta, _ = for_sizes(*support_for(mean, mean_log, xmin), mean, mean_log)
    return CutoffLaw(alpha, beta, xmin)
