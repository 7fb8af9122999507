"""The firms of the United States, by their number of employees.

Three models are fitted to these counts: Eq. (5), the paper's power law with cutoff; the birth-death
model, which is the urn process in the limit of small steps; and the log-normal distribution.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from stablesize.replication.engine.columns import Columns
from stablesize.replication.engine.experiment import Batch, experiment
from stablesize.replication.engine.schema import Section, Shared

# US Census Bureau, Statistics of U.S. Businesses, 2017. Its first class is "under 5".
FIRMS = {
    "1-4": 3_698_086,
    "5-9": 1_009_851,
    "10-19": 631_981,
    "20-99": 544_485,
    "100-499": 92_358,
    "500+": 20_139,
}
# The models to fit, with their released names in fig_us_firms.csv. Old notebooks import this too.
LAWS = {"cutoff": "Eq. (5)", "process": "the law of the process", "lognormal": "the log-normal"}


@dataclass(frozen=True)
class Parameters:
    """The number of firms in each size class."""

    firms: dict[str, int]


TABLES = {
    "classes": Columns(keys="law employees", exact="low count fitted_count"),
    "fits": Columns(keys="law", exact="loglik log_ratio p_value fit_p_value"),
}


@experiment(Section, tables=TABLES)
def us_firms(_section: Section, shared: Shared) -> Iterator[Batch[Parameters]]:
    """Yield the single batch of the US firms."""
    yield Batch("all", Parameters(FIRMS))
