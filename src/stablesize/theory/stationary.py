"""The exact stationary distribution of infinitely many urns; docs/exact-solution.md derives it.

The size n of an urn is its number of balls, and E is its mean. In one iteration a ball leaves 0, 1
or 2 balls, with the mean m. It leaves none with probability p0, and two with probability p2. An urn
exits, or is emptied, with probability κ, and an empty urn restarts with one ball. Unless m = 1,
the far tail is P(n) ∝ n^-(α+1)·e^(−βn). The *turnover* is the share of the removed balls that leave
by exit. At the *critical* turnover m = 1, and above it m > 1 and β = 0.

The generating function G obeys 1 − G(s) = S(1−s) / T. Here S(u) = Σ_t (1−κ)^t g_t(u) is the *orbit
sum*, in which g_t applies g(u) = m·u − p2·u² t times, and T = S(1) is the mean lifetime of an urn.
`Process` gives them as ``orbit_sum`` and ``lifetime``, S/T as ``damped_means``, and m − 1 as
``drift``.

Probabilities are coefficients of a power series in s. Cauchy's formula gives coefficient n of a
series F as the mean of F(s)/s^n over a circle around 0. Here the circles lie just inside the radius
of convergence e^β, and the coefficients are found *exponentially tilted*, which means multiplied by
e^(βn). That way an exponential tail keeps its digits.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.theory.orbit import Complexes
from stablesize.theory.process import Process
from stablesize.theory.size_distribution import SolvedDistribution
from stablesize.theory.support import interval

# With finitely many points on the circle, each coefficient is aliased by e^−damping times a later
# one. More damping means a smaller circle, which amplifies rounding.
_FOURIER_DAMPING = 32.0
_EULER_DAMPING = 18.0

_ALWAYS_TABULATED = 1024  # sizes up to here always come from a Fourier transform
_SHORTEST_TABLE = 64
_POINTS_PER_COEFFICIENT = 4  # only the first quarter of a transform is kept; rounding spoils more

_EULER_TERMS = 160
_EULER_AVERAGED = 24  # the last terms, over which partial sums are averaged

_CRITICAL_DRIFT = 1e-11  # a smaller |m − 1|, relative to κ, counts as 0


def _euler_weights() -> Floats:
    """Return the signed weight of each term of an alternating series in Euler summation.

    That method averages the last partial sums with binomial weights. So each of the last terms
    counts by the weight of the partial sums that include it.
    """
    binomial = [math.comb(_EULER_AVERAGED, i) for i in range(_EULER_AVERAGED)]
    weights = np.ones(_EULER_TERMS)
    weights[-_EULER_AVERAGED:] -= np.cumsum(binomial) / 2**_EULER_AVERAGED
    weights[1::2] *= -1
    weights[0] = 0.5  # every other term stands for its complex conjugate too
    return weights


_EULER_WEIGHTS = _euler_weights()


@dataclass(frozen=True)
class StationaryDistribution(SolvedDistribution):
    """The distribution of urn sizes at the start of an iteration."""

    process: Process
    # The Fourier transforms made so far, by their number of points and by `cumulative`.
    _transforms: dict[tuple[int, bool], Floats] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @cached_property
    def mean_log(self) -> float:
        """C, the mean of ln n. By Frullani's integral it is ∫ (e^−x − G(e^−x)) dx / x."""
        # The integrand is at most E, and falls as e^−x, so next to nothing lies beyond these ends.
        x, weights = interval(1e-13 / self.process.mean, 40.0)
        u = -np.expm1(-x)
        integrand = (self.process.damped_means(u) - u) / x
        return float(weights @ integrand)

    @cached_property
    def p1(self) -> float:
        """The share of urns of size 1: G'(0), from Cauchy's formula on a small circle."""
        points = 16
        radius = 0.1  # the error from aliasing is below radius ** points
        s = radius * np.exp(2j * np.pi * np.arange(points) / points)
        coefficient = np.mean(self.process.orbit_sum(1 - s) / s).real
        return float(-coefficient / self.process.lifetime)

    @property
    def tail_alpha(self) -> float:
        """The α of the far tail, −ln(1−κ) / ln(1 + |m−1|), or infinity at the critical turnover."""
        process = self.process
        if abs(process.drift) < _CRITICAL_DRIFT * process.exit:
            return math.inf
        return -math.log1p(-process.exit) / math.log1p(abs(process.drift))

    @property
    def tail_beta(self) -> float:
        """The β of the far tail: ln(p0/p2) below the critical turnover, and 0 from there on."""
        if self.process.drift >= 0 or math.isinf(self.tail_alpha):
            return 0.0
        return math.log1p(-self.process.drift / self.process.p2)  # because p0 = p2 − drift

    @property
    def mean_square(self) -> float:
        """The mean of n², E·(1 + 2(1−κ)·p2 / (1 − (1−κ)m²)). From (1−κ)m² = 1 on it is infinite."""
        process = self.process
        stay = 1 - process.exit
        square_decay = 1 - stay * (1 + process.drift) ** 2
        if square_decay <= 0:
            return math.inf
        return process.mean * (1 + 2 * stay * process.p2 / square_decay)

    @cached_property
    def paper_turnover(self) -> float:
        """The turnover μ as the paper defines it, with exiting urns of the median size.

        It is x/(x + δ), where x = κ·median/E, and δ is the probability that a ball vanishes when
        its urn shrinks.
        """
        # The median is sought among all sizes below 64, and four sizes to a doubling beyond.
        large_sizes = np.floor(2 ** np.arange(6, 20, 0.25))
        sizes = np.concatenate([np.arange(1, 64), large_sizes])
        sizes = sizes[sizes <= 2 * self.process.mean]  # the median is below twice the mean
        median = sizes[np.argmax(self.cdf(sizes) >= 0.5)]
        by_exit = self.process.exit * median / self.process.mean
        return float(by_exit / (by_exit + self.process.shrink))

    def pmf(self, k: ArrayLike) -> Floats:
        """Return the probability mass function, P(n = k)."""
        n = np.asarray(k, dtype=float)
        possible = (n >= 1) & (n == np.floor(n)) & np.isfinite(n)
        values = np.where(np.isnan(n), np.nan, 0.0)
        values[possible] = self._coefficients(n[possible], cumulative=False)
        return values[()]

    def sf(self, k: ArrayLike) -> Floats:
        """Return the survival function, P(n > k)."""
        n = np.floor(np.asarray(k, dtype=float))
        inside = (n >= 1) & np.isfinite(n)
        values = np.where(np.isnan(n), np.nan, n < 1)
        values[inside] = self._coefficients(n[inside], cumulative=True)
        return values[()]

    def _series(self, log_s: ArrayLike, cumulative: bool) -> Complexes:
        """Evaluate at s = exp(``log_s``) the series whose coefficient k ≥ 1 is P(n = k).

        That series is G(s) − 1. If ``cumulative``, the coefficients are P(n > k) instead, and the
        series is (1 − G(s)) / (1 − s).
        """
        u = -np.expm1(log_s)  # 1 − s
        u[u == 0] = 1e-100  # at s = 1 the second series is 0/0, and this gives its limit
        one_minus_g = self.process.orbit_sum(u) / self.process.lifetime
        return one_minus_g / u if cumulative else -one_minus_g

    def _coefficients(self, n: Floats, cumulative: bool) -> Floats:
        """Return the coefficients ``n`` of `_series`, each by the cheaper of the two methods.

        The methods are a table from one Fourier transform, and Euler summation for each size.
        """
        if not len(n):
            return n
        # The cost is in values of the series. A table needs at least two for each size up to the
        # largest, and Euler summation needs its terms for each size that is asked for.
        is_large = n > _ALWAYS_TABULATED
        table_is_cheaper = 2 * n.max() < _EULER_TERMS * np.count_nonzero(is_large)
        from_table = ~is_large | table_is_cheaper

        tilted = np.empty(len(n))
        if from_table.any():
            rows = n[from_table].astype(int)
            table = self._tilted_by_fourier(int(rows.max()), cumulative)
            tilted[from_table] = table[rows]
        tilted[~from_table] = self._tilted_by_euler(n[~from_table], cumulative)
        return np.clip(tilted * np.exp(-self.tail_beta * n), 0, 1)

    def _tilted_by_fourier(self, last: int, cumulative: bool) -> Floats:
        """Return all tilted coefficients from 0 to ``last``, by one fast Fourier transform.

        Its N points lie on the circle of radius e^(β − damping/N). Half of them are enough, because
        the coefficients are real. The transform gives tilted coefficient n times e^(−damping·n/N).
        """
        length = 2 ** max(last, _SHORTEST_TABLE).bit_length()
        points = _POINTS_PER_COEFFICIENT * length
        if (points, cumulative) not in self._transforms:
            half_circle = np.arange(points // 2 + 1)
            log_s = self.tail_beta - (_FOURIER_DAMPING + 2j * np.pi * half_circle) / points
            transform = np.fft.irfft(self._series(log_s, cumulative))
            self._transforms[points, cumulative] = transform[:length].copy()
        damped = self._transforms[points, cumulative][: last + 1]
        return damped * np.exp(_FOURIER_DAMPING * np.arange(last + 1) / points)

    def _tilted_by_euler(self, n: Floats, cumulative: bool) -> Floats:
        """Return the tilted coefficient at each ``n`` separately, by Euler summation.

        With the 2n points s_j = exp(β + (−damping/2 + iπj)/n), Cauchy's formula for the series F is

            e^(damping/2) / n · (F(s_0)/2 − Re F(s_1) + Re F(s_2) − …).

        The terms alternate, so Euler's method finds the sum from the first of them.
        """
        j = np.arange(_EULER_TERMS)
        log_s = self.tail_beta + (-_EULER_DAMPING / 2 + 1j * np.pi * j) / n[:, None]
        terms = self._series(log_s, cumulative).real  # a row for each size
        return terms @ _EULER_WEIGHTS * np.exp(_EULER_DAMPING / 2) / n
