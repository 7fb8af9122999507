"""The sweeps of urns: over mean size and turnover, q and system size, and off that grid.

Each sweep yields batches, and a batch analyses stored runs at one mean size and turnover. The
turnover is the share of the lost balls that leave because their whole urn exits, and q is the
probability that a ball attracts another. A system's size is its number of urns. ``burn_in`` and
``span`` are the discarded and the averaged part of a run, in relaxation times.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Annotated

from stablesize.base import limits
from stablesize.replication.engine.experiment import Batch, RunList, experiment, label
from stablesize.replication.engine.schema import Distinct, Mean, Q, Section, Share, Shared, within
from stablesize.replication.experiments.run_length import (
    DistinctSizes,
    RunLength,
    Runs,
    Span,
    SystemEntry,
    analysis_seconds,
    storage_megabytes,
    urn_seconds,
)
from stablesize.replication.experiments.run_tables import run_tables
from stablesize.replication.experiments.urns.cases import case_of
from stablesize.replication.experiments.urns.urn_run import UrnRun

UrnCount = Annotated[int, within(20, limits.URNS[1])]


def _too_many_balls(keys: str, mean: float, urns: int) -> Iterator[str]:
    """Yield a problem that names ``keys`` if so many urns of this mean size exceed the limit."""
    if mean * urns > limits.BALLS:
        yield f"{keys} is above the limit of {limits.BALLS:g} balls"


class UrnSweep(Runs):
    """The config section ``urns``."""

    means: Annotated[list[Mean], Distinct]
    turnovers: Annotated[list[Share], Distinct]
    sizes: Annotated[list[UrnCount], Distinct]
    span: Span

    def problems(self) -> Iterator[str]:
        return _too_many_balls("urns.means × urns.sizes", max(self.means), max(self.sizes))


class QSweep(Runs):
    """The config section ``q_sweep``."""

    mean: Mean
    turnovers: Annotated[list[Share], Distinct]
    qs: Annotated[list[Q], Distinct]
    urns: UrnCount
    span: Span
    case_II_span: Span

    def problems(self) -> Iterator[str]:
        return _too_many_balls("q_sweep.mean × q_sweep.urns", self.mean, self.urns)


class UrnSystem(SystemEntry):
    """An entry of ``scaling.systems``."""

    size: UrnCount


class Scaling(Runs):
    """The config section ``scaling``."""

    mean: Mean
    turnovers: Annotated[list[Share], Distinct]
    systems: Annotated[list[UrnSystem], DistinctSizes]

    def problems(self) -> Iterator[str]:
        largest = max(system.size for system in self.systems)
        return _too_many_balls("scaling.mean × scaling.systems", self.mean, largest)


class OffGridPoint(Section):
    """An entry of ``off_grid.points``."""

    mean: Mean
    turnover: Share
    q: Q


class OffGrid(Runs):
    """The config section ``off_grid``."""

    points: Annotated[list[OffGridPoint], Distinct]
    urns: UrnCount
    span: Span

    def problems(self) -> Iterator[str]:
        largest = max(point.mean for point in self.points)
        return _too_many_balls("off_grid.points × off_grid.urns", largest, self.urns)


@dataclass(frozen=True)
class Parameters(RunLength):
    """Urns at one mean size and turnover, for each of ``qs`` and each number in ``sizes``."""

    mean: float
    turnover: float
    qs: list[float]
    sizes: list[int]

    def runs(self, q: float, urns: int) -> list[UrnRun]:
        """Return the parameters of each replicate at one q and system size."""
        point = (self.mean, self.turnover, q, urns)
        return [UrnRun(*point, i, self.burn_in, self.span) for i in range(self.replicates)]


def _batch(p: Parameters, group: str = "", **more_labels: float) -> Batch[Parameters]:
    """Return the batch that analyses ``p``, with the simulation that it needs.

    Tiny simulations share a job by ``group``, or else by turnover. ``more_labels`` are added to the
    name of the batch.
    """
    name, case = label(mean=p.mean, turnover=p.turnover, **more_labels), case_of(p.turnover)
    points = list(product(p.qs, p.sizes))
    megabytes = storage_megabytes(max(p.sizes), p.mean, p.replicates * len(points))
    simulation = Batch(
        name,
        RunList([run for point in points for run in p.runs(*point)]),
        seconds=p.relaxations * sum(urn_seconds(n, p.mean, p.turnover, q) for q, n in points),
        megabytes=megabytes,
        part=case,
        group=group or label(turnover=p.turnover),
    )
    seconds = sum(analysis_seconds(n, p.mean, p.replicates) for _, n in points)
    return Batch(name, p, seconds, megabytes, part=case, simulation=simulation)


TABLES = run_tables(
    "E turnover q urns case",
    exact="""shrink exit turnover_as_printed exact_tail_alpha exact_tail_beta exact_square
        exact_alpha_plain exact_alpha_corrected exact_alpha_without_ones exact_distance""",
    statistical="distance_exact alpha_plain alpha_corrected alpha_without_ones fluctuation",
    without_error="clipped q_low q_high",
    exact_curves="P_exact P_finite",
    references=("exact", "large"),
)


@experiment(UrnSweep, tables=TABLES)
def urns(sweep: UrnSweep, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for each mean size and turnover, with all system sizes."""
    length = (sweep.replicates, sweep.burn_in, sweep.span, shared.tail_from)
    for mean, turnover in product(sweep.means, sweep.turnovers):
        yield _batch(Parameters(*length, mean, turnover, qs=[shared.q], sizes=sweep.sizes))


@experiment(QSweep, tables=TABLES)
def q_sweep(sweep: QSweep, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for each turnover, with all growth probabilities.

    Case II, which is turnover 1, fluctuates most, and so its span is at least ``case_II_span``.
    """
    for turnover in sweep.turnovers:
        span = max(sweep.span, sweep.case_II_span) if case_of(turnover) == "II" else sweep.span
        length = (sweep.replicates, sweep.burn_in, span, shared.tail_from)
        yield _batch(Parameters(*length, sweep.mean, turnover, qs=sweep.qs, sizes=[sweep.urns]))


@experiment(Scaling, tables=TABLES)
def scaling(sweep: Scaling, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for each turnover and system size."""
    for turnover, system in product(sweep.turnovers, sweep.systems):
        replicates = system.replicates or sweep.replicates
        length = (replicates, sweep.burn_in, system.span, shared.tail_from)
        parameters = Parameters(*length, sweep.mean, turnover, qs=[shared.q], sizes=[system.size])
        yield _batch(parameters, urns=system.size)


@experiment(OffGrid, tables=TABLES)
def off_grid(sweep: OffGrid, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for each point off the main grid.

    These points test our extension of the paper's method, as they were not used to choose its form.
    """
    length = (sweep.replicates, sweep.burn_in, sweep.span, shared.tail_from)
    for point in sweep.points:
        parameters = Parameters(*length, point.mean, point.turnover, [point.q], [sweep.urns])
        yield _batch(parameters, group="points", q=point.q)
