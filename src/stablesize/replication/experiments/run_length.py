"""The lengths of the runs of urns and networks, and estimates of their time and memory.

A relaxation time is the number of steps over which a system forgets its initial state. A run
discards its ``burn_in`` and is averaged over its ``span``, both in relaxation times. ``mean`` is
the mean size, ``q`` the growth probability, and ``turnover`` the share of the lost balls that leave
because their whole urn exits. The estimates serve only to plan the jobs, and their constants are
empirical.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator

from stablesize.replication.engine.schema import Section, distinct, within

LARGE_SYSTEM = 10**6  # urns or nodes; the finite-size approximations replace a simulation of them
TAIL_STARTS = (1, 2, 4)  # the start of a tail is a choice, so these multiples of it are tried
BurnIn = Annotated[float, within(4, 1e3)]
Span = Annotated[float, within(5, 1e7)]
ReplicateCount = Annotated[int, within(1, 200)]


def _distinct_sizes(systems: list[Any]) -> list[Any]:
    """Return ``systems``, or raise an error if there are none or two have the same size."""
    distinct([system.size for system in systems])
    return systems


DistinctSizes = AfterValidator(_distinct_sizes)


class Runs(Section):
    """The keys of every config section that runs a system to its stationary state."""

    replicates: ReplicateCount
    burn_in: BurnIn


class SystemEntry(Section):
    """An entry of ``systems``, to which a subclass adds the size.

    Its ``replicates``, if given, override those of the section.
    """

    span: Span
    replicates: ReplicateCount | None = None


@dataclass(frozen=True)
class RunLength:
    """The number and length of the replicates, and the size at which the tail begins.

    ``burn_in`` and ``span`` are in relaxation times.
    """

    replicates: int
    burn_in: float
    span: float
    tail_from: int

    @property
    def relaxations(self) -> float:
        """The total length of all replicates, in relaxation times."""
        return self.replicates * (self.burn_in + self.span)


def relaxation(mean: float, turnover: float, q: float) -> float:
    """Return a rough relaxation time in steps, for planning without the exact solution.

    It is about mean/q at turnover 1, and longer by the factor 1.5·(1 + ln mean) at turnover 0.
    """
    return mean / (q * (turnover + (1 - turnover) / (1.5 * (1 + math.log(mean)))))


def urn_seconds(urns: int, mean: float, turnover: float, q: float) -> float:
    """Return the estimated seconds to simulate urns for one relaxation time."""
    return relaxation(mean, turnover, q) * (4e-6 + 2.5e-7 * math.sqrt(urns * mean))


def link_seconds(
    nodes: int, mean: float, turnover: float, q: float, clustered: bool = False
) -> float:
    """Return the estimated seconds to simulate a network for one relaxation time.

    A step takes a time in proportion to the nodes·mean link ends. It takes longer if the network is
    ``clustered``, so that new partners are sought among the neighbours of neighbours.
    """
    per_link_end = 1.2e-7 * q + (1e-8 if clustered else 1e-9)
    return relaxation(mean, turnover, q) * nodes * mean * per_link_end


def _stored_rows(members: int, mean: float) -> float:
    """Return the estimated rows stored for one run: 500 snapshots times their distinct sizes."""
    return 500 * math.sqrt(members * mean) / 2


def storage_megabytes(members: int, mean: float, replicates: int) -> float:
    """Return the estimated memory to write or read runs: all compressed, and one uncompressed."""
    return _stored_rows(members, mean) * (1e-5 * replicates + 8e-5) + 3 * replicates


def analysis_seconds(members: int, mean: float, replicates: int) -> float:
    """Return the estimated seconds to analyse the runs of one grid point."""
    return 1 + 2e-7 * replicates * _stored_rows(members, mean)
