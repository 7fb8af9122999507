"""The normalisation and the survival function of a distribution with a smooth weight w(n).

The weight is the probability of size n before normalisation, and ``_mode`` is the size at which it
is largest. For continuous sizes both results are integrals of the weight. For discrete sizes the
first thousands of weights are added one by one, and the rest is an integral with Euler-Maclaurin
corrections.
"""

from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats, tail_sums
from stablesize.theory.size_distribution import MAX_WEIGHTED_SIZE, SizeDistribution
from stablesize.theory.support import Peak, between, continuous_edges, head_length

_MIN_SUMMED = 2048  # discrete sizes whose weights are added one by one
_STEEP_RISE = 0.02  # if ln w rises by more from size to size, an integral cannot replace the sum
_MAX_LOG_CHANGE = 8.0  # of ln w within a piece, which the quadrature still gets to twelve digits
_LOG_UNDERFLOW = -750.0  # a smaller weight is 0 in a double


class SmoothDistribution(SizeDistribution):
    """A distribution whose weight is smooth in the size. A subclass scales its maximum to 1."""

    def log_weight_at(self, log_sizes: Floats) -> Floats:
        """Return ln w as a function of ln n. A subclass can extend it to sizes beyond any float."""
        return self._log_weight(np.exp(log_sizes))

    @abstractmethod
    def _far_integral(self, start: ArrayLike) -> Floats:
        """Return the integral of w from ``start``, which is far out in the tail, to infinity."""

    def _weight(self, n: ArrayLike) -> Floats:
        """Return w(n), the unnormalised probability of each size."""
        return np.exp(self._log_weight(np.asarray(n, dtype=float)))

    @cached_property
    def _summed(self) -> int:
        """The number of discrete sizes, from xmin on, whose weights are added one by one.

        They include a peak that spans only a few sizes. If w still rises steeply at xmax, they are
        all the sizes.
        """
        count = self.xmax - self.xmin + 1
        if self._mode == self.xmax:
            before_last, last = self._log_weight(np.array([self.xmax - 1.0, self.xmax]))
            if last - before_last > _STEEP_RISE:
                return int(count)
        return int(min(count, max(_MIN_SUMMED, head_length(self._peak))))

    def _edges(self) -> Floats:
        """Return edges that cut the range of integration into pieces in which w changes little.

        For discrete sizes that range begins after the `_summed` ones. It ends at the first coarse
        edge from which w underflows. The offset of a `Peak` is counted from the start of the range,
        so it is shifted with that start.
        """
        first = self.xmin
        last = self.xmax
        if not self.continuous:  # a discrete size n stands for the interval from n − ½ to n + ½
            first += self._summed - 0.5
            last += 0.5
        peak = self._peak
        if peak is not None:
            peak = Peak(peak.offset + self.xmin - first, peak.width)
        coarse = continuous_edges(first, last, peak)
        log_weights = np.maximum(self._log_weight(coarse), _LOG_UNDERFLOW)
        coarse = coarse[: np.flatnonzero(log_weights > _LOG_UNDERFLOW).max(initial=0) + 2]
        changes = np.abs(np.diff(log_weights[: len(coarse)]))
        parts = np.floor(changes / _MAX_LOG_CHANGE) + 1  # into which each coarse piece is cut
        positions = np.append(0, np.cumsum(parts))
        return np.interp(np.arange(positions[-1] + 1), positions, coarse)

    def _integrals(self, lows: Floats, highs: Floats) -> Floats:
        """Return the integrals of w from ``lows`` to ``highs``, by Gauss-Legendre quadrature."""
        points, weights = between(lows, highs)
        return (weights * self._weight(points)).sum(axis=-1)

    @cached_property
    def _pieces(self) -> tuple[Floats, Floats]:
        """The `_edges`, and the integral of w from each of them to the last."""
        edges = self._edges()
        return edges, tail_sums(np.append(self._integrals(edges[:-1], edges[1:]), 0))

    def _integral_from(self, start: Floats) -> Floats:
        """Return the integral of w from each ``start`` to the end of the range."""
        edges, onwards = self._pieces
        within = np.clip(start, edges[0], edges[-1])
        next_edge = np.minimum(np.searchsorted(edges, within), len(edges) - 1)
        integral = self._integrals(within, edges[next_edge]) + onwards[next_edge]
        if self.xmax == np.inf:
            integral = integral + self._far_integral(np.clip(start, edges[-1], MAX_WEIGHTED_SIZE))
        return np.where(start < np.inf, integral, np.where(np.isnan(start), np.nan, 0))

    def _euler_maclaurin(self, n: Floats) -> Floats:
        """Return the sum of w over the sizes above n, minus its integral from n + ½.

        This is the Euler-Maclaurin formula in central differences δ, taken at n + ½:
        δw/24 − 17·δ³w/5760. The four weights are those of the sizes from n − 1 to n + 2.
        """
        weights = self._weight(n[..., None] + np.arange(-1.0, 3.0))
        first_difference = weights[..., 2] - weights[..., 1]
        third_difference = weights[..., 3] - weights[..., 0] - 3 * first_difference
        return first_difference / 24 - 17 * third_difference / 5760

    def _sum_above(self, n: Floats) -> Floats:
        """Return the weight of all discrete sizes above each n, for n beyond the summed sizes."""
        correction = self._euler_maclaurin(np.minimum(n, MAX_WEIGHTED_SIZE))
        total = self._integral_from(n + 0.5) + correction
        if self.xmax < np.inf:
            total -= self._euler_maclaurin(np.array(float(self.xmax)))
        return np.maximum(total, 0)

    @cached_property
    def _sums_from(self) -> Floats:
        """The tail sums, in which entry i is the weight of all sizes from xmin + i on."""
        sizes = self.xmin + np.arange(float(self._summed))
        rest = self._sum_above(sizes[-1:]) if sizes[-1] < self.xmax else 0.0
        return tail_sums(np.append(self._weight(sizes), rest))

    @cached_property
    def _total(self) -> float:
        """The integral of w for continuous sizes, or its sum for discrete ones."""
        if self.continuous:
            return float(self._integral_from(np.array(float(self.xmin))))
        return self._sums_from[0]

    def sf(self, k: ArrayLike) -> Floats:
        """Return the survival function, P(n > k)."""
        if self.continuous:
            return (self._integral_from(np.asarray(k, dtype=float)) / self._total)[()]
        n = np.floor(np.maximum(np.asarray(k, dtype=float), self.xmin - 1))
        weight = np.where(n >= self.xmax, 0.0, np.nan)
        index = n + 1 - self.xmin
        is_summed = index < len(self._sums_from)
        weight[is_summed] = self._sums_from[index[is_summed].astype(int)]
        is_far = ~is_summed & (n < self.xmax)
        if is_far.any():
            weight[is_far] = self._sum_above(n[is_far])
        return (weight / self._total)[()]
