"""The growing systems to simulate."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import Distinct, Members, Section, Shared, within
from stablesize.replication.experiments.growth.spec import growth
from stablesize.replication.experiments.wide_columns import ERRORS

Model = Literal["yule", "barabasi_albert"]


class Yule(Section):
    members: Members
    added: Annotated[list[Annotated[int, within(1, 10)]], Distinct]
    links: Annotated[list[Annotated[int, within(1, 10)]], Distinct]
    replicates: Annotated[int, within(3, 200)]


@dataclass(frozen=True)
class Sizes:
    """``parameter`` is the balls added for each urn, or the links that each node brings."""

    model: Model
    parameter: int
    members: int
    replicates: int
    tail_from: int


@dataclass(frozen=True)
class GrowthRates:
    """Barabási-Albert networks, over the last stretch in which degrees grow by a share ``q``."""

    links: int
    members: int
    replicates: int
    q: float
    smallest: int


Parameters = Sizes | GrowthRates


_POINT = "model parameter members"
TENT_SCORES = ("tent_aggregate", "tent_individual", "tent_lower_flank", "tent_upper_flank")
_TENTS = Columns(keys=f"{_POINT} q smallest", around_zero=" ".join(TENT_SCORES))
TABLES = {
    "predictions": Columns(keys=f"{_POINT} prediction", statistical=" ".join(["alpha", *ERRORS])),
    "distribution": Columns(
        keys=f"{_POINT} low",
        ragged="low",
        exact="high size P_exact",
        statistical="P",
        uncompared={Reason.FROM_COMPARED: "P_maxent P_extended"},
    ),
    "summary": Columns(
        keys=f"{_POINT} tail_from",
        exact="exact_exponent count",
        statistical="exponent tail_exponent",
        uncompared={Reason.NO_ERROR: "distance_maxent distance_exact"},
    ),
    "aggregate": Columns(keys=f"{_POINT} deviation", statistical="P"),
    "growth": _TENTS,
    "tails": Columns(
        keys=f"{_POINT} tail_from", exact="exact_exponent", statistical="tail_exponent"
    ),
    "cuts": _TENTS,
}


@experiment(Yule, tables=TABLES)
def yule(y: Yule, shared: Shared) -> Iterator[Batch[Parameters]]:
    models: dict[Model, list[int]] = {"yule": y.added, "barabasi_albert": y.links}
    for model, values in models.items():
        for value in values:
            balls = y.members * 2 * value
            yield Batch(
                f"{model}{value}",
                Sizes(model, value, y.members, y.replicates, shared.tail_from),
                seconds=1e-7 * balls * y.replicates,
                megabytes=2e-5 * balls,
            )
    for links in y.links:
        ends, smallest = y.members * 2 * links, growth.settings(shared).smallest
        yield Batch(
            f"growth_rates{links}",
            GrowthRates(links, y.members, y.replicates, shared.q, smallest),
            seconds=1e-7 * ends * y.replicates,
            megabytes=2e-5 * ends,
        )
