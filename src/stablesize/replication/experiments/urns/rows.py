"""The rows of the urn tables that figures, claims and the conclusion single out."""

from pandas import DataFrame

_LARGEST_ERROR = 0.2  # of a fitted α that still says something
_CLEAR = 2  # standard errors


def largest(table: DataFrame) -> DataFrame:
    """The rows of the largest system."""
    return table[table.urns == table.urns.max()]


def well_fitted(summary: DataFrame, alpha: str) -> DataFrame:
    """The rows in which the column ``alpha`` is sure enough to be drawn or judged."""
    return summary[summary[f"{alpha}_se"] < _LARGEST_ERROR]


def clear_cutoff(summary: DataFrame, beta: str) -> DataFrame:
    """The rows in which the fitted column ``beta`` is clearly above 0."""
    return summary[summary[beta] > _CLEAR * summary[f"{beta}_se"]]


def with_clear_cutoffs(summary: DataFrame, beta: str) -> DataFrame:
    """All rows, with NaN in the fitted column ``beta`` wherever it is not clearly above 0."""
    return summary.assign(**{beta: clear_cutoff(summary, beta)[beta]})


def without_cutoff(summary: DataFrame) -> DataFrame:
    """The rows whose exact tail is a pure power law, with a known exponent."""
    return summary[summary.exact_tail_beta == 0].dropna(subset="exact_tail_alpha")
