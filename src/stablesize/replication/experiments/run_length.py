"""How long the runs of urns and networks are, and what they cost."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator

from stablesize.replication.engine.schema import Section, distinct, within

LARGE_SYSTEM = 10**6  # urns or nodes. Their laws stand in for a simulation of so many.
TAIL_STARTS = (1, 2, 4)  # where a tail begins is our choice, so these multiples of it are tried
BurnIn = Annotated[float, within(4, 1e3)]
Span = Annotated[float, within(5, 1e7)]
ReplicateCount = Annotated[int, within(1, 200)]


def _distinct_sizes(systems: list[Any]) -> list[Any]:
    distinct([system.size for system in systems])
    return systems


DistinctSizes = AfterValidator(_distinct_sizes)


class Runs(Section):
    """The keys of every section that runs a system to its stationary state."""

    replicates: ReplicateCount
    burn_in: BurnIn


class SystemEntry(Section):
    """An entry of ``systems``, less its size. Its replicates replace those of the section."""

    span: Span
    replicates: ReplicateCount | None = None


@dataclass(frozen=True)
class RunLength:
    """How long to run, in relaxation times, and the size at which the tail begins."""

    replicates: int
    burn_in: float
    span: float
    tail_from: int

    @property
    def relaxations(self) -> float:
        """The length of all replicates together."""
        return self.replicates * (self.burn_in + self.span)


def relaxation(mean: float, turnover: float, q: float) -> float:
    """A rough relaxation time in steps, for planning without the exact solution."""
    return mean / (q * (turnover + (1 - turnover) / (1.5 * (1 + math.log(mean)))))


def urn_seconds(urns: int, mean: float, turnover: float, q: float) -> float:
    """The cost of one relaxation time."""
    return relaxation(mean, turnover, q) * (4e-6 + 2.5e-7 * math.sqrt(urns * mean))


def link_seconds(
    nodes: int, mean: float, turnover: float, q: float, clustered: bool = False
) -> float:
    """The cost of one relaxation time of a network."""
    per_link_end = 1.2e-7 * q + (1e-8 if clustered else 1e-9)
    return relaxation(mean, turnover, q) * nodes * mean * per_link_end


def _stored_rows(members: int, mean: float) -> float:
    """The rows in the table of one run's sizes: 500 snapshots, with each size that occurs."""
    return 500 * math.sqrt(members * mean) / 2


def storage_megabytes(members: int, mean: float, replicates: int) -> float:
    """The memory for writing or reading runs: all of them compressed, and one in full."""
    return _stored_rows(members, mean) * (1e-5 * replicates + 8e-5) + 3 * replicates


def analysis_seconds(members: int, mean: float, replicates: int) -> float:
    """The cost of analysing the runs of one grid point."""
    return 1 + 2e-7 * replicates * _stored_rows(members, mean)
