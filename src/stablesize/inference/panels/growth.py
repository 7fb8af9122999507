"""Growth rates by class of size: how their spread falls with size, and what shape they have.

The paper predicts that the spread falls with the size n as n^−ω with ω = 0.5, and that the growth
rates within a class are Gaussian. The rival shape is the tent of the Laplace law.
"""

import math
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.quantiles import Z_99
from stablesize.inference.panels.deviations import growth_deviations
from stablesize.inference.panels.histories import Pairs

FEWEST_CHANGES = 40  # in a class
_FEWEST_MOVES = 20  # changes in a class that are not 0
_FEWEST_IN_PERIOD = 5  # changes from which a period's common growth is taken
_LEAST_SIZE = 5  # where the doubling classes start
_NARROWEST = 1e-12  # a smaller spread is only rounding
_WIDEST = 0.6  # with a wider spread members die out by chance, and the survivors' spread is biased
_FINE_ENOUGH = 2  # balls. With less spread a shape is that of whole numbers, and tells nothing.


class GrowthClass(NamedTuple):
    """The changes that start at the sizes from ``low`` to ``high``.

    ``size`` is the geometric mean of those sizes. ``deviations`` has the growth rate of each
    change, less what its period and its class have in common, and ``members`` has its member.
    """

    low: int
    high: int
    size: float
    deviations: Floats
    members: Ints

    @property
    def changes(self) -> int:
        """The number of changes."""
        return len(self.deviations)

    @property
    def spread(self) -> float:
        """The standard deviation of the growth rates."""
        return float(self.deviations.std())

    @property
    def scaled(self) -> Floats:
        """The deviations in units of the spread."""
        return self.deviations / self.spread

    @property
    def shows_shape(self) -> bool:
        """Whether the changes are large enough to have a shape."""
        return self.spread * self.size >= _FINE_ENOUGH

    @property
    def shape(self) -> str | None:
        """The likelier of "Gaussian" and "tent", or None if the changes are too small."""
        if not self.shows_shape:
            return None
        return _likelier_shape(_tent_log_ratios(self.deviations))


class GrowthBySize(NamedTuple):
    """``shape`` holds within the classes, and ``pooled_shape`` for all of them thrown together.

    Either is None if the test cannot tell. ``scaled`` has the growth rates behind ``shape``, each
    in units of its class's spread.
    """

    classes: list[GrowthClass]
    omega: float | None
    omega_se: float
    shape: str | None
    pooled_shape: str | None
    scaled: Floats


def growth_by_size(pairs: Pairs, floor: float = 0) -> GrowthBySize:
    """Measure ω and test the shape of the growth rates, on the survivors among ``pairs``.

    ``floor`` is the size below which members leave the sample.
    """
    classes = [each for each in _growth_classes(pairs) if _is_unbiased(each, floor)]
    omega, omega_se = _omega(classes)

    tested = [each for each in classes if each.shows_shape]
    if not tested:
        return GrowthBySize(classes, omega, omega_se, None, None, scaled=np.zeros(0))
    members = np.concatenate([each.members for each in tested])
    ratios_within = np.concatenate([_tent_log_ratios(each.deviations) for each in tested])
    ratios_pooled = _tent_log_ratios(np.concatenate([each.deviations for each in tested]))
    return GrowthBySize(
        classes,
        omega,
        omega_se,
        shape=_vuong_test(ratios_within, members),
        pooled_shape=_vuong_test(ratios_pooled, members),
        scaled=np.concatenate([each.scaled for each in tested]),
    )


def _growth_classes(pairs: Pairs) -> list[GrowthClass]:
    """The survivors in the classes 5 to 9, 10 to 19 and so on, where they have enough changes."""
    pairs = pairs.where((pairs.after > 0) & (pairs.before >= _LEAST_SIZE))
    changes_in_period = np.bincount(pairs.period)
    pairs = pairs.where(changes_in_period[pairs.period] >= _FEWEST_IN_PERIOD)

    size_class = np.log2(pairs.before / _LEAST_SIZE).astype(np.int64)
    changes = np.bincount(size_class)
    moves = np.bincount(size_class, pairs.after != pairs.before)
    has_enough = (changes >= FEWEST_CHANGES) & (moves >= _FEWEST_MOVES)
    if not has_enough.any():
        return []
    kept = has_enough[size_class]
    pairs = pairs.where(kept)
    size_class = size_class[kept]
    deviations = growth_deviations(pairs, size_class)

    classes = []
    for index in np.flatnonzero(has_enough).tolist():
        rows = size_class == index
        low = _LEAST_SIZE * 2**index
        size = math.exp(np.log(pairs.before[rows]).mean())
        classes.append(GrowthClass(low, 2 * low - 1, size, deviations[rows], pairs.member[rows]))
    return classes


