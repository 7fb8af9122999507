"""Maximum likelihood within a family of laws, for exact sizes and for size classes alike.

Every family here has weights exp(base − slope·statistic), where both arrays depend on a shape ≥ 0.
The slope is solved by Newton's method at each shape, and the shape by a search in its logarithm.
Shape 0 is a law of its own, on the boundary: the pure power law, or for the exponential a flat one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from stablesize.arrays import Floats, Ints
from stablesize.errors import StablesizeError
from stablesize.inference.sample import Sample
from stablesize.theory.support import Span, Support, panels

_LARGEST_EXPONENT = 300.0  # so that squares stay finite
_LARGEST_SHAPE = 1e12


def _expm1(x: Floats) -> Floats:
    return np.expm1(np.minimum(x, _LARGEST_EXPONENT))


@dataclass(frozen=True)
class Family:
    """``terms`` gives the base and the statistic, from v = ln(size / a typical size) and the shape.

    A shape below ``least_shape`` cannot be told from 0. With ``scales_sizes`` the shape is a power
    of the sizes, and the typical size follows it, which keeps the slope near 1.
    """

    terms: Callable[[Floats, float], tuple[Floats, Floats]]
    least_shape: float
    scales_sizes: bool = False


FAMILIES = {
    "power": Family(lambda v, _: (0 * v, v), np.inf),
    "cutoff": Family(lambda v, s: (-s * (_expm1(v) - v), v), 1e-45),
    "exponential": Family(lambda v, s: (-s * _expm1(v), 0 * v), 1e-45),
    "lognormal": Family(lambda v, s: (-s * v * v, v), 1e-12),
    "stretched_exponential": Family(
        lambda v, k: ((k - 1) * v, _expm1(k * v) / k if k else v), 1e-8, True
    ),
}


class Cells(NamedTuple):
    """A quadrature in logarithms, cut into cells that begin at the positions ``starts``."""

    logs: Floats
    log_weights: Floats
    starts: Ints
    cell: Ints

    @classmethod
    def of(cls, supports: list[Support], unbounded: bool) -> "Cells":
        """A cell for each support. An unbounded last one goes on to sizes that no float holds."""
        logs = [np.log(points) for points, _ in supports]
        weights = [np.log(weights) for _, weights in supports]
        if unbounded:
            end = np.log(supports[-1].weights.sum())
            far, widths = panels(end + np.append(0, 1.3 ** np.arange(52.0)))
            logs[-1] = np.append(logs[-1], far)
            weights[-1] = np.append(weights[-1], far + np.log(widths))
        lengths = [len(part) for part in logs]
        cell = np.repeat(np.arange(len(lengths)), lengths)
        return cls(
            np.concatenate(logs), np.concatenate(weights), np.cumsum([0, *lengths[:-1]]), cell
        )

    def split(self, exponents: Floats) -> tuple[Floats, Floats, float]:
        """Under weights e^exponents: ln P(cell), P(point | cell), and ln of their sum."""
        logs = exponents + self.log_weights
        tops = np.maximum.reduceat(logs, self.starts)
        weights = np.exp(logs - tops[self.cell])
        sums = np.add.reduceat(weights, self.starts)
        masses = tops + np.log(sums)
        total = float(np.logaddexp.reduce(masses))
        return masses - total, weights / sums[self.cell], total

    def means(self, within: Floats, values: Floats) -> Floats:
        """The mean of ``values`` in each cell."""
        return np.add.reduceat(within * values, self.starts)


@lru_cache(maxsize=64)
def _cells_of_classes(lows: tuple[float, ...], last: float) -> Cells:
    highs = [*(low - 1 for low in lows[1:]), last]
    supports = [Span(low, high).support() for low, high in zip(lows, highs, strict=True)]
    return Cells.of(supports, last == np.inf)


def cells_of(classes: Sample) -> Cells:
    """A cell for each size class."""
    assert classes.tops is not None
    return _cells_of_classes(tuple(classes.sizes), classes.tops[-1])


class Member(NamedTuple):
    """One law of a family, and ln P of each size or class of the sample."""

    slope: float
    shape: float
    typical: float
    log_chances: Floats


def _root(miss_and_slope: Callable[[float], tuple[float, float]], x: float) -> float:
    """Where a falling function is 0, by Newton's steps, or by halving if they do not shrink."""
    low, high, last = -np.inf, np.inf, np.inf
    for _ in range(400):
        miss, slope = miss_and_slope(x)
        step = np.clip(miss / max(slope, 1e-200), -1 - abs(x), 1 + abs(x))
        if miss * miss <= 1e-18 * slope or high - low <= 1e-15 * abs(x):
            return x + step if miss * miss <= 1e-18 * slope else x
        low, high = (x, high) if miss > 0 else (low, x)
        if np.isfinite(high - low) and not (low < x + step < high and abs(step) < last / 2):
            step = (low + high) / 2 - x
        x, last = x + step, abs(step)
    raise StablesizeError("no fit exists: the likelihood keeps rising as the exponent grows")


