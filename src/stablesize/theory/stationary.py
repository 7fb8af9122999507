"""The exact stationary law of infinitely many urns; docs/exact-solution.md derives it.

Its generating function G obeys 1 − G(s) = S(1−s) / T, with S the orbit sum and T = S(1).
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.theory.orbit import Complexes
from stablesize.theory.process import Process
from stablesize.theory.support import interval

_DAMPING = 32.0  # a coefficient is aliased by e^-_DAMPING times a later one
_TABLE = 1024  # sizes up to here always come from a Fourier transform
_AVERAGED = 24  # Euler's method averages this many partial sums
_TERMS = 160
_TAPER = np.concatenate(
    [
        np.ones(_TERMS - _AVERAGED),
        1 - np.cumsum([math.comb(_AVERAGED, i) for i in range(_AVERAGED)]) / 2**_AVERAGED,
    ]
)


@dataclass(frozen=True)
class StationaryLaw:
    """The distribution of urn sizes at the start of an iteration."""

    process: Process
    _transforms: dict[tuple[int, bool], Floats] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @cached_property
    def mean_log(self) -> float:
        """C = ∫ (e^−x − G(e^−x)) dx / x, from Frullani's integral for ln n."""
        x, weights = interval(1e-13 / self.process.mean, 40.0)
        u = -np.expm1(-x)
        return float(weights @ ((self.process.orbit_sum(u).real / self.process.lifetime - u) / x))

    @cached_property
    def p1(self) -> float:
        """The share of urns of size 1: G'(0), from Cauchy's formula on a small circle."""
        s = 0.1 * np.exp(2j * np.pi * np.arange(16) / 16)
        return float(-np.mean(self.process.orbit_sum(1 - s) / s).real / self.process.lifetime)

    @property
    def tail_alpha(self) -> float:
        """α of the far tail. It is infinite at the critical turnover."""
        process = self.process
        if abs(process.drift) < 1e-11 * process.exit:
            return math.inf
        return -math.log1p(-process.exit) / math.log1p(abs(process.drift))

    @property
    def tail_beta(self) -> float:
        """β of the far tail: ln(p0/p2) below the critical turnover, and 0 from there on."""
        if self.process.drift >= 0 or math.isinf(self.tail_alpha):
            return 0.0
        return math.log1p(-self.process.drift / self.process.p2)

    @property
    def mean_square(self) -> float:
        """The mean of n², which is infinite from (1−κ)m² = 1 on."""
        process = self.process
        stay = 1 - process.exit
        gap = 1 - stay * (1 + process.drift) ** 2
        return process.mean * (1 + 2 * stay * process.p2 / gap) if gap > 0 else math.inf

    @cached_property
    def printed_turnover(self) -> float:
        """μ as the paper defines it, with exiting urns of the median size."""
        sizes = np.unique(np.concatenate([np.arange(1, 64), 2 ** np.arange(6, 20, 0.25) // 1]))
        sizes = sizes[sizes <= 2 * self.process.mean]  # the median is below twice the mean
        median = sizes[np.argmax(self.cdf(sizes) >= 0.5)]
        by_exit = self.process.exit * median / self.process.mean
        return float(by_exit / (by_exit + self.process.shrink))

    def pmf(self, k: ArrayLike) -> Floats:
        """P(n = k)."""
        n = np.asarray(k, dtype=float)
        possible = (n >= 1) & (n == np.floor(n)) & np.isfinite(n)
        values = np.where(np.isnan(n), np.nan, 0.0)
        values[possible] = self._coefficients(n[possible], cumulative=False)
        return values[()]

    def sf(self, k: ArrayLike) -> Floats:
        """P(n > k)."""
        n = np.floor(np.asarray(k, dtype=float))
        inside = (n >= 1) & np.isfinite(n)
        values = np.where(np.isnan(n), np.nan, n < 1)
        values[inside] = self._coefficients(n[inside], cumulative=True)
        return values[()]

    def cdf(self, k: ArrayLike) -> Floats:
        """P(n ≤ k)."""
        return 1 - self.sf(k)

    def _series(self, log_s: ArrayLike, cumulative: bool) -> Complexes:
        """G(s) − 1, or (1 − G(s)) / (1 − s), whose coefficients are P(n > k)."""
        u = -np.expm1(log_s)
        u[u == 0] = 1e-100
        return self.process.orbit_sum(u) / self.process.lifetime / (u if cumulative else -1)

    def _coefficients(self, n: Floats, cumulative: bool) -> Floats:
        """Cauchy's formula, on circles just inside the radius of convergence e^β."""
        if not len(n):
            return n
        # One transform of all sizes is cheaper than many single ones that lie close together.
        dense = n.max() < _TERMS / 2 * np.count_nonzero(n > _TABLE)
        tabled = (n <= _TABLE) | dense
        tilted = np.empty(len(n))
        if tabled.any():
            table = self._tilted_table(int(n[tabled].max()), cumulative)
            tilted[tabled] = table[n[tabled].astype(int)]
        tilted[~tabled] = self._tilted_far(n[~tabled], cumulative)
        return np.clip(tilted * np.exp(-self.tail_beta * n), 0, 1)

    def _tilted_table(self, last: int, cumulative: bool) -> Floats:
        """The coefficients from 0 to ``last``, times e^(βn), by one Fourier transform."""
        points = 4 << max(last, 64).bit_length()
        if (points, cumulative) not in self._transforms:
            log_s = self.tail_beta - (_DAMPING + 2j * np.pi * np.arange(points // 2 + 1)) / points
            transform = np.fft.irfft(self._series(log_s, cumulative))
            self._transforms[points, cumulative] = transform[: points // 4].copy()
        damped = self._transforms[points, cumulative][: last + 1]
        return damped * np.exp(_DAMPING * np.arange(last + 1) / points)

    def _tilted_far(self, n: Floats, cumulative: bool) -> Floats:
        """Single coefficients at any n, times e^(βn).

        With 2n points on the circle Cauchy's formula is an alternating series, whose sum Euler's
        averaging finds from its first terms.
        """
        terms = np.arange(_TERMS)
        damping = 18.0  # balances aliasing against the amplification of rounding
        log_s = self.tail_beta + (-damping / 2 + 1j * np.pi * terms) / n[:, None]
        signs = np.where(terms == 0, 0.5, (-1.0) ** terms)
        return self._series(log_s, cumulative).real @ (signs * _TAPER) * np.exp(damping / 2) / n
