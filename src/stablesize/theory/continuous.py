"""Eq. (5) on the real numbers, and the growth rates that it implies."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats, tail_sums
from stablesize.theory.maxent import solve_for_sizes
from stablesize.theory.paper_law import PaperLaw
from stablesize.theory.size_law import SizeLaw
from stablesize.theory.support import SizeRange, between, interval, real_edges


def upper_gamma(order: float, x: ArrayLike) -> Floats:
    """Γ(order, x) for x > 0 and any real order; SciPy's covers positive orders only."""
    lower = np.asarray(x, dtype=float)[..., None]
    t, weights = interval(1e-16 * min(1.0, float(lower.min())), 700.0)
    return ((lower + t) ** (order - 1) * np.exp(-lower - t)) @ weights


class ContinuousLaw(PaperLaw):
    """The law of real sizes. Its `pmf` is a density."""

    continuous = True

    def _weight_between(self, lows: Floats, highs: Floats) -> Floats:
        points, weights = between(lows, highs)
        return (weights * np.exp(self._log_weight(points))).sum(axis=-1)

    @cached_property
    def _pieces(self) -> tuple[Floats, Floats]:
        """Edges between which the density is smooth, and the weight beyond each."""
        decay = np.arange(4, 760, 4) / self.beta if self.beta else None
        edges = real_edges(self.xmin, self.xmax, self._peak, decay)
        weights = np.append(self._weight_between(edges[:-1], edges[1:]), 0)
        return edges, tail_sums(weights)

    @property
    def _total(self) -> float:
        return self.xmin / self.alpha if self.is_pareto else self._pieces[1][0]

    def sf(self, k: ArrayLike) -> Floats:
        """The probability of a size above ``k``."""
        if self.is_pareto:
            return (np.maximum(k, self.xmin) / self.xmin) ** -self.alpha
        edges, beyond = self._pieces
        x = np.clip(np.asarray(k, dtype=float), edges[0], edges[-1])
        above = np.minimum(np.searchsorted(edges, x), len(edges) - 1)
        return (self._weight_between(x, edges[above]) + beyond[above]) / beyond[0]

    def _integral(self, alpha: float, rate: ArrayLike) -> Floats:
        """∫ n^-(alpha+1) e^(-rate·n) dn from xmin to infinity."""
        if alpha > 0 and not np.any(rate):
            return np.full(np.shape(rate), float(self.xmin) ** -alpha / alpha)
        z = np.maximum(np.asarray(rate, dtype=float), 1e-100)
        return z**alpha * upper_gamma(-alpha, self.xmin * z)

    def growth_density(self, deviation: ArrayLike, variance: float) -> Floats:
        """The aggregate density of g − m, when an urn of size n has Var g = ``variance`` / n.

        With z = β + (g−m)² / (2·variance) it is ∝ z^(α−1/2) Γ(1/2−α, xmin·z), if there is no xmax.
        """
        z = self.beta + np.asarray(deviation, dtype=float) ** 2 / (2 * variance)
        total = self._integral(self.alpha, self.beta) * np.sqrt(2 * np.pi * variance)
        return self._integral(self.alpha - 0.5, z) / total


def continuous_law(
    mean: float,
    mean_log: float,
    xmin: float = 1.0,
    xmax: float = np.inf,
    near: SizeLaw | None = None,
) -> ContinuousLaw:
    """The maximum-entropy density with this mean and mean logarithm."""
    means = mean / xmin, mean_log - np.log(xmin)  # in units of xmin, nothing overflows
    support = SizeRange(1.0, xmax / xmin, True).support_for(*means)
    start = (near.alpha, near.beta * xmin) if near else None
    alpha, beta, _ = solve_for_sizes(*support, *means, start)
    return ContinuousLaw(alpha, beta / xmin, xmin, xmax)