class _Likelihood:
    """That of one sample under one family."""

    def __init__(self, family: Family, sample: Sample, span: Span) -> None:
        self._family, self._shares = family, sample.counts / sample.n
        self._exact, self._slope = sample.tops is None, 2.0
        self._logs = np.log(sample.sizes)
        if self._exact:
            means = sample.mean(sample.sizes), sample.mean(self._logs)
            self._cells = Cells.of([span.support_for(*means)], span.xmax == np.inf)
        else:
            self._cells = cells_of(sample)

    def _centre(self, shape: float) -> float:
        """The logarithm of the typical size."""
        if self._family.scales_sizes and shape > 1e-3:
            return float(logsumexp(shape * self._logs, b=self._shares) / shape)
        return float(self._shares @ self._logs)

    def _excess(self, exponents: Floats, values: Floats, observed: float) -> tuple[float, float]:
        """The law's mean of ``values`` less the data's, and likewise for the variance.

        In a class, the data are taken to be spread as the law has it.
        """
        log_chances, within, _ = self._cells.split(exponents)
        chances, means = np.exp(log_chances), self._cells.means(within, values)
        spreads = self._cells.means(within, (values - means[self._cells.cell]) ** 2)
        if self._exact:
            return float(means[0] - observed), float(spreads[0])
        surplus = chances - self._shares
        variance = surplus @ spreads + chances @ (means - chances @ means) ** 2
        return float(surplus @ means), float(variance)

    def solve(self, shape: float) -> Member:
        """The likeliest law of this shape."""
        centre = self._centre(shape)
        base, statistic = self._family.terms(self._cells.logs - centre, shape)
        own_base, own = self._family.terms(self._logs - centre, shape)
        observed = float(self._shares @ own)
        self._slope = _root(
            lambda slope: self._excess(base - slope * statistic, statistic, observed), self._slope
        )
        log_chances, _, total = self._cells.split(base - self._slope * statistic)
        if self._exact:
            log_chances = own_base - self._slope * own - total
        return Member(self._slope, shape, np.exp(centre), log_chances)

    def score(self, log_shape: float) -> float:
        """The derivative in ln shape, along the ridge of the likeliest slopes."""
        law = self.solve(np.exp(log_shape))

        def exponents(logs: Floats, factor: float) -> tuple[Floats, Floats]:
            base, statistic = self._family.terms(logs - np.log(law.typical), law.shape * factor)
            return base, -law.slope * statistic

        def change(logs: Floats) -> Floats:
            more, less = exponents(logs, 1 + 1e-5), exponents(logs, 1 - 1e-5)
            return (more[0] - less[0] + (more[1] - less[1])) / 2e-5

        logs, observed = self._cells.logs, float(self._shares @ change(self._logs))
        with np.errstate(over="ignore", invalid="ignore"):  # in the variance, which is not used
            return -self._excess(np.add(*exponents(logs, 1)), change(logs), observed)[0]

    def mean(self, law: Member) -> float:
        """The log-likelihood for each item."""
        return float(self._shares @ law.log_chances)


def likeliest_member(name: str, sample: Sample, span: Span) -> Member:
    """The member of a family that best explains ``sample``, all of which lies in ``span``."""
    family = FAMILIES[name]
    likelihood = _Likelihood(family, sample, span)
    boundary = likelihood.solve(0.0)
    if family.least_shape == np.inf:
        return boundary
    score = cache(likelihood.score)
    near, step = -1.0, 1.0 if score(-1.0) > 0 else -1.0
    while (score(far := max(near + step, np.log(family.least_shape))) > 0) == (step > 0):
        if far > np.log(_LARGEST_SHAPE):
            raise StablesizeError("no fit exists: the likelihood keeps rising as the law narrows")
        if far <= np.log(family.least_shape):
            return boundary
        near, step = far, min(1.5 * step, 2.0)
    best = likelihood.solve(np.exp(brentq(score, near, far, xtol=1e-10)))
    return best if likelihood.mean(best) > likelihood.mean(boundary) + 1e-14 else boundary