def _is_unbiased(growth_class: GrowthClass, floor: float) -> bool:
    """Whether the survivors of a class show its true spread.

    They do not if its members often die out, or if it is within two spreads of the ``floor``, so
    that they often leave the sample. A class without any spread shows nothing.
    """
    spread = growth_class.spread
    is_clear_of_floor = growth_class.low >= floor * (1 + 2 * spread)
    return _NARROWEST < spread <= _WIDEST and is_clear_of_floor


def _omega(classes: list[GrowthClass]) -> tuple[float | None, float]:
    """ω and its standard error, by least squares of y = ln spread on x = ln size.

    Every class weighs the same. With x and y centred, the slope is −ω = Σ w y with w = x / Σ x².
    A change of z spreads, in a class of m changes, has the influence (z² − 1) / 2m on that class's
    y, and w times that on the slope. The error is that of the summed influences or, if it is
    larger, the usual one from the scatter of the classes about the line.
    """
    if len(classes) < 2:
        return None, math.nan
    x = np.log([each.size for each in classes])
    y = np.log([each.spread for each in classes])
    x -= x.mean()
    y -= y.mean()
    weights = x / (x @ x)
    slope = float(weights @ y)

    influences = [
        weight * (each.scaled**2 - 1) / (2 * each.changes)
        for weight, each in zip(weights, classes, strict=True)
    ]
    members = [each.members for each in classes]
    sampling_error = _clustered_error(np.concatenate(influences), np.concatenate(members))

    degrees_of_freedom = max(len(classes) - 2, 1)
    scatter_error = np.linalg.norm(y - slope * x) / math.sqrt(degrees_of_freedom * (x @ x))
    return -slope, max(sampling_error, float(scatter_error))


def _tent_log_ratios(values: Floats) -> Floats:
    """For each value, its log density under the best Laplace law less that under the best Gaussian.

    The Laplace law is centred on the median, and its scale is the mean distance from there.
    """
    distances = np.abs(values - np.median(values))
    scale = distances.mean()
    log_laplace = -np.log(2 * scale) - distances / scale

    squares = (values - values.mean()) ** 2
    variance = squares.mean()
    log_gaussian = -(np.log(2 * np.pi * variance) + squares / variance) / 2
    return log_laplace - log_gaussian


def _vuong_test(log_ratios: Floats, members: Ints) -> str | None:
    """The shape that Vuong's test prefers at the 1% level, or None if it cannot tell.

    The test sets the sum of the `_tent_log_ratios` against the standard error of that sum.
    """
    error = _clustered_error(log_ratios - log_ratios.mean(), members)
    if abs(log_ratios.sum()) < Z_99 * error:
        return None
    return _likelier_shape(log_ratios)


def _likelier_shape(log_ratios: Floats) -> str:
    return "tent" if log_ratios.sum() > 0 else "Gaussian"


def _clustered_error(terms: Floats, members: Ints) -> float:
    """The standard error of a sum of ``terms`` of mean 0, each of which belongs to a member.

    Independent terms would give √(Σ term²). But one member's terms may be alike, so they are also
    added up by member before they are squared, and the larger error is returned.
    """
    if_independent = np.linalg.norm(terms)
    by_member = np.linalg.norm(np.bincount(members, terms))
    return float(max(if_independent, by_member))


def density_of_scaled(scaled: Floats) -> dict[str, Floats]:
    """A histogram of `GrowthBySize.scaled`, in bins of half a spread around −4 to 4.

    It has the bins' centres ``growth``, the density ``P``, and its Poisson error ``P_se``.
    """
    counts, edges = np.histogram(scaled, np.linspace(-4.25, 4.25, 18))
    per_count = 1 / max(len(scaled), 1) / np.diff(edges)
    centres = (edges[:-1] + edges[1:]) / 2
    return {"growth": centres, "P": counts * per_count, "P_se": np.sqrt(counts) * per_count}
