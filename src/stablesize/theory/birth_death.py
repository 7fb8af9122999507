"""The birth-death model: the stationary distribution of urn sizes in the limit of small steps.

The size n of an urn is its number of balls. Each ball gives birth at a rate b and dies at a rate d.
Each urn *exits* at a rate κ, which means that it loses all its balls at once, and an empty urn
restarts with one ball. This is the limit of the paper's process as its growth probability q → 0,
and the randomly killed birth-death process of Reed and Hughes (Phys. Rev. E 66, 067103, 2002).

With α = κ/|b − d|, θ the smaller of b/d and d/b, and β = ln(d/b) if d > b and 0 otherwise, the
distribution has two parameters, and is

    P(n) ∝ e^(−βn) ∫₀¹ y^(n−1) ((1 − y) / (1 − θy))^α dy.

Unless b = d, its far tail is P(n) ∝ n^-(α+1)·e^(−βn). The *weight* of a size is its probability
before normalisation.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.theory.birth_death_kernel import log_weights
from stablesize.theory.log_grid import LogGrid
from stablesize.theory.size_distribution import MAX_WEIGHTED_SIZE, SizeDistribution


@dataclass(frozen=True)
class BirthDeathDistribution(SizeDistribution):
    """The stationary distribution of the birth-death model, from ``xmin`` to ``xmax``.

    ``drift`` is (b − d)/b and ``exit`` is κ/b. Large sizes need all the digits of both. It is the
    log-series distribution if ``exit`` is 0, which needs a drift below 0, and the Yule-Simon
    distribution if ``drift`` is 1.
    """

    continuous = False
    drift: float
    exit: float
    xmin: float = 1
    xmax: float = np.inf

    @classmethod
    def of(
        cls, shape: float, growth: float, xmin: float = 1, xmax: float = np.inf
    ) -> "BirthDeathDistribution":
        """Return the distribution with this `shape` and `growth`."""
        return cls(1 - (1 - shape) / growth, shape / growth, xmin, xmax)

    @property
    def shape(self) -> float:
        """The shape parameter κ/(κ + d), which lies between 0 and 1.

        It is the turnover: the share of all lost balls that are lost by exit, and not by death.
        """
        return self.exit / (self.exit + (1 - self.drift))

    @property
    def growth(self) -> float:
        """The growth parameter b/(κ + d). From 1 on, the mean over all sizes is infinite."""
        return 1 / (self.exit + (1 - self.drift))

    @cached_property
    def alpha(self) -> float:
        """The exponent α of the far tail, κ/|b − d|."""
        return self.exit / abs(self.drift) if self.drift else math.inf

    @cached_property
    def beta(self) -> float:
        """The cutoff rate β of the far tail: ln(d/b) if d > b, and otherwise 0."""
        return math.log1p(-self.drift) if self.drift < 0 else 0.0

    @property
    def edge(self) -> str | None:
        """The name of the special case on the boundary of the family, or None in its interior."""
        if self.exit == 0:
            return "log-series"
        return "Yule-Simon" if self.drift == 1 else None

    @property
    def mean(self) -> float:
        """The mean of the sizes from xmin to xmax.

        Without an xmax it follows from the balance of the balls in these urns. They lose
        (exit − drift)·mean, and gain xmin for each urn that arrives. As many urns arrive as
        leave, by exit or by a death at size xmin.
        """
        if self.xmax < np.inf:
            sizes, weights = self.size_range.support()
            return float(weights @ (sizes * np.exp(self._log_weight(sizes))))
        if self.drift >= self.exit:
            return math.inf
        leaving = (1 - self.drift) * float(self.pmf(self.xmin)) + self.exit
        return self.xmin * leaving / (self.exit - self.drift)

    def _log_integrals(self, firsts: Floats, counts: Floats) -> Floats:
        """Return the log-weight of ``counts`` consecutive sizes from each of ``firsts``.

        The factor e^(−β·first) is left out. The kernel takes |b − d| and κ in units of the larger
        of b and d.
        """
        larger_rate = max(1.0, 1 - self.drift)  # of b and d, in units of b
        gap = abs(self.drift) / larger_rate
        return log_weights(firsts, counts, gap, self.exit / larger_rate, self.beta)

    @cached_property
    def _log_normaliser(self) -> float:
        """The log-weight of all sizes from xmin to xmax, without the factor e^(−β·xmin)."""
        count = self.xmax - self.xmin + 1.0
        return self._log_integrals(np.array([float(self.xmin)]), np.array([count]))[0]

    @property
    def _total(self) -> float:
        """The total weight, 1. `_log_weight` is normalised, since the raw weights can underflow."""
        return 1.0

    def log_probabilities(self, firsts: Floats, counts: Floats) -> Floats:
        """Return the log-probability of ``counts`` consecutive sizes from each of ``firsts``.

        For example, a first size of 5 and a count of 3 give ln P(5 ≤ n ≤ 7). A count may be
        infinite.
        """
        cutoff = self.beta * (firsts - self.xmin)
        return self._log_integrals(firsts, counts) - self._log_normaliser - cutoff

    def _log_weight(self, n: Floats) -> Floats:
        """Return ln P(n). Among many sizes the integral, being smooth in ln n, is interpolated."""
        logs = np.where(np.isnan(n), np.nan, -np.inf)
        within = n <= MAX_WEIGHTED_SIZE
        if within.any():
            sizes, index = np.unique(n[within], return_inverse=True)
            grid = LogGrid(sizes)
            at_nodes = self._log_integrals(grid.nodes, np.ones(len(grid.nodes)))
            cutoff = self.beta * (sizes - self.xmin)
            at_sizes = grid.interpolate(at_nodes) - self._log_normaliser - cutoff
            logs[within] = at_sizes[index]
        return logs

    def sf(self, k: ArrayLike) -> Floats:
        """Return P(n > k), as the probability of the range of sizes from k + 1 to xmax.

        `log_weights` sums a range of any width as a geometric series under its integral.
        """
        first = np.floor(np.asarray(k, dtype=float)) + 1
        values = np.where(first <= self.xmin, 1.0, 0.0)
        values[np.isnan(first)] = np.nan
        inside = (first > self.xmin) & (first <= min(self.xmax, MAX_WEIGHTED_SIZE))
        firsts, index = np.unique(first[inside], return_inverse=True)
        values[inside] = np.exp(self.log_probabilities(firsts, self.xmax - firsts + 1))[index]
        return np.minimum(values, 1)[()]
