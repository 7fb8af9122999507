"""The urns whose next size is computed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import (
    Distinct,
    Q,
    Section,
    Share,
    Shared,
    within,
)


class OneStep(Section):
    sizes: Annotated[list[Annotated[int, within(2, 200)]], Distinct]
    exit_rate: Share
    qs: Annotated[list[Q], Distinct]


@dataclass(frozen=True)
class Parameters:
    sizes: list[int]
    exit_rate: float
    qs: list[float]
    q: float


@experiment(OneStep, tables=("distribution", "entropy", "ratio"), keys=None)
def one_step(step: OneStep, shared: Shared) -> Iterator[Batch[Parameters]]:
    yield Batch("all", Parameters(step.sizes, step.exit_rate, step.qs, shared.q), seconds=1)
