"""The growing systems to simulate."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import (
    Distinct,
    Members,
    Section,
    Shared,
    within,
)

Model = Literal["yule", "barabasi_albert"]


class Yule(Section):
    members: Members
    added: Annotated[list[Annotated[int, within(1, 10)]], Distinct]
    links: Annotated[list[Annotated[int, within(1, 10)]], Distinct]
    replicates: Annotated[int, within(3, 200)]


@dataclass(frozen=True)
class Parameters:
    """``parameter`` is the balls added for each urn, or the links that each node brings."""

    model: Model
    parameter: int
    members: int
    replicates: int
    tail_from: int


@experiment(Yule, tables=("distribution", "summary"), keys=("model", "parameter", "members", "low"))
def yule(y: Yule, shared: Shared) -> Iterator[Batch[Parameters]]:
    models: dict[Model, list[int]] = {"yule": y.added, "barabasi_albert": y.links}
    for model, values in models.items():
        for value in values:
            balls = y.members * 2 * value
            yield Batch(
                f"{model}{value}",
                Parameters(model, value, y.members, y.replicates, shared.tail_from),
                seconds=1e-7 * balls * y.replicates,
                megabytes=2e-5 * balls,
            )
