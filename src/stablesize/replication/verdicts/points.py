"""The grid points that a claim covers, and the changes between them."""

import numpy as np
from pandas import DataFrame

from stablesize.base.arrays import Floats

# The paper's own setting. It names 10³ members, and compares them with a larger system of urns.
PAPERS_SIZES = {"urns": (1_000, 10_000), "nodes": (1_000,)}


class MissingPointsError(Exception):
    """The config leaves out something that a claim needs."""


def need(rows: DataFrame, what: str, least: int = 1) -> DataFrame:
    """``rows``, if there are enough of them."""
    if len(rows) < least:
        raise MissingPointsError(f"this run lacks {what}")
    return rows


def members_of(table: DataFrame) -> str:
    """The column that holds the size of the system."""
    return "urns" if "urns" in table else "nodes"


def in_the_papers_setting(table: DataFrame) -> DataFrame:
    """The rows of the paper's sizes of system, all of which the table must have."""
    members = members_of(table)
    for size in PAPERS_SIZES[members]:
        need(table[table[members] == size], f"the paper's {size:,} {members}")
    return table[table[members].isin(PAPERS_SIZES[members])]


def by_size_of_system(table: DataFrame) -> dict[str, DataFrame]:
    """The rows of each size of system, from the largest down, under words that name it."""
    members = members_of(table)
    sizes = sorted(table[members].unique(), reverse=True)
    return {f"for {size:,} simulated {members}": table[table[members] == size] for size in sizes}


def steps(table: DataFrame, column: str, along: str, within: list[str]) -> tuple[Floats, Floats]:
    """In each group, the change of ``column`` from each value of ``along`` to the next.

    The second array has the errors of those changes.
    """
    errors = table.get(f"{column}_se", 0.0)
    ordered = table.assign(variance=np.square(errors)).sort_values(along)
    groups = ordered.groupby(within)
    later = (groups.cumcount() > 0).to_numpy()
    need(ordered[later], f"two values of {along}")
    variance = ordered.variance + groups.variance.shift()
    return groups[column].diff().to_numpy()[later], np.sqrt(variance.to_numpy()[later])


def rises(table: DataFrame, column: str, along: str, within: list[str]) -> tuple[Floats, Floats]:
    """As `steps`, from one end of ``along`` to the other."""
    values = table.groupby(within)[along]
    at_an_end = table[along].eq(values.transform("min")) | table[along].eq(values.transform("max"))
    return steps(table[at_an_end], column, along, within)
