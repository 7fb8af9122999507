"""Maximum likelihood within a family of laws, for exact sizes and for size classes alike.

Every family here has weights exp(base − slope·statistic), where both arrays depend on a shape ≥ 0.
The slope is solved by Newton's method at each shape, and the shape by a search in its logarithm.
Shape 0 is a law of its own, on the boundary: the pure power law, or for the exponential a flat one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.cells import LARGEST_EXPONENT, Cells, cells_of
from stablesize.inference.samples.sample import Sample
from stablesize.theory.support import SizeRange

_LARGEST_SHAPE = 1e12
_LEAST_POWER = 1e-3  # below this power, the power mean of the sizes is their geometric mean
_LEAST_GAIN = 1e-14  # in log-likelihood per item, for a shape to beat the boundary


def _expm1(x: Floats) -> Floats:
    return np.expm1(np.minimum(x, LARGEST_EXPONENT))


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


class FamilyFit(NamedTuple):
    """One law of a family, and ln P of each size or class of the sample."""

    slope: float
    shape: float
    typical_size: float
    log_probabilities: Floats


def _newton_root(value_and_slope: Callable[[float], tuple[float, float]], x: float) -> float:
    """Where a falling function is 0. It comes with its downward slope, and starts from ``x``.

    Once the root is bracketed, a Newton step that leaves the bracket or fails to shrink gives way
    to bisection.
    """
    low, high, last_step = -np.inf, np.inf, np.inf
    for _ in range(400):
        value, slope = value_and_slope(x)
        step = np.clip(value / max(slope, 1e-200), -1 - abs(x), 1 + abs(x))
        if value * value <= 1e-18 * slope:
            return x + step
        if high - low <= 1e-15 * abs(x):
            return x
        low, high = (x, high) if value > 0 else (low, x)
        converges = low < x + step < high and abs(step) < last_step / 2
        if np.isfinite(high - low) and not converges:
            step = (low + high) / 2 - x
        x, last_step = x + step, abs(step)
    raise StablesizeError("no fit exists: the likelihood keeps rising as the exponent grows")


class _Likelihood:
    """The likelihood of one sample under one family."""

    def __init__(self, family: Family, sample: Sample, size_range: SizeRange) -> None:
        self._family, self._shares = family, sample.counts / sample.n
        self._exact = not sample.in_classes
        self._slope = 2.0  # each search starts from the slope that the last one found
        self._logs = np.log(sample.sizes)
        if self._exact:
            support = size_range.support_for(*sample.mean_and_mean_log())
            self._cells = Cells.of([support], unbounded=size_range.xmax == np.inf)
        else:
            self._cells = cells_of(sample)

    def _centre(self, shape: float) -> float:
        """The logarithm of the typical size."""
        if self._family.scales_sizes and shape > _LEAST_POWER:
            return float(logsumexp(shape * self._logs, b=self._shares) / shape)
        return float(self._shares @ self._logs)

    def _excess(self, exponents: Floats, values: Floats, observed: float) -> tuple[float, float]:
        """The law's mean of ``values`` less the data's, and likewise for the variance.

        In a class, the data are taken to be spread as the law has it.
        """
        log_probabilities, within, _ = self._cells.split(exponents)
        probabilities, means = np.exp(log_probabilities), self._cells.means(within, values)
        spreads = self._cells.means(within, (values - means[self._cells.cell]) ** 2)
        if self._exact:
            return float(means[0] - observed), float(spreads[0])
        surplus = probabilities - self._shares
        variance = surplus @ spreads + probabilities @ (means - probabilities @ means) ** 2
        return float(surplus @ means), float(variance)

    def solve(self, shape: float) -> FamilyFit:
        """The law of largest likelihood among those of this shape."""
        centre = self._centre(shape)
        base, statistic = self._family.terms(self._cells.logs - centre, shape)
        own_base, own = self._family.terms(self._logs - centre, shape)
        observed = float(self._shares @ own)
        self._slope = _newton_root(
            lambda slope: self._excess(base - slope * statistic, statistic, observed), self._slope
        )
        log_probabilities, _, total = self._cells.split(base - self._slope * statistic)
        if self._exact:
            log_probabilities = own_base - self._slope * own - total
        return FamilyFit(self._slope, shape, np.exp(centre), log_probabilities)

    def score(self, log_shape: float) -> float:
        """The derivative of the profile log-likelihood in ln shape."""
        law = self.solve(np.exp(log_shape))

        def exponents(logs: Floats, factor: float) -> tuple[Floats, Floats]:
            base, statistic = self._family.terms(
                logs - np.log(law.typical_size), law.shape * factor
            )
            return base, -law.slope * statistic

        def change(logs: Floats) -> Floats:
            more, less = exponents(logs, 1 + 1e-5), exponents(logs, 1 - 1e-5)
            return (more[0] - less[0] + (more[1] - less[1])) / 2e-5

        logs, observed = self._cells.logs, float(self._shares @ change(self._logs))
        with np.errstate(over="ignore", invalid="ignore"):  # in the variance, which is not used
            return -self._excess(np.add(*exponents(logs, 1)), change(logs), observed)[0]

    def per_item(self, law: FamilyFit) -> float:
        """The log-likelihood for each item."""
        return float(self._shares @ law.log_probabilities)


def fit_family(name: str, sample: Sample, size_range: SizeRange) -> FamilyFit:
    """The member of a family that best explains ``sample``, all of which lies in ``size_range``."""
    family = FAMILIES[name]
    likelihood = _Likelihood(family, sample, size_range)
    boundary = likelihood.solve(0.0)
    if family.least_shape == np.inf:
        return boundary
    score, least = cache(likelihood.score), np.log(family.least_shape)
    # Walk uphill in ln shape, with growing steps, until the score changes its sign.
    near = -1.0
    rises = score(near) > 0
    step = 1.0 if rises else -1.0
    while True:
        far = max(near + step, least)
        if (score(far) > 0) != rises:
            break
        if far > np.log(_LARGEST_SHAPE):
            raise StablesizeError("no fit exists: the likelihood keeps rising as the law narrows")
        if far <= least:
            return boundary
        near, step = far, min(1.5 * step, 2.0)
    best = likelihood.solve(np.exp(brentq(score, near, far, xtol=1e-10)))
    if likelihood.per_item(best) > likelihood.per_item(boundary) + _LEAST_GAIN:
        return best
    return boundary
