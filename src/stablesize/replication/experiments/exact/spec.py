"""The grids on which the exact solution is computed.

That is the stationary size distribution of infinitely many urns, at a mean size E, a growth
probability q and a turnover, the share of the lost balls that leave because their whole urn exits.
``resolution`` is the number of points on an axis. The explorer is the interactive page
explorer.html.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from stablesize.replication.engine.columns import Columns
from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import Distinct, Section, Share, Shared, within
from stablesize.replication.experiments.urns.spec import urns


class Exact(Section):
    """The config section ``exact``."""

    lowest_mean: Annotated[float, within(1.01, 5)]
    highest_mean: Annotated[float, within(6, 1e4)]
    lowest_turnover: Annotated[float, within(1e-6, 0.1)]
    resolution: Annotated[int, within(3, 300)]
    explorer_means: Annotated[list[Annotated[float, within(1.5, 1000)]], Distinct]
    explorer_turnovers: Annotated[list[Share], Distinct]


@dataclass(frozen=True)
class MeanGrid:
    """A logarithmic grid of mean sizes."""

    lowest_mean: float
    highest_mean: float
    resolution: int
    q: float


@dataclass(frozen=True)
class PlaneGrid(MeanGrid):
    """The grid of mean sizes, crossed with a logarithmic grid of turnovers up to 1."""

    lowest_turnover: float


@dataclass(frozen=True)
class CurveGrid(MeanGrid):
    """The grid of mean sizes at twice the resolution, crossed with the urn sweep's turnovers."""

    turnovers: list[float]


@dataclass(frozen=True)
class ExplorerGrid:
    """The points at which the explorer compares the methods with the exact distribution."""

    means: list[float]
    turnovers: list[float]
    q: float


Parameters = PlaneGrid | CurveGrid | ExplorerGrid


_DESCRIPTION = """C p1 alpha beta tail_alpha tail_beta square
    alpha_plain alpha_corrected alpha_without_ones"""
TABLES = {
    "curves": Columns(keys="E turnover q", exact=_DESCRIPTION),
    "plane": Columns(keys="E turnover q", exact=f"{_DESCRIPTION} distance critical_turnover"),
    "predictions": Columns(
        keys="E turnover q prediction",
        exact="distance ratio_1e3 ratio_1e4 size_ratio_1e3 size_ratio_1e4 critical_turnover",
    ),
    "distribution": Columns(keys="E turnover q size", exact="P P_maxent P_corrected P_extended"),
}


@experiment(Exact, tables=TABLES)
def exact(grid: Exact, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for the plane, one for the curves and one for the explorer.

    The last argument of each `Batch` is its estimated run time in seconds.
    """
    means = (grid.lowest_mean, grid.highest_mean, grid.resolution, shared.q)
    turnovers = urns.settings(shared).turnovers
    yield Batch("plane", PlaneGrid(*means, grid.lowest_turnover), 0.03 * grid.resolution**2)
    yield Batch("curves", CurveGrid(*means, turnovers), 0.02 * grid.resolution * len(turnovers))
    explorer = ExplorerGrid(grid.explorer_means, grid.explorer_turnovers, shared.q)
    yield Batch("explorer", explorer, 0.2 * len(explorer.means) * len(explorer.turnovers))
