"""What the laws of finite systems share: a bound on size, and a smooth survival function."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from stablesize.base.arrays import Floats

LOG_ZERO = -745.0  # its exponential is the least positive double


def between_nodes(nodes: Floats, log_survival: Floats, x: Floats) -> Floats:
    """A survival function at ``x``, from its logarithm at ``nodes``, with no overshoot."""
    with np.errstate(over="ignore"):  # a slope of next to nothing is harmless
        logs = PchipInterpolator(np.log1p(nodes), log_survival)(np.log1p(x))
    return np.where(logs > LOG_ZERO, np.exp(logs), 0.0)


class BoundedLaw(ABC):
    """The distribution of whole sizes from 1 to ``bound``, among ``members`` urns or nodes."""

    members: int
    bound: int

    @property
    @abstractmethod
    def mean_log(self) -> float:
        """C, the mean of ln n."""

    @abstractmethod
    def _survival(self, k: Floats) -> Floats:
        """P(n > k) for 0 ≤ k < ``bound``, continued smoothly between the whole numbers."""

    def _above(self, k: Floats) -> Floats:
        """`_survival` for any k: it is 1 up to size 0, and 0 from the bound on."""
        values = np.where(np.isnan(k), np.nan, k <= 0)
        inside = (k > 0) & (k < self.bound)
        if inside.any():
            values[inside] = np.minimum(self._survival(k[inside]), 1)
        return values

    def sf(self, k: ArrayLike) -> Floats:
        """P(n > k)."""
        return self._above(np.floor(np.asarray(k, dtype=float)))[()]

    def cdf(self, k: ArrayLike) -> Floats:
        """P(n ≤ k)."""
        return 1 - self.sf(k)

    def pmf(self, k: ArrayLike) -> Floats:
        """P(n = k)."""
        n = np.asarray(k, dtype=float)
        # At large sizes one step of the survival function is lost in rounding, so take several.
        half_width = np.maximum(0.5, 1e-7 * np.minimum(n, self.bound - n))
        mass = (self._above(n - 0.5 - half_width) - self._above(n - 0.5 + half_width)) / (
            2 * half_width
        )
        return np.where(n > np.floor(n), 0.0, np.maximum(mass, 0))[()]

    @cached_property
    def p1(self) -> float:
        """The share of size 1."""
        return float(self.pmf(1))

    @cached_property
    def largest(self) -> int:
        """The median of the largest size, if the members are taken as independent."""
        share = -math.expm1(-math.log(2) / self.members)

        def excess(log_size: float) -> float:
            return math.log(float(self._above(np.exp([log_size]))[0]) / share + 1e-9)

        if excess(0) <= 0:
            return 1
        return math.ceil(math.exp(brentq(excess, 0, math.log(self.bound + 1), xtol=1e-5)))
