"""Growth rates by class of size: how their spread falls with size, and what shape they have.

A growth rate is the paper's: a survivor's size over its size one period before. It is taken
relative to its period's common growth, and its distance from that relative to its period's spread.
So booms, slumps and periods of unequal length are no part of the shape.
"""

import math
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.inference.panels.histories import Pairs

LEAST_SIZE = 5  # where the doubling classes start
FEWEST_CHANGES = 40  # in a class
_FEWEST_MOVES = 20  # changes in a class that are not 0
_FEWEST_IN_PERIOD = 5
_WIDEST = 0.6  # with a wider spread members die out by chance, and the survivors' spread is biased
_OUTLIER = 3  # times the change that nine in ten stay within. For a Gaussian that is 4.9 σ.
_LEAST_OUTLIER = 3  # balls; no smaller change is an outlier, however rare changes are
_FINE_ENOUGH = 2  # balls. With less spread a shape is that of whole numbers, and tells nothing.
_PRIOR_CHANGES = 10  # a period's spread is drawn towards the usual one, as if by so many changes
Z = 2.576  # every test of a panel is at the 1% level
_ROUNDS = 4


class SizeClass(NamedTuple):
    """``size`` is the geometric mean of those from ``low`` to ``high``.

    ``shape`` is the likelier of "Gaussian" and "tent", or None if the changes are too small.
    """

    low: int
    high: int
    size: float
    changes: int
    spread: float
    shape: str | None


class Growth(NamedTuple):
    """``shape`` holds within the classes, and ``pooled_shape`` for all of them thrown together.

    Either is None if the test cannot tell. ``scaled`` has the growth rates behind ``shape``, each
    in units of its class's spread.
    """

    classes: list[SizeClass]
    omega: float | None
    omega_se: float
    shape: str | None
    pooled_shape: str | None
    scaled: Floats


def _means(groups: Ints, values: Floats) -> Floats:
    """For each value, the mean of its group."""
    return (np.bincount(groups, values) / np.maximum(np.bincount(groups), 1))[groups]


def _quantiles(groups: Ints, values: Floats, share: float) -> Floats:
    """For each value, a quantile of its group."""
    parts = np.split(values[np.argsort(groups, kind="stable")], np.cumsum(np.bincount(groups))[:-1])
    found = [np.quantile(part, share, method="nearest") if len(part) else 0 for part in parts]
    return np.array(found)[groups]


def _deviations(pairs: Pairs, group: Ints) -> Floats:
    """Each growth rate less what its period and its class have in common, with outliers cut back.

    The common growth weighs each member by its precision, so it and the spreads are found in turns.
    """
    period, ratios = pairs.period, pairs.after / pairs.before
    common, scale, pull = _quantiles(period, ratios, 0.5), np.ones(len(ratios)), 0 * ratios
    in_period = np.bincount(period)[period]
    for _ in range(_ROUNDS):
        deviations = (ratios / common - 1) / scale
        limit = _OUTLIER * _quantiles(group, np.abs(deviations), 0.9)
        limit = np.maximum(limit, _LEAST_OUTLIER / pairs.before)
        deviations = np.clip(deviations, -limit, limit)
        # A member that weighs much in the common growth has drawn it towards its own.
        of_class = _means(group, deviations)
        found = (deviations - of_class) / np.maximum(1 + of_class, 0.1) / np.sqrt(1 - pull)
        weights = 1 / np.maximum(_means(group, found**2), 1e-30)
        pull = np.minimum(weights / np.bincount(period, weights)[period], 0.9)
        common = common * (
            1 + np.maximum(scale * np.bincount(period, pull * deviations)[period], -0.5)
        )
        squares = np.bincount(period, weights * (found * scale) ** 2)[period]
        scale = np.sqrt((squares + _PRIOR_CHANGES) / (in_period + _PRIOR_CHANGES))
        scale /= np.sqrt(np.mean(scale**2))
    return found


def _tent_gains(values: Floats) -> Floats:
    """ln P of each value under the best Laplace law, less that under the best Gaussian."""
    apart, squares = np.abs(values - np.median(values)), (values - values.mean()) ** 2
    laplace = -np.log(2 * apart.mean()) - apart / apart.mean()
    return laplace + (np.log(2 * np.pi * squares.mean()) + squares / squares.mean()) / 2


