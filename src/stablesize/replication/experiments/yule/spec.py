"""The growing systems to simulate.

They are Yule's urns, with ``added`` balls for each new urn, and Barabási-Albert networks, in which
each new node brings so many ``links``. ``members`` is the final number of urns or nodes. The tail
is the sizes from ``tail_from`` on, and growth rates are pooled over the degrees from ``smallest``
on.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import Distinct, Members, Section, Shared, within
from stablesize.replication.experiments.growth.spec import growth
from stablesize.replication.experiments.wide_columns import ERRORS

SystemName = Literal["yule", "barabasi_albert"]


class Yule(Section):
    """The config section ``yule``."""

    members: Members
    added: Annotated[list[Annotated[int, within(1, 10)]], Distinct]
    links: Annotated[list[Annotated[int, within(1, 10)]], Distinct]
    replicates: Annotated[int, within(3, 200)]


@dataclass(frozen=True)
class SizeParameters:
    """Replicates of one growing system, whose final sizes are measured.

    ``parameter`` is the balls added for each new urn, or the links that each new node brings.
    """

    model: SystemName
    parameter: int
    members: int
    replicates: int
    tail_from: int


@dataclass(frozen=True)
class GrowthRateParameters:
    """Barabási-Albert networks, over the last period in which degrees grow by the share ``q``."""

    links: int
    members: int
    replicates: int
    q: float
    smallest: int


Parameters = SizeParameters | GrowthRateParameters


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
def yule(section: Yule, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for the sizes of each system, and one for each network's growth rates."""
    members, replicates = section.members, section.replicates

    def batch(name: str, p: Parameters, per_member: int) -> Batch[Parameters]:
        balls = members * 2 * per_member
        return Batch(name, p, seconds=1e-7 * balls * replicates, megabytes=2e-5 * balls)

    systems: dict[SystemName, list[int]] = {"yule": section.added, "barabasi_albert": section.links}
    for model, values in systems.items():
        for value in values:
            sizes = SizeParameters(model, value, members, replicates, shared.tail_from)
            yield batch(f"{model}{value}", sizes, value)
    smallest = growth.settings(shared).smallest
    for links in section.links:
        rates = GrowthRateParameters(links, members, replicates, shared.q, smallest)
        yield batch(f"growth_rates{links}", rates, links)
