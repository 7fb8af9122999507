"""The base class of the finite-size approximations, which are defined by a survival function.

They approximate the stationary size distribution of finitely many *members*, which are urns or the
nodes of a network. The size n is a number of balls or links, and so has an upper bound.
"""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from stablesize.base.arrays import Floats
from stablesize.theory.size_distribution import SolvedDistribution

LOG_ZERO = -745.0  # its exponential is the smallest positive double
# At large sizes one step of the survival function is lost in rounding. So a probability is the mean
# over a window, which reaches at least this share of the size to either side.
_RELATIVE_WINDOW = 1e-7


def interpolate_survival(nodes: Floats, log_survival: Floats, x: Floats) -> Floats:
    """Return a survival function at ``x``, from its logarithm at the sizes ``nodes``.

    The interpolation is by monotone cubics (PCHIP), which cannot overshoot. It is in ln(1 + size),
    where a power law is nearly a straight line. A logarithm of `LOG_ZERO` or less stands for a
    probability of 0.
    """
    with np.errstate(over="ignore"):  # a slope near 0 overflows harmlessly
        interpolant = PchipInterpolator(np.log1p(nodes), log_survival)
        logs = interpolant(np.log1p(x))
    return np.where(logs > LOG_ZERO, np.exp(logs), 0.0)


class BoundedDistribution(SolvedDistribution):
    """The distribution of the sizes from 1 to ``bound``, among ``members`` urns or nodes."""

    members: int
    bound: int

    @abstractmethod
    def _survival(self, k: Floats) -> Floats:
        """Return P(n > k) for 0 ≤ k < ``bound``, interpolated smoothly between the integers."""

    def _survival_anywhere(self, k: Floats) -> Floats:
        """Return `_survival` extended to any k: it is 1 up to size 0, and 0 from the bound on."""
        values = np.where(np.isnan(k), np.nan, k <= 0)
        inside = (k > 0) & (k < self.bound)
        if inside.any():
            values[inside] = np.minimum(self._survival(k[inside]), 1)
        return values

    def sf(self, k: ArrayLike) -> Floats:
        """Return the survival function, P(n > k)."""
        return self._survival_anywhere(np.floor(np.asarray(k, dtype=float)))[()]

    def pmf(self, k: ArrayLike) -> Floats:
        """Return P(n = k), as the slope of the survival function in a window around k − 1/2.

        For all but very large sizes the window is from k − 1 to k, and the result is exact.
        """
        n = np.asarray(k, dtype=float)
        to_nearer_end = np.minimum(n, self.bound - n)
        half_width = np.maximum(0.5, _RELATIVE_WINDOW * to_nearer_end)
        before = self._survival_anywhere(n - 0.5 - half_width)
        after = self._survival_anywhere(n - 0.5 + half_width)
        mass = np.maximum((before - after) / (2 * half_width), 0)
        is_fraction = n > np.floor(n)
        return np.where(is_fraction, 0.0, mass)[()]

    @cached_property
    def largest(self) -> int:
        """The median of the largest size, if the members are taken as independent.

        It is the k with (1 − P(n > k))^members = 1/2, which Brent's method finds in ln k.
        """
        wanted_survival = -math.expm1(-math.log(2) / self.members)

        def log_ratio(log_size: float) -> float:
            survival = self._survival_anywhere(np.exp([log_size])).item()
            return math.log(survival / wanted_survival + 1e-9)  # finite where the survival is 0

        if log_ratio(0) <= 0:
            return 1
        log_size = brentq(log_ratio, 0, math.log(self.bound + 1), xtol=1e-5)
        return math.ceil(math.exp(log_size))
