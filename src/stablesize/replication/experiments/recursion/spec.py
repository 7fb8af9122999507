"""The sizes and the lengths of time over which the recursion runs.

The recursion of the paper's appendix gives the probabilities of one urn's size, step by step, up to
the size ``largest``. Figure 6 shows their averages over time.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from stablesize.base import limits
from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import Distinct, Mean, Section, Shared, within

FLOOR = 1e-9  # smaller probabilities are neither drawn nor fitted


class Recursion(Section):
    """The config section ``recursion``."""

    largest: Annotated[int, within(50, limits.RECURSION)]
    horizons: Annotated[list[Annotated[int, within(10, 2e4)]], Distinct]
    mean: Mean
    proportional_spread: Annotated[float, within(0.2, 1)]
    slope_from: Annotated[int, within(1, limits.RECURSION)]
    slope_to: Annotated[int, within(2, limits.RECURSION)]

    def problems(self) -> Iterator[str]:
        if not self.slope_from < self.slope_to <= self.largest:
            yield "recursion should have slope_from < slope_to ≤ largest"


@dataclass(frozen=True)
class Parameters:
    """The keys of the config section ``recursion``, with the growth probability.

    ``horizons`` are the numbers of steps to average over, and ``mean`` is the mean size to aim for.
    ``proportional_spread`` is the standard deviation of a step divided by the size, in Figure 6b.
    The slope of an average is measured between the sizes ``slope_from`` and ``slope_to``.
    """

    largest: int
    horizons: list[int]
    mean: float
    proportional_spread: float
    slope_from: int
    slope_to: int
    q: float


TABLES = {
    "transitions": Columns(keys="k q j", exact="log_p", uncompared={Reason.ROUNDING: "error"}),
    "evolution": Columns(keys="kernel exit q step", exact="alive mean"),
    "distribution": Columns(keys="kernel exit q horizon size", exact="P P_maxent P_curve_fit"),
    "summary": Columns(
        keys="kernel exit q horizon",
        exact="""v mean alpha beta slope_alpha slope_alpha_halved slope_alpha_doubled
            distance_maxent distance_corrected distance_shortcut curve_fit_bulk_ratio
            distance_exact""",
    ),
    "binned": Columns(keys="E turnover q low", exact="horizon high size P"),
    "at_mean": Columns(keys="turnover q size", exact="E horizon P P_curve_fit"),
}


@experiment(Recursion, tables=TABLES)
def recursion(section: Recursion, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield the single batch of the recursion."""
    parameters = Parameters(**section.model_dump(), q=shared.q)
    steps = max(section.horizons)
    yield Batch("all", parameters, seconds=3 + 2e-3 * steps, megabytes=100 + 0.02 * steps)
