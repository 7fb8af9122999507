"""The system whose iterations are followed step by step."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import Mean, Section, Share, Shared, within


class Iteration(Section):
    urns: Annotated[int, within(100, 1e6)]
    mean: Mean
    turnover: Share
    steps: Annotated[int, within(100, 1e6)]


@dataclass(frozen=True)
class Parameters:
    urns: int
    mean: float
    turnover: float
    steps: int
    q: float


TABLES = {
    "totals": Columns(
        keys="E turnover q stage", uncompared={Reason.ONE_RUN: "occupied balls probability"}
    ),
    "urns": Columns(keys="", uncompared={Reason.ONE_RUN: "stage urn size"}),
    "feedback": Columns(keys="urns E q rule step", uncompared={Reason.ONE_RUN: "q_t mean"}),
}


@experiment(Iteration, tables=TABLES)
def iteration(system: Iteration, shared: Shared) -> Iterator[Batch[Parameters]]:
    p = Parameters(system.urns, system.mean, system.turnover, system.steps, shared.q)
    yield Batch("all", p, seconds=4e-7 * p.urns * p.steps, megabytes=2e-4 * p.urns)