def _error_of_sum(terms: Floats, members: Ints) -> float:
    """For terms of mean 0. One member's terms may be alike."""
    return float(max(np.linalg.norm(terms), np.linalg.norm(np.bincount(members, terms))))


def _shape(gains: Floats, members: Ints) -> str | None:
    """By Vuong's test."""
    if not len(gains) or abs(gains.sum()) < Z * _error_of_sum(gains - gains.mean(), members):
        return None
    return "tent" if gains.sum() > 0 else "Gaussian"


def _omega(
    classes: list[SizeClass], rows: list[Ints], deviations: Floats, members: Ints
) -> tuple[float | None, float]:
    """The slope of ln spread on ln size, with every class weighing the same, and its error.

    That is the error of the spreads or, if it is larger, that of their scatter about the line.
    """
    if len(classes) < 2:
        return None, math.nan
    x, y = (
        np.log(each) - np.log(each).mean() for each in np.transpose([c[2:5:2] for c in classes])
    )
    weights, pulls = x / (x @ x), np.zeros(len(deviations))
    for weight, each, own in zip(weights, classes, rows, strict=True):
        pulls[own] = weight * ((deviations[own] / each.spread) ** 2 - 1) / (2 * each.changes)
    slope = float(weights @ y)
    scatter = np.linalg.norm(y - slope * x) / math.sqrt(max(len(x) - 2, 1) * (x @ x))
    return -slope, max(_error_of_sum(pulls, members), float(scatter))


def growth_rates(pairs: Pairs, floor: float = 0) -> Growth:
    """Of the survivors among ``pairs``, in the classes that have enough of them.

    If members leave the sample below ``floor``, a class within two spreads of that is left out.
    """
    pairs = pairs.where((pairs.after > 0) & (pairs.before >= LEAST_SIZE))
    pairs = pairs.where(np.bincount(pairs.period)[pairs.period] >= _FEWEST_IN_PERIOD)
    group = np.log2(pairs.before / LEAST_SIZE).astype(np.int64)
    moved = np.bincount(group, pairs.after != pairs.before)
    kept = ((np.bincount(group) >= FEWEST_CHANGES) & (moved >= _FEWEST_MOVES))[group]
    pairs, group = pairs.where(kept), group[kept]
    deviations = _deviations(pairs, group) if kept.any() else np.zeros(0)

    classes, rows = [], []
    gains, scaled = np.full((2, len(deviations)), np.nan)
    for index in np.unique(group).tolist():
        own = np.flatnonzero(group == index)
        spread, size = float(deviations[own].std()), math.exp(np.log(pairs.before[own]).mean())
        low = LEAST_SIZE << index
        if not 1e-12 < spread <= _WIDEST or low < floor * (1 + 2 * spread):
            continue
        shape = None
        if spread * size >= _FINE_ENOUGH:
            gains[own], scaled[own] = _tent_gains(deviations[own]), deviations[own] / spread
            shape = "tent" if gains[own].sum() > 0 else "Gaussian"
        classes.append(SizeClass(low, 2 * low - 1, size, len(own), spread, shape))
        rows.append(own)
    tested = ~np.isnan(gains)
    members = pairs.member[tested]
    return Growth(
        classes,
        *_omega(classes, rows, deviations, pairs.member),
        shape=_shape(gains[tested], members),
        pooled_shape=_shape(_tent_gains(deviations[tested]), members) if tested.any() else None,
        scaled=scaled[tested],
    )


def density_of_scaled(scaled: Floats) -> dict[str, Floats]:
    """A histogram of `Growth.scaled`: the centres ``growth``, the density P, and its error P_se."""
    counts, edges = np.histogram(scaled, np.arange(-4.25, 4.3, 0.5))
    per_unit = 1 / max(len(scaled), 1) / np.diff(edges)
    centres = (edges[:-1] + edges[1:]) / 2
    return {"growth": centres, "P": counts * per_unit, "P_se": np.sqrt(counts) * per_unit}
