"""How an experiment describes itself: its config section, its tables and its jobs.

An experiment plans *batches* from its section of the config. Each batch computes some rows of its
tables, usually those of one *grid point*, which is one combination of parameters. A batch may
analyse a *simulation*, which is a stored file of one or more runs.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Generic, TypeVar

from stablesize.base.digests import json_digest
from stablesize.replication.engine.columns import Columns
from stablesize.replication.engine.schema import Section, Shared

S = TypeVar("S", bound=Section)
P = TypeVar("P", covariant=True)

_START_SECONDS, _START_MB = 10, 400  # with compilation
_SHORT_SECONDS = 60
_TINY_SECONDS = 15  # a shorter simulation is not worth the start of a process


def label(**values: float) -> str:
    """Format a grid point as part of a file name, such as mean10_turnover0.25."""
    return "_".join(f"{name}{value:g}".replace("+", "") for name, value in values.items())


@dataclass(frozen=True)
class RunList:
    """The parameters of a simulation: one dataclass for each of its runs."""

    runs: list[Any]


@dataclass(frozen=True)
class Batch(Generic[P]):
    """One piece of work: the dataclass of its ``parameters``, and what it will cost.

    The cost leaves out the job's start. It is a fit to measured jobs, on the generous side.
    ``part`` names a part of the experiment that can be asked for alone, such as the paper's
    case I, which is turnover 0.
    A batch that analyses stored runs has their ``simulation``, which is described in the same way.
    Tiny simulations of one ``group`` and ``part`` share a job and a file.
    """

    label: str
    parameters: P
    seconds: float = 0
    megabytes: float = 0
    part: str = ""
    group: str = ""
    simulation: "Batch[RunList] | None" = None

    def stem(self: "Batch[Any]", seed: int) -> str:
        """Return the name of the batch's file, without its suffix.

        It is the label and eight hexadecimal digits of a digest of the master ``seed`` and the
        parameters, so that a change to either gives another file.
        """
        return f"{self.label}_{json_digest([seed, asdict(self.parameters)])[:8]}"

    @property
    def short(self) -> bool:
        """Whether the batch is too short for a job of its own in a cluster's queue."""
        return self.seconds < _SHORT_SECONDS

    @property
    def duration(self) -> float:
        """The seconds that the batch's job is expected to take, with its start."""
        return _START_SECONDS + self.seconds

    def minutes(self, attempt: int) -> int:
        """Return the minutes to request: twice the `duration`, doubled with each retry."""
        return 2 ** (attempt - 1) * math.ceil(2 * self.duration / 60)

    def memory(self, attempt: int) -> int:
        """Return the megabytes to request, which grow with each of the first four attempts."""
        return math.ceil(min(attempt, 4) * (_START_MB + self.megabytes))


def in_turn(batches: Collection[Batch[Any]]) -> Batch[None]:
    """Return the cost of one job that computes ``batches`` one after another, as a `Batch`.

    It has the sum of their seconds and the maximum of their megabytes.
    """
    seconds = sum(batch.seconds for batch in batches)
    return Batch("", None, seconds, max((batch.megabytes for batch in batches), default=0))


def _grouped(simulations: Iterable[Batch[RunList]]) -> Iterator[Batch[RunList]]:
    """Yield each simulation that is long enough for a job, and then each group of tiny ones."""
    groups: dict[tuple[str, str], list[Batch[RunList]]] = {}
    for simulation in sorted(simulations, key=lambda simulation: simulation.label):
        if simulation.seconds < _TINY_SECONDS:
            groups.setdefault((simulation.group, simulation.part), []).append(simulation)
        else:
            yield simulation
    for (group, part), members in groups.items():
        runs, cost = [run for each in members for run in each.parameters.runs], in_turn(members)
        yield Batch(group, RunList(runs), cost.seconds, cost.megabytes, part)


Planner = Callable[[S, Shared], Iterable[Batch[Any]]]


@dataclass(frozen=True)
class Experiment(Generic[S]):
    """An experiment. Its config section, its rule and its results folder all have its name."""

    section: type[S]
    tables: Mapping[str, Columns]
    planner: Planner[S]
    one_job: bool = True

    @property
    def name(self) -> str:
        """The name of the experiment, which is that of the function that plans its batches."""
        return self.planner.__name__

    @property
    def runner(self) -> str:
        """The name of the module run.py beside the experiment's spec.py."""
        return self.planner.__module__.rpartition(".")[0] + ".run"

    @property
    def simulator(self) -> str:
        """The name of the module simulate.py, which only an experiment with simulations has."""
        return self.planner.__module__.rpartition(".")[0] + ".simulate"

    def settings(self, config: Shared) -> S:
        """Return the experiment's section of ``config``, which is empty without parameters."""
        return getattr(config, self.name) if self.section.model_fields else self.section()

    def batches(self, config: Shared) -> dict[str, Batch[Any]]:
        """Return the batches that ``config`` asks for, by the stem of each one's file."""
        return {b.stem(config.seed): b for b in self.planner(self.settings(config), config)}

    def simulations(self, config: Shared) -> dict[str, Batch[RunList]]:
        """Return the simulations that the batches analyse, by the stem of each one's file."""
        wanted = [batch.simulation for batch in self.batches(config).values() if batch.simulation]
        return {simulation.stem(config.seed): simulation for simulation in _grouped(wanted)}


def experiment(
    section: type[S], *, tables: Mapping[str, Columns], one_job: bool = True
) -> Callable[[Planner[S]], Experiment[S]]:
    """Declare an experiment by the function that turns its ``section`` into batches.

    ``tables`` has the columns of each table. ``one_job`` says that its rule computes all batches in
    turn, and not each in a job of its own.
    """
    return lambda planner: Experiment(section, tables, planner, one_job)
