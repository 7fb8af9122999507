"""The systems whose urns are followed one by one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from stablesize.replication.engine.experiment import Batch, experiment, label
from stablesize.replication.engine.schema import Distinct, Mean, Section, Share, Shared, within
from stablesize.replication.experiments.effort import BurnIn, Span, urn_seconds


class Point(Section):
    mean: Mean
    turnover: Share


class Growth(Section):
    points: Annotated[list[Point], Distinct]
    urns: Annotated[int, within(1000, 1e7)]
    burn_in: BurnIn
    span: Span
    steps: Annotated[int, within(20, 1e4)]
    smallest: Annotated[int, within(2, 1e6)]


@dataclass(frozen=True)
class Parameters:
    mean: float
    turnover: float
    q: float
    urns: int
    burn_in: float
    span: float
    steps: int
    smallest: int


def cuts_around(smallest: int) -> list[int]:
    """The least size whose growth rate counts is our choice. These are the ones that are tried."""
    return sorted({1, smallest // 2, smallest, 2 * smallest})


@experiment(
    Growth,
    tables=("by_size", "aggregate", "summary", "cuts"),
    keys=("E", "turnover", "q", "urns", "low", "deviation", "smallest"),
)
def growth(g: Growth, shared: Shared) -> Iterator[Batch[Parameters]]:
    for point in g.points:
        process = (point.mean, point.turnover, shared.q)
        yield Batch(
            label(mean=point.mean, turnover=point.turnover),
            Parameters(*process, g.urns, g.burn_in, g.span, g.steps, g.smallest),
            seconds=(g.burn_in + g.span) * urn_seconds(g.urns, *process) + 4e-7 * g.urns * g.steps,
            megabytes=2e-4 * g.urns,
        )
