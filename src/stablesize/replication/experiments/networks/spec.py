"""The sweeps of networks over mean degree, turnover and size, and the variants.

Each experiment yields batches, most of which analyse the stored runs of one grid point. The
turnover is the share of the lost link ends whose own node exits, and ``burn_in`` and ``span`` are
the discarded and the averaged part of a run. In the paper's two variants, nodes exit after a fixed
lifetime, or seek a new partner two or three links away with the probability ``clustering``. Their
control is the plain network. In a multigraph two nodes may share several links.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Annotated

from stablesize.base import limits
from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.engine.experiment import Batch, RunList, experiment, label
from stablesize.replication.engine.schema import Distinct, Mean, Share, Shared, within
from stablesize.replication.experiments.networks.network_run import Drawing, NetworkRun, VariantName
from stablesize.replication.experiments.run_length import (
    DistinctSizes,
    RunLength,
    Runs,
    Span,
    SystemEntry,
    analysis_seconds,
    link_seconds,
    storage_megabytes,
)
from stablesize.replication.experiments.run_tables import run_tables

NodeCount = Annotated[int, within(*limits.NODES)]
Turnover = Annotated[float, within(0, limits.NETWORK_TURNOVER)]


def _impossible_degrees(key: str, means: list[float], sizes: list[int]) -> Iterator[str]:
    """Yield a problem for each mean degree that a network of one of these ``sizes`` cannot have."""
    for mean, nodes in product(means, sizes):
        low, high = limits.mean_degree(nodes)
        if not low <= mean <= high:
            yield f"{key} should be from {low:g} to {high:g} for {nodes} nodes (got {mean:g})"


class NetworkSweep(Runs):
    """The config section ``networks``."""

    means: Annotated[list[Mean], Distinct]
    turnovers: Annotated[list[Turnover], Distinct]
    nodes: NodeCount
    span: Span

    def problems(self) -> Iterator[str]:
        return _impossible_degrees("networks.means", self.means, [self.nodes])


class NetworkSystem(SystemEntry):
    """An entry of ``network_scaling.systems``."""

    size: NodeCount


class NetworkScaling(Runs):
    """The config section ``network_scaling``."""

    mean: Mean
    turnovers: Annotated[list[Turnover], Distinct]
    systems: Annotated[list[NetworkSystem], DistinctSizes]

    def problems(self) -> Iterator[str]:
        sizes = [system.size for system in self.systems]
        return _impossible_degrees("network_scaling.mean", [self.mean], sizes)


class NetworkVariants(Runs):
    """The config section ``network_variants``."""

    mean: Mean
    turnover: Turnover
    nodes: Annotated[int, within(limits.NODES[0], 1e6)]
    clustering: Share
    drawn_nodes: Annotated[int, within(limits.NODES[0], 499)]
    span: Span

    def problems(self) -> Iterator[str]:
        sizes = [self.nodes, self.drawn_nodes]
        return _impossible_degrees("network_variants.mean", [self.mean], sizes)


class MultigraphSweep(Runs):
    """The config section ``multigraph``."""

    mean: Mean
    turnovers: Annotated[list[Turnover], Distinct]
    nodes: NodeCount
    span: Span

    def problems(self) -> Iterator[str]:
        return _impossible_degrees("multigraph.mean", [self.mean], [self.nodes])


@dataclass(frozen=True)
class NetworkPoint(RunLength):
    """A grid point of networks: one size, mean degree and turnover."""

    nodes: int
    mean: float
    turnover: float
    q: float

    def runs(self) -> list[NetworkRun]:
        """Return the parameters of each replicate."""
        variant = (self.variant, self.clustering) if isinstance(self, Variant) else ("plain", 0.0)
        point = (self.mean, self.turnover, self.q, self.nodes, *variant)
        return [NetworkRun(*point, i, self.burn_in, self.span) for i in range(self.replicates)]


@dataclass(frozen=True)
class Variant(NetworkPoint):
    """A grid point of one of the paper's network variants, of their control, or of multigraphs."""

    variant: VariantName
    clustering: float


@dataclass(frozen=True)
class Extrapolation:
    """The finite-size approximation of a network at each of ``sizes``, with no simulation."""

    sizes: list[int]
    mean: float
    turnovers: list[float]
    q: float
    tail_from: int


