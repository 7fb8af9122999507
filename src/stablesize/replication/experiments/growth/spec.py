"""The systems whose urns are followed one by one.

Their growth rates are the data of Figure 4. A system has a mean size, a growth probability q and a
turnover, the share of the lost balls that leave because their whole urn exits. A relaxation time is
the number of steps over which it forgets its initial state.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.engine.experiment import Batch, experiment, label
from stablesize.replication.engine.schema import Distinct, Mean, Section, Share, Shared, within
from stablesize.replication.experiments.run_length import BurnIn, Span, urn_seconds


class GrowthPoint(Section):
    """An entry of ``growth.points``."""

    mean: Mean
    turnover: Share


class Growth(Section):
    """The config section ``growth``."""

    points: Annotated[list[GrowthPoint], Distinct]
    urns: Annotated[int, within(1000, 1e7)]
    burn_in: BurnIn
    span: Span
    steps: Annotated[int, within(20, 1e4)]
    smallest: Annotated[int, within(2, 1e6)]


@dataclass(frozen=True)
class Parameters:
    """One system, of which so many single ``steps`` are measured, spread evenly over ``span``.

    ``burn_in`` and ``span`` are in relaxation times. Growth rates are pooled from size
    ``smallest``.
    """

    mean: float
    turnover: float
    q: float
    urns: int
    burn_in: float
    span: float
    steps: int
    smallest: int


def minimum_sizes_around(smallest: int) -> list[int]:
    """Return the minimum sizes to pool growth rates from, to show the effect of that choice."""
    return sorted({1, smallest // 2, smallest, 2 * smallest})


_POINT = "E turnover q urns case"
_SHAPE = "tent_aggregate tent_individual distance_paper distance_general"
TABLES = {
    "by_size": Columns(
        keys=f"{_POINT} low",
        ragged="low",
        statistical="sigma variance_over_exact change",
        uncompared={Reason.NO_ERROR: "size count sigma_exact"},
    ),
    "aggregate": Columns(
        keys=f"{_POINT} deviation",
        statistical="P",
        uncompared={Reason.NO_ERROR: "P_paper P_general P_curve_fit"},
    ),
    "histogram": Columns(
        keys=f"{_POINT} deviation",
        statistical="P",
        uncompared={Reason.NO_ERROR: "P_curve_fit P_gaussian warning"},
    ),
    "summary": Columns(
        keys=f"{_POINT} smallest",
        statistical="exiting_size median_size omega variance_over_exact variance_over_printed",
        around_zero=_SHAPE,
        uncompared={
            Reason.NO_ERROR: "alpha beta warning",
            Reason.OF_A_CURVE: "curve_fit_bulk_ratio",
        },
    ),
    "cuts": Columns(
        keys=f"{_POINT} smallest",
        ragged="smallest",
        around_zero=_SHAPE,
        uncompared={Reason.NO_ERROR: "alpha beta", Reason.OF_A_CURVE: "curve_fit_bulk_ratio"},
    ),
}


@experiment(Growth, tables=TABLES, one_job=False)
def growth(sweep: Growth, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for each point."""
    for point in sweep.points:
        process = (point.mean, point.turnover, shared.q)
        p = Parameters(*process, sweep.urns, sweep.burn_in, sweep.span, sweep.steps, sweep.smallest)
        seconds = (p.burn_in + p.span) * urn_seconds(p.urns, *process) + 4e-7 * p.urns * p.steps
        yield Batch(label(mean=p.mean, turnover=p.turnover), p, seconds, megabytes=2e-4 * p.urns)
