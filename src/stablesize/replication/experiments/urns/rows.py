"""The rows of the urn tables that figures, claims and the conclusion single out."""

from pandas import DataFrame

_LARGEST_ERROR = 0.2  # of a fitted α that still says something


def largest(table: DataFrame) -> DataFrame:
    """The rows of the largest system."""
    return table[table.urns == table.urns.max()]


def well_fitted(summary: DataFrame, alpha: str) -> DataFrame:
    """The rows in which the column ``alpha`` is sure enough to be drawn or judged."""
    return summary[summary[f"{alpha}_se"] < _LARGEST_ERROR]


def without_cutoff(summary: DataFrame) -> DataFrame:
    """The rows whose exact tail is a pure power law, with a known exponent."""
    return summary[summary.exact_tail_beta == 0].dropna(subset="exact_tail_alpha")
