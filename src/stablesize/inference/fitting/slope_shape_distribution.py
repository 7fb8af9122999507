"""The distribution of any `SmoothFamily`, computed numerically from its weight w(n).

The family gives ln w as a function of ln n, at `Coordinates` that hold its two parameters, the
slope and the shape. This module supplies what the base class needs to normalise and sample it: the
mode, the width of a narrow peak, and the integral of the far tail.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats, tail_sums
from stablesize.inference.fitting.profile_likelihood import Coordinates, SlopeShapeWeight
from stablesize.inference.fitting.quadrature import FAR_EDGES
from stablesize.theory.smooth_distribution import SmoothDistribution
from stablesize.theory.support import FAR, Peak, between

_GRID_POINTS = 101  # in the search for the mode
_REFINEMENTS = 6  # of that search, each of which makes the grid 50 times finer
_CURVATURE_STEP = 1e-4  # in ln n, the width of the narrowest distribution that can be fitted
_NARROW_CURVATURE = 4  # from here on, a peak is less than half as wide as its centre


@dataclass(frozen=True)
class SlopeShapeDistribution(SmoothDistribution):
    """The distribution whose P(n) is proportional to ``weight`` at these ``coordinates``.

    Its ln w is concave in ln n, so it has one mode.
    """

    weight: SlopeShapeWeight
    coordinates: Coordinates
    xmin: float
    xmax: float
    continuous: bool

    @cached_property
    def _mode(self) -> float:
        """The size of maximum weight, from a grid in ln n that is refined around its best point."""
        low = self.xmin
        high = min(self.xmax, self.xmin * FAR)
        for _ in range(_REFINEMENTS):
            sizes = np.geomspace(low, high, _GRID_POINTS)
            best = int(np.argmax(self.weight.log_weights(self.coordinates, np.log(sizes))))
            low = sizes[max(best - 1, 0)]
            high = sizes[min(best + 1, _GRID_POINTS - 1)]
        return float(sizes[best])

    @cached_property
    def _log_height(self) -> float:
        """The value of ln w at the mode, which is subtracted so that the maximum weight is 1."""
        return float(self.weight.log_weights(self.coordinates, np.log(self._mode)))

    def log_weight_at(self, log_sizes: Floats) -> Floats:
        return self.weight.log_weights(self.coordinates, log_sizes) - self._log_height

    def _log_weight(self, n: Floats) -> Floats:
        return self.log_weight_at(np.log(n))

    @cached_property
    def _peak(self) -> Peak | None:
        """The position and width of the peak, or None if it is broad.

        The position is measured from xmin. If −ln w has the curvature c in ln n at the mode, the
        width is mode/√c.
        """
        around = np.log(self._mode) + _CURVATURE_STEP * np.array([-1, 0, 1])
        curvature = -np.diff(self.log_weight_at(around), 2)[0] / _CURVATURE_STEP**2
        if curvature < _NARROW_CURVATURE:
            return None
        return Peak(self._mode - self.xmin, self._mode / np.sqrt(curvature))

    def _integrals_in_logs(self, log_lows: Floats, log_highs: Floats) -> Floats:
        """Return ∫ w dn = ∫ n·w d ln n between these values of ln n, by Gauss-Legendre's rule."""
        log_sizes, widths = between(log_lows, log_highs)
        return (widths * np.exp(log_sizes + self.log_weight_at(log_sizes))).sum(axis=-1)

    def _far_integral(self, start: ArrayLike) -> Floats:
        """Return ∫ w dn from each ``start`` to infinity.

        The pieces of the quadrature grow wider in ln n, since the far tail is nearly a power law.
        All starts share those pieces: each is integrated up to the next edge, and the sum of the
        pieces beyond that edge is added.
        """
        log_starts = np.log(np.asarray(start, dtype=float))
        edges = np.nanmin(log_starts, initial=np.log(FAR**4)) + FAR_EDGES
        beyond_edge = tail_sums(np.append(self._integrals_in_logs(edges[:-1], edges[1:]), 0))
        next_edge = np.minimum(np.searchsorted(edges, log_starts), len(edges) - 1)
        return self._integrals_in_logs(log_starts, edges[next_edge]) + beyond_edge[next_edge]
