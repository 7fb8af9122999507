"""The size of the gas, and the length of its runs.

It is Kac's gas, in which a collision rotates the velocities of two particles by ``angle``, in
radians. In a round, the particles collide once each.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import Members, Section, Shared, within


class Gas(Section):
    """The config section ``gas``."""

    particles: Members
    angle: Annotated[float, within(0.05, 1.5)]
    rounds: Annotated[int, within(1, 1e5)]
    replicates: Annotated[int, within(5, 200)]

    def problems(self) -> Iterator[str]:
        """Yield a problem if there are too few rounds for the velocities to become Gaussian.

        A round multiplies their excess kurtosis by 1 − sin²(2·angle)/2, so the minimum leaves at
        most e^−10 of it.
        """
        # With fewer rounds the gas has not relaxed, and the checks would report a bug.
        if self.rounds < (minimum := math.ceil(20 / math.sin(2 * self.angle) ** 2)):
            yield f"gas.rounds should be at least {minimum} at this gas.angle (got {self.rounds})"


@dataclass(frozen=True)
class Parameters:
    """Independent gases, in each of which ``particles`` collide at ``angle`` for so many rounds."""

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
def gas(section: Gas, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield the single batch of the gas."""
    p = Parameters(**section.model_dump())
    seconds = 6e-8 * p.particles * (p.rounds + 10) * p.replicates
    yield Batch("all", p, seconds, megabytes=1e-4 * p.particles)
