"""The walkers under multiplicative noise, and their exit rates.

In each step the size n of a walker becomes γn + 1, where γ is log-normal and ``sigma`` is the
standard deviation of ln γ. The exit rate is the probability that it restarts at 1 instead.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.engine.experiment import Batch, experiment, label
from stablesize.replication.engine.schema import Distinct, Members, Section, Shared, within


class Noise(Section):
    """The config section ``noise``."""

    walkers: Members
    sigma: Annotated[float, within(0.05, 1)]
    exit_rates: Annotated[list[Annotated[float, within(0, 0.9)]], Distinct]
    steps: Annotated[int, within(10, 1e6)]
    threshold: Annotated[float, within(2, 1e9)]

    def problems(self) -> Iterator[str]:
        # With fewer steps the tail is not filled, and the checks would report a bug.
        if self.steps < (minimum := math.ceil(8 * math.log(self.threshold) / self.sigma**2)):
            yield f"noise.steps should be at least {minimum} for this sigma and threshold"


@dataclass(frozen=True)
class Parameters:
    """Walkers at one exit rate, with the noise ``sigma``. The tail starts at ``threshold``."""

    walkers: int
    sigma: float
    exit_rate: float
    steps: int
    threshold: float


_POINT = "exit sigma walkers"
TABLES = {
    "distribution": Columns(
        keys=f"{_POINT} size",
        ragged="size",
        statistical="P",
        uncompared={Reason.NO_ERROR: "P_maxent P_exact_tail P_curve_fit P_mended"},
    ),
    "aggregate": Columns(keys=f"{_POINT} log_growth", statistical="P"),
    "summary": Columns(
        keys=f"{_POINT} threshold",
        exact="exact_alpha",
        statistical="tail_alpha omega",
        uncompared={
            Reason.NO_ERROR: """maxent_alpha maxent_beta distance_maxent mended_alpha mended_scale
                distance_mended tent_aggregate"""
        },
    ),
    "tails": Columns(keys=f"{_POINT} threshold", exact="exact_alpha", statistical="tail_alpha"),
}


@experiment(Noise, tables=TABLES)
def noise(section: Noise, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for each exit rate."""
    for rate in section.exit_rates:
        p = Parameters(section.walkers, section.sigma, rate, section.steps, section.threshold)
        seconds = 4e-8 * p.walkers * p.steps
        yield Batch(label(exit=rate), p, seconds, megabytes=8e-5 * p.walkers)