Parameters = NetworkPoint | Variant | Drawing | Extrapolation


def _batch(name: str, p: NetworkPoint, group: str = "") -> Batch[Parameters]:
    """Return the batch that analyses ``p``, with the simulation that it needs.

    Tiny simulations share a job by ``group``, or else by turnover.
    """
    ends, runs = p.nodes * p.mean, p.runs()
    clustered = runs[0].clustering > 0
    stored = storage_megabytes(p.nodes, p.mean, p.replicates) + 1e-5 * ends * p.replicates
    simulation = Batch(
        name,
        RunList(runs),
        seconds=p.relaxations * link_seconds(p.nodes, p.mean, p.turnover, p.q, clustered),
        megabytes=stored + 8e-5 * ends,
        group=group or label(turnover=p.turnover),
    )
    seconds, megabytes = analysis_seconds(p.nodes, p.mean, p.replicates), stored
    if isinstance(p, Variant):  # networkx measures the clustering of the last graph
        seconds, megabytes = seconds + 1e-5 * ends, megabytes + 2e-4 * ends
    return Batch(name, p, seconds, megabytes, simulation=simulation)


TABLES = run_tables(
    "E turnover q nodes variant",
    exact="",
    statistical="measured_turnover",
    without_error="clustering_coefficient",
    exact_curves="P_finite",
    references=("large",),
)
_EXTRAPOLATED = {"law": Columns(keys="E turnover q nodes", exact="C largest tail_fit_beta alpha")}
_DRAWING = {
    "nodes": Columns(keys="", uncompared={Reason.ONE_RUN: "node degree x y"}),
    "links": Columns(keys="", uncompared={Reason.ONE_RUN: "source target"}),
}


@experiment(NetworkSweep, tables=TABLES)
def networks(sweep: NetworkSweep, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for each mean degree and turnover."""
    length = (sweep.replicates, sweep.burn_in, sweep.span, shared.tail_from)
    for mean, turnover in product(sweep.means, sweep.turnovers):
        name = label(mean=mean, turnover=turnover)
        yield _batch(name, NetworkPoint(*length, sweep.nodes, mean, turnover, shared.q))


@experiment(NetworkScaling, tables=TABLES | _EXTRAPOLATED)
def network_scaling(sweep: NetworkScaling, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for each turnover and size, and one that extrapolates to larger networks."""
    for turnover, system in product(sweep.turnovers, sweep.systems):
        replicates = system.replicates or sweep.replicates
        length = (replicates, sweep.burn_in, system.span, shared.tail_from)
        name = label(mean=sweep.mean, turnover=turnover, nodes=system.size)
        yield _batch(name, NetworkPoint(*length, system.size, sweep.mean, turnover, shared.q))
    sizes = [10**power for power in range(2, 8) if 10**power >= 20 * sweep.mean]
    extrapolation = Extrapolation(sizes, sweep.mean, sweep.turnovers, shared.q, shared.tail_from)
    yield Batch("law", extrapolation, seconds=len(sweep.turnovers))


@experiment(NetworkVariants, tables=TABLES | _DRAWING)
def network_variants(point: NetworkVariants, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for each variant and their control, and one for the drawing in Figure 5."""
    length = (point.replicates, point.burn_in, point.span, shared.tail_from)
    process = (point.mean, point.turnover, shared.q)
    variants: dict[VariantName, float] = {"plain": 0, "clustering": point.clustering, "lifetime": 0}
    for name, clustering in variants.items():
        yield _batch(name, Variant(*length, point.nodes, *process, name, clustering))
    drawing = Drawing(point.drawn_nodes, *process, point.burn_in)
    simulation = Batch("drawing", RunList([drawing]), group=label(turnover=point.turnover))
    yield Batch("drawing", drawing, seconds=2, simulation=simulation)


@experiment(MultigraphSweep, tables=TABLES)
def multigraph(sweep: MultigraphSweep, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch of multigraphs for each turnover."""
    length = (sweep.replicates, sweep.burn_in, sweep.span, shared.tail_from)
    for turnover in sweep.turnovers:
        point = Variant(*length, sweep.nodes, sweep.mean, turnover, shared.q, "multigraph", 0)
        name = label(mean=sweep.mean, turnover=turnover)
        yield _batch(name, point, group=label(mean=sweep.mean))
