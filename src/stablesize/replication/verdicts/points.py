"""The grid points that a claim covers. Each is a row of a table."""

from pandas import DataFrame, Series

# The paper's own setting. It names 10³ members, and compares them with a larger system of urns.
PAPERS_SIZES = {"urns": (1_000, 10_000), "nodes": (1_000,)}
# The paper exempts systems that are too small to converge, and calls a tenth of this small.
CONVERGED = 10_000


class MissingPointsError(Exception):
    """The config leaves out something that a claim needs."""


def need(rows: DataFrame, what: str, least: int = 1) -> DataFrame:
    """``rows``, if there are at least ``least``. Otherwise the run is said to lack ``what``."""
    if len(rows) < least:
        raise MissingPointsError(f"this run lacks {what}")
    return rows


def members_column(table: DataFrame) -> str:
    """The name of the column that holds the size of the system: "urns" or "nodes"."""
    return "urns" if "urns" in table else "nodes"


def standard_errors(table: DataFrame, column: str) -> Series:
    """The standard errors of ``column``. An exact column has none in its table, and gets zeros."""
    if f"{column}_se" in table:
        return table[f"{column}_se"]
    return Series(0.0, index=table.index)


def in_the_papers_setting(table: DataFrame) -> DataFrame:
    """The rows of the paper's sizes of system, all of which the table must have."""
    members = members_column(table)
    for size in PAPERS_SIZES[members]:
        need(table[table[members] == size], f"the paper's {size:,} {members}")
    return table[table[members].isin(PAPERS_SIZES[members])]


def paired_with_largest(
    rows: DataFrame, along: str, within: list[str]
) -> tuple[DataFrame, DataFrame]:
    """Pair each row with the one of its group that has the largest value of ``along``.

    A group is the rows that agree in the columns ``within``. The first table has all rows but the
    largest of each group, and the second has the partner of each, at the same position.
    """
    ordered = rows.sort_values(along)
    is_largest = ~ordered.duplicated(within, keep="last")
    others = need(ordered[~is_largest], f"two values of {along}").reset_index(drop=True)
    partners = others[within].merge(ordered[is_largest], on=within, how="left")
    return others, partners
