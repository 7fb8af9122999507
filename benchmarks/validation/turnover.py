"""The coverage of the 95% interval of the implied turnover.

Each system is simulated from its own seed, and its turnover is estimated from one snapshot.
"""

import math
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from stablesize import fit, predict, simulate_network
from stablesize.models.urns import Urns
from stablesize.theory.process import calibrate

HEADER = ["Data", "True μ", "Coverage", "Median estimate", "Median interval", "Scatter of α"]
SYSTEMS = 100
DRAWS = "independent draws"


class Cell(NamedTuple):
    """The system of one row. ``kind`` is "nodes", "urns" or `DRAWS`."""

    kind: str
    members: int
    mean: float
    turnover: float


CASES = [
    *map(Cell._make, product(["nodes"], (1000, 10_000), [6], (0, 0.05, 0.1, 0.25, 0.5))),
    *map(Cell._make, product(["urns"], (1000, 10_000), [10], (0, 0.05, 0.25, 0.5, 1))),
    *map(Cell._make, product([DRAWS], (1000, 10_000), [10], (0, 0.05, 0.25, 0.5, 1))),
]


@cache
def _exact_distribution(mean: float, turnover: float) -> tuple[Any, Any]:
    """Return a grid of sizes, and their probabilities among infinitely many urns.

    The grid has every size up to 1,000, and 50 sizes per decade beyond.
    """
    sizes = np.unique(np.round([*range(1, 1000), *np.geomspace(1e3, 1e12, 451)]))
    above = np.minimum.accumulate(predict(mean, turnover).sf(sizes[:-1]))
    return sizes, -np.diff([1, *above, 0])


def snapshot(cell: Cell, seed: int) -> Any:
    """Return one snapshot as a user would pass it to `fit`: a graph or an array of sizes."""
    if cell.kind == "nodes":
        return simulate_network(cell.members, cell.mean, cell.turnover, seed=seed).to_networkx()
    if cell.kind == DRAWS:
        sizes, shares = _exact_distribution(cell.mean, cell.turnover)
        return np.repeat(sizes, np.random.default_rng(seed).multinomial(cell.members, shares))
    system = Urns(calibrate(cell.mean, cell.turnover), cell.members, seed)
    system.advance(math.ceil(10 * system.relaxation))
    return np.repeat(*system.frequencies())


def row(cell: Cell) -> list[str]:
    """Return the cells of the row for `SYSTEMS` independent systems."""
    first = CASES.index(cell) * SYSTEMS
    fits = [fit(snapshot(cell, seed)) for seed in range(first, first + SYSTEMS)]
    found = [each.implied_turnover() for each in fits]
    intervals = np.array([each.interval for each in found if each.interval])
    covered = np.sum((intervals[:, 0] <= cell.turnover) & (cell.turnover <= intervals[:, 1]))
    estimate = np.median([each.turnover for each in found if each.turnover is not None])
    scatter = np.std([each.alpha for each in fits]) / np.mean([each.alpha_se for each in fits])
    low, high = np.median(intervals, axis=0)
    return [
        f"{cell.members:,} {cell.kind}, E = {cell.mean:g}",
        f"{cell.turnover:g}",
        f"{covered / SYSTEMS:.0%}",
        f"{estimate:.3f}",
        f"{low:.3f} to {high:.3f}",
        f"{scatter:.1f}",
    ]
