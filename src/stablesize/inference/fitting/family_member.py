"""The distribution of any law with a slope and a shape, from its weight alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats, tail_sums
from stablesize.inference.fitting.profile_likelihood import Coordinates, SlopeAndShape, log_weights
from stablesize.inference.fitting.quadrature import FAR_EDGES
from stablesize.theory.smooth_distribution import SmoothDistribution
from stablesize.theory.support import FAR, Peak, between

_GRID = 101  # points in the search for the mode
_ZOOMS = 6  # of that search, each of which makes the grid 50 times finer
_CURVATURE_STEP = 1e-4  # in ln n, the width of the narrowest law that can be fitted
_NARROW_CURVATURE = 4  # from here on, a hump is less than half as wide as its centre


@dataclass(frozen=True)
class FamilyMember(SmoothDistribution):
    """The distribution of ``law`` with these ``coordinates``. Its ln w is concave in ln n."""

    law: SlopeAndShape
    coordinates: Coordinates
    xmin: float
    xmax: float
    continuous: bool

    @cached_property
    def _mode(self) -> float:
        """By a grid search in ln n, which zooms in on its best point."""
        low = self.xmin
        high = min(self.xmax, self.xmin * FAR)
        for _ in range(_ZOOMS):
            sizes = np.geomspace(low, high, _GRID)
            best = int(np.argmax(log_weights(self.law, self.coordinates, np.log(sizes))))
            low = sizes[max(best - 1, 0)]
            high = sizes[min(best + 1, _GRID - 1)]
        return float(sizes[best])

    @cached_property
    def _log_height(self) -> float:
        return float(log_weights(self.law, self.coordinates, np.log(self._mode)))

    def log_weight_at(self, log_sizes: Floats) -> Floats:
        return log_weights(self.law, self.coordinates, log_sizes) - self._log_height

    def _log_weight(self, n: Floats) -> Floats:
        return self.log_weight_at(np.log(n))

    @cached_property
    def _peak(self) -> Peak | None:
        """A hump with the curvature c of −ln w in ln n has the width mode/√c."""
        around = np.log(self._mode) + _CURVATURE_STEP * np.array([-1, 0, 1])
        curvature = -np.diff(self.log_weight_at(around), 2)[0] / _CURVATURE_STEP**2
        if curvature < _NARROW_CURVATURE:
            return None
        return Peak(self._mode - self.xmin, self._mode / np.sqrt(curvature))

    def _integrals_in_logs(self, log_lows: Floats, log_highs: Floats) -> Floats:
        """∫ w dn = ∫ n·w d ln n between these logarithms, by Gauss-Legendre quadrature."""
        log_sizes, widths = between(log_lows, log_highs)
        return (widths * np.exp(log_sizes + self.log_weight_at(log_sizes))).sum(axis=-1)

    def _far_integral(self, start: ArrayLike) -> Floats:
        """By pieces in ln n that grow wider, as the law is all but a power law out there."""
        log_starts = np.log(np.asarray(start, dtype=float))
        edges = np.nanmin(log_starts, initial=np.log(FAR**4)) + FAR_EDGES
        onwards = tail_sums(np.append(self._integrals_in_logs(edges[:-1], edges[1:]), 0))
        next_edge = np.minimum(np.searchsorted(edges, log_starts), len(edges) - 1)
        return self._integrals_in_logs(log_starts, edges[next_edge]) + onwards[next_edge]
