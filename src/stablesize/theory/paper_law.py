"""What Eq. (5) is on any range of sizes, whole or real."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats, capped_expm1
from stablesize.theory.smooth_law import SmoothLaw
from stablesize.theory.support import Peak, Support

_NARROW_ALPHA = -4  # from here down, the law is a hump less than half as wide as its centre


@dataclass(frozen=True)
class PaperLaw(SmoothLaw):
    """P(n) ∝ n^-(α+1) e^(-βn) from ``xmin`` to ``xmax``, with the paper's α and β ≥ 0."""

    alpha: float
    beta: float
    xmin: float = 1
    xmax: float = np.inf

    @property
    def _peak(self) -> Peak | None:
        """For α < 0 this is a gamma law, of mean −α/β and standard deviation √(−α)/β."""
        if self.alpha > _NARROW_ALPHA or self.beta == 0:
            return None
        return Peak(-self.alpha / self.beta - self.xmin, np.sqrt(-self.alpha) / self.beta)

    @cached_property
    def _mode(self) -> float:
        """The slope of ln P vanishes at n = −(α+1)/β. Outside the range, the nearer end counts."""
        if self.beta == 0:
            return self.xmax if self.alpha < -1 else self.xmin
        return min(max(self.xmin, -(self.alpha + 1) / self.beta), self.xmax)

    def _log_weight(self, n: Floats) -> Floats:
        return -(self.alpha + 1) * np.log(n / self._mode) - self.beta * (n - self._mode)

    def log_weight_at(self, log_sizes: Floats) -> Floats:
        log_ratios = log_sizes - np.log(self._mode)
        return -(self.alpha + 1) * log_ratios - self.beta * self._mode * capped_expm1(log_ratios)

    def _far_integral(self, start: ArrayLike) -> Floats:
        """Only a pure power law has weight so far out. Its integral from x is x·w(x)/α."""
        if self.beta > 0:
            return np.zeros(np.shape(start))
        return self._weight(start) * np.asarray(start) / self.alpha

    def quadrature(self) -> Support:
        """Points and weights with which the mean of a smooth f(n) is ``weights @ f(points)``."""
        points, weights = self.size_range.support(self._peak)
        return Support(points, weights * self._weight(points) / self._total)
