"""The urns whose next size is computed.

They are single urns of the given ``sizes``, for Figure 2. A ball attracts another with probability
q, and ``exit_rate`` is the probability that the urn loses all its balls. The turnover is the share
of the lost balls that leave in that way, and not singly by shrinking. ``qs`` are the values of q at
which the paper's correction for urns of size 1, Eq. (7), is computed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from stablesize.replication.engine.columns import Columns
from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import Distinct, Mean, Q, Section, Share, Shared, within


class OneStep(Section):
    """The config section ``one_step``."""

    sizes: Annotated[list[Annotated[int, within(2, 200)]], Distinct]
    exit_rate: Share
    q: Q
    mean: Mean
    qs: Annotated[list[Q], Distinct]


@dataclass(frozen=True)
class Balanced:
    """The parameters of Figure 2, in which shrinking and exit together remove what growth adds."""

    sizes: list[int]
    exit_rate: float
    q: float


@dataclass(frozen=True)
class FixedShrinking:
    """Parameters for varying the exit rate, while shrinking alone balances growth."""

    sizes: list[int]
    exit_rate: float
    qs: list[float]
    q: float


@dataclass(frozen=True)
class Calibrated:
    """Parameters for varying the turnover, with shrink and exit rates that keep the mean size."""

    sizes: list[int]
    mean: float
    q: float


Parameters = Balanced | FixedShrinking | Calibrated


TABLES = {
    "balanced_distribution": Columns(keys="n q exit next", exact="shrink mean P"),
    "balanced_entropy": Columns(keys="n q exit", exact="shrink entropy"),
    "distribution": Columns(keys="n q exit next", exact="P"),
    "entropy": Columns(keys="n q exit", exact="entropy"),
    "ratio": Columns(keys="q", exact="ratio"),
    "calibrated": Columns(keys="n E q turnover", exact="shrink exit entropy"),
    "maximal": Columns(keys="n E q turnover", exact="entropy largest_entropy"),
}


@experiment(OneStep, tables=TABLES)
def one_step(step: OneStep, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for each of the three ways to vary the exit rate."""
    yield Batch("balanced", Balanced(step.sizes, step.exit_rate, step.q), seconds=1)
    yield Batch("all", FixedShrinking(step.sizes, step.exit_rate, step.qs, shared.q), seconds=1)
    yield Batch("calibrated", Calibrated(step.sizes, step.mean, shared.q), seconds=1)
