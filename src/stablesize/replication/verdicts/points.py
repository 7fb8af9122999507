"""The selection of the grid points that a claim covers. Each point is a row of a table.

A grid point is one combination of parameters, such as a mean size and a number of urns. β is the
rate of the cutoff in the paper's P(n) ∝ n^−(α+1)·exp(−βn). It is fitted to the curve by least
squares on ln P, or to the tail by likelihood.
"""

from pandas import DataFrame, Series

# The paper's own setting. It names 10³ members, and compares them with a larger system of urns.
PAPERS_SIZES = {"urns": (1_000, 10_000), "nodes": (1_000,)}
# The paper exempts systems that are too small to converge, and calls a tenth of this small.
MIN_CONVERGED_SIZE = 10_000
# The paper does not say how it fitted β, so claims try both of these columns.
BETA_FITS = {
    "for the fit to the curve": "curve_fit_beta",
    "for the fit to the tail": "tail_fit_beta",
}


class MissingPointsError(Exception):
    """The run lacks grid points or numbers that a claim or a passage of the article needs."""


def require_rows(rows: DataFrame, what: str, min_rows: int = 1) -> DataFrame:
    """Return ``rows``, or raise `MissingPointsError` if there are fewer than ``min_rows``.

    ``what`` describes the rows for the message, as in "urns at turnover 0".
    """
    if len(rows) < min_rows:
        raise MissingPointsError(f"this run lacks {what}")
    return rows


def members_column(table: DataFrame) -> str:
    """Return the name of the column that holds the size of the system: "urns" or "nodes"."""
    return "urns" if "urns" in table else "nodes"


def standard_errors(table: DataFrame, column: str) -> Series:
    """Return the standard errors of ``column``, or zeros if it is exact and so has none."""
    if f"{column}_se" in table:
        return table[f"{column}_se"]
    return Series(0.0, index=table.index)


def pair_with_largest(
    rows: DataFrame, along: str, within: list[str]
) -> tuple[DataFrame, DataFrame]:
    """Pair each row with the one of its group that has the largest value of ``along``.

    A group is the rows that agree in the columns ``within``. The first table has all rows but the
    largest of each group, and the second has the partner of each, at the same position.

    For example, a group with 100, 1,000 and 10,000 ``urns`` gives the rows of 100 and 1,000 in the
    first table, and the row of 10,000 twice in the second.
    """
    ordered = rows.sort_values(along)
    is_largest = ~ordered.duplicated(within, keep="last")
    others = require_rows(ordered[~is_largest], f"two values of {along}").reset_index(drop=True)
    partners = others[within].merge(ordered[is_largest], on=within, how="left")
    return others, partners
