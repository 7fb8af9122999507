"""What Eq. (5) is on any range of sizes, whole or real."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.theory.size_law import SizeLaw
from stablesize.theory.support import Peak, Support

_NARROW_ALPHA = -4  # from here down, the law is a hump less than half as wide as its centre


@dataclass(frozen=True)
class PaperLaw(SizeLaw):
    """P(n) ∝ n^-(α+1) e^(-βn) from ``xmin`` to ``xmax``, with the paper's α and β ≥ 0."""

    alpha: float
    beta: float
    xmin: float = 1
    xmax: float = np.inf

    @property
    def is_pareto(self) -> bool:
        """Whether it is a pure power law on all the real numbers from xmin on."""
        return self.continuous and self.beta == 0 and self.xmax == np.inf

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

    def quadrature(self) -> Support:
        """Points and weights with which the mean of a smooth f(n) is ``weights @ f(points)``."""
        points, weights = self.size_range.support(self._peak)
        return Support(points, weights * np.exp(self._log_weight(points)) / self._total)
