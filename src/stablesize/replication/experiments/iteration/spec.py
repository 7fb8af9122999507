"""The system whose iterations are followed step by step.

They are the data of Figure 7. ``mean`` is the mean size, q the growth probability, and ``turnover``
the share of the lost balls that leave because their whole urn exits. ``steps`` counts whole
iterations.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import Mean, Section, Share, Shared, within


class Iteration(Section):
    """The config section ``iteration``."""

    urns: Annotated[int, within(100, 1e6)]
    mean: Mean
    turnover: Share
    steps: Annotated[int, within(100, 1e6)]


@dataclass(frozen=True)
class Parameters:
    """A system of urns that runs for so many ``steps``."""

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
def iteration(section: Iteration, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield the single batch of the iteration."""
    p = Parameters(**section.model_dump(), q=shared.q)
    yield Batch("all", p, seconds=4e-7 * p.urns * p.steps, megabytes=2e-4 * p.urns)
