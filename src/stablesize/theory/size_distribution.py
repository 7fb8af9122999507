"""The two base classes of size distributions.

A `SolvedDistribution` is the stationary state of a process, computed numerically. A
`SizeDistribution` is a member of a parametric family, which can be fitted and sampled. In both, n
is a size, such as the number of balls in an urn.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.theory.support import Peak, SizeRange, peak_edges, top_edges

Seed = int | np.random.Generator | None
MAX_WEIGHTED_SIZE = 1e250  # weights are not evaluated beyond this size, where they could overflow
_ENVELOPE_OCTAVES = 1 / 8  # the width of a piece, over which a power law changes little


def as_integers(draws: Floats) -> Any:
    """Return discrete draws as integers, unless one reaches 2^63. A 0-d array becomes a scalar."""
    if np.all(draws < 2.0**63):
        return draws.astype(np.int64)[()]
    return draws[()]


class SolvedDistribution(ABC):
    """The stationary distribution of a process on the sizes 1, 2, …, exact or approximate."""

    @abstractmethod
    def pmf(self, k: ArrayLike) -> Floats:
        """Return the probability mass function, P(n = k)."""

    @abstractmethod
    def sf(self, k: ArrayLike) -> Floats:
        """Return the survival function, P(n > k)."""

    def cdf(self, k: ArrayLike) -> Floats:
        """Return the cumulative distribution function, P(n ≤ k)."""
        return 1 - self.sf(k)

    @property
    @abstractmethod
    def mean_log(self) -> float:
        """C, the mean of ln n."""

    @cached_property
    def p1(self) -> float:
        """The share of size 1."""
        return float(self.pmf(1))


class _Envelope(NamedTuple):
    """A piecewise constant upper bound on the weights. Each array has an entry for each piece."""

    starts: Floats
    widths: Floats
    log_heights: Floats
    cumulative_shares: Floats  # of the area under the envelope


class SizeDistribution(ABC):
    """A unimodal distribution of discrete or continuous sizes from ``xmin`` to ``xmax``.

    A subclass is a frozen dataclass. It gives the weight w(n) of each size, and their total, so
    that P(n) = w(n) / total. The methods are named as in `scipy.stats`.
    """

    continuous: bool
    xmin: float
    xmax: float

    @abstractmethod
    def _log_weight(self, n: Floats) -> Floats:
        """Return ln w(n), the logarithm of the unnormalised probability of each size."""

    @property
    @abstractmethod
    def _total(self) -> float:
        """The sum or integral of the weights."""

    @abstractmethod
    def sf(self, k: ArrayLike) -> Floats:
        """Return the survival function, P(n > k)."""

    @cached_property
    def _mode(self) -> float:
        """The size of the largest weight."""
        return self.xmin

    @property
    def _peak(self) -> Peak | None:
        """The peak of the distribution if it is narrow, and otherwise None."""
        return None

    @property
    def size_range(self) -> SizeRange:
        """The sizes that the distribution allows."""
        return SizeRange(self.xmin, self.xmax, self.continuous)

    def starting_at(self, xmin: float) -> Self:
        """Return the distribution with the same parameters, for the sizes from ``xmin`` on."""
        return replace(cast(Any, self), xmin=xmin)

    def cdf(self, k: ArrayLike) -> Floats:
        """Return the cumulative distribution function, P(n ≤ k)."""
        return 1 - self.sf(k)

    def logpmf(self, k: ArrayLike) -> Floats:
        """Return ln P(n = k) or, for continuous sizes, the logarithm of the density."""
        n = np.asarray(k, dtype=float)
        impossible = (n < self.xmin) | (n > self.xmax) | np.isinf(n)
        if not self.continuous:
            impossible |= n > np.floor(n)
        with np.errstate(over="ignore"):
            log_weights = self._log_weight(np.clip(n, self.xmin, MAX_WEIGHTED_SIZE))
        return np.where(impossible, -np.inf, log_weights - np.log(self._total))[()]

    def pmf(self, k: ArrayLike) -> Floats:
        """Return P(n = k) or, for continuous sizes, the density."""
        return np.exp(self.logpmf(k))

    def _envelope_edges(self) -> Floats:
        """Return edges evenly spaced in ln(n − xmin), and closer at a narrow peak and near xmax.

        They bound the pieces of the envelope from which `rvs` draws. Without an xmax they end at
        about 2^660·xmin for continuous sizes, and at about xmin + 2^990 for discrete ones.
        """
        if self.continuous:
            length = self.xmax - self.xmin
            offsets = np.append(0, self.xmin * 2 ** np.arange(-30, 660, _ENVELOPE_OCTAVES))
        else:
            length = self.xmax - self.xmin + 1
            offsets = 2 ** np.arange(-1, 990, _ENVELOPE_OCTAVES)
        offsets = np.concatenate([offsets, peak_edges(self._peak), top_edges(length)])
        offsets = np.clip(offsets, 0, length)
        if not self.continuous:
            offsets = np.floor(offsets)
        return np.unique(self.xmin + offsets)

    @cached_property
    def _envelope(self) -> _Envelope:
        """The envelope for `rvs`. Each piece has the weight of its size nearest to the mode."""
        edges = self._envelope_edges()
        starts = edges[:-1]
        widths = np.diff(edges)
        last_sizes = edges[1:] if self.continuous else edges[1:] - 1
        with np.errstate(over="ignore"):
            log_heights = self._log_weight(np.clip(self._mode, starts, last_sizes))
        areas = np.cumsum(widths * np.exp(log_heights - log_heights.max()))
        return _Envelope(starts, widths, log_heights, areas / areas[-1])

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Draw independent sizes exactly, by rejection sampling.

        A piece of the envelope is chosen by its area, and a size n uniformly within it. That size
        is accepted with the probability w(n) / height, and is otherwise drawn again.
        """
        random = np.random.default_rng(random_state)
        envelope = self._envelope
        draws = np.empty(() if size is None else size)
        pending = np.arange(draws.size)
        while len(pending):
            for_piece, for_size, for_acceptance = random.random((3, len(pending)))
            piece = np.searchsorted(envelope.cumulative_shares, for_piece, side="right")
            offsets = for_size * envelope.widths[piece]
            if not self.continuous:
                offsets = np.floor(offsets)
            sizes = envelope.starts[piece] + offsets
            draws.flat[pending] = sizes
            acceptance = np.exp(self._log_weight(sizes) - envelope.log_heights[piece])
            pending = pending[for_acceptance >= acceptance]
        return draws[()] if self.continuous else as_integers(draws)
