"""The processes of library.py that are solved.

The stationary distribution of each is computed exactly, and compared with the paper's method and
our extension of it. ``horizon`` is the number of steps over which the paper's sum of one member's
size probabilities runs.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator

from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import Section, Shared, distinct, within
from stablesize.replication.experiments.wide_columns import ERRORS


def _in_the_library(name: str) -> str:
    """Return ``name``, or raise an error if library.py has no public function of that name.

    The file is searched and not imported, because it needs SciPy.
    """
    library = Path(__file__).with_name("library.py").read_text(encoding="utf-8")
    names = re.findall(r"^def ([a-zA-Z]\w*)\(", library, re.MULTILINE)
    if name not in names:
        raise ValueError(f"should be a function of processes/library.py: {', '.join(names)}")
    return name


class NamedProcess(Section):
    """An entry of ``processes.solve``: a function of library.py, and the title of its subplot."""

    name: Annotated[str, AfterValidator(_in_the_library)]
    title: str


def _distinct_names(processes: list[NamedProcess]) -> list[NamedProcess]:
    """Return ``processes``, or raise an error if there are none or two have the same name."""
    distinct([process.name for process in processes])
    return processes


class Processes(Section):
    """The config section ``processes``."""

    solve: Annotated[list[NamedProcess], AfterValidator(_distinct_names)]
    largest: Annotated[int, within(100, 1e4)]
    horizon: Annotated[int, within(1000, 1e4)]  # a shorter sum has not reached Yule's tail


@dataclass(frozen=True)
class Parameters:
    """One process, solved up to the size ``largest`` and summed over ``horizon`` steps."""

    name: str
    title: str
    largest: int
    horizon: int


TABLES = {
    "summary": Columns(
        keys="process title",
        exact="largest mean C p1 horizon distance_known summed_distance summed_ratio_1e4",
        uncompared={Reason.FROM_COMPARED: "warnings"},
    ),
    "predictions": Columns(
        keys="process prediction",
        exact=" ".join(["entropy_multiplier", "second_multiplier", "mean", *ERRORS]),
    ),
    "distribution": Columns(keys="process size", exact="P P_maxent P_extended"),
}


@experiment(Processes, tables=TABLES)
def processes(section: Processes, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield a batch for each process."""
    cells = section.largest**2  # of a dense transition matrix
    for each in section.solve:
        yield Batch(
            each.name,
            Parameters(each.name, each.title, section.largest, section.horizon),
            seconds=1 + 4e-7 * cells + 5e-11 * cells * section.largest,
            megabytes=100 + 8e-6 * (cells + section.horizon * section.largest),
        )
