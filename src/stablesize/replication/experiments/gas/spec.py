"""The size of the gas, and the length of its runs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import Members, Section, Shared, within


class Gas(Section):
    particles: Members
    angle: Annotated[float, within(0.05, 1.5)]
    rounds: Annotated[int, within(1, 1e5)]
    replicates: Annotated[int, within(5, 200)]

    def problems(self) -> Iterator[str]:
        # With fewer rounds the start is not forgotten, and the checks would report a bug.
        if self.rounds < (least := math.ceil(20 / math.sin(2 * self.angle) ** 2)):
            yield f"gas.rounds should be at least {least} at this gas.angle (got {self.rounds})"


@dataclass(frozen=True)
class Parameters:
    particles: int
    angle: float
    rounds: int
    replicates: int


_POINT = "particles angle rounds"
TABLES = {
    "distribution": Columns(
        keys=f"{_POINT} velocity",
        exact="P_exact",
        statistical="P",
        uncompared={Reason.FROM_COMPARED: "P_maxent"},
    ),
    "shocks": Columns(keys=f"{_POINT} speed", statistical="spread"),
    "summary": Columns(
        keys=_POINT,
        exact="energy count",
        statistical="beta",
        around_zero="multiplier distance_exact",
    ),
}


@experiment(Gas, tables=TABLES)
def gas(g: Gas, shared: Shared) -> Iterator[Batch[Parameters]]:
    yield Batch(
        "all",
        Parameters(g.particles, g.angle, g.rounds, g.replicates),
        seconds=6e-8 * g.particles * (g.rounds + 10) * g.replicates,
        megabytes=1e-4 * g.particles,
    )
