"""Selections of rows from the urn tables, for the figures, the claims and the conclusion.

α and β are the parameters of the power law with cutoff, P(n) ∝ n^−(α+1)·e^(−βn). A column x has its
standard error in x_se. The columns exact_tail_* describe the far tail of infinitely many urns.
"""

from pandas import DataFrame

_MAX_ALPHA_SE = 0.2  # a fitted α with a larger standard error is uninformative
_MIN_BETA_Z = 2  # the standard errors by which a fitted β must exceed 0


def largest(table: DataFrame) -> DataFrame:
    """Return the rows of the largest system, which is the one with the most urns."""
    return table[table.urns == table.urns.max()]


def well_fitted(summary: DataFrame, alpha: str) -> DataFrame:
    """Return the rows in which the column ``alpha`` is precise enough to draw or evaluate."""
    return summary[summary[f"{alpha}_se"] < _MAX_ALPHA_SE]


def with_clear_cutoffs(summary: DataFrame, beta: str) -> DataFrame:
    """Return all rows, with NaN in the fitted column ``beta`` unless it is clearly above 0."""
    is_clear = summary[beta] > _MIN_BETA_Z * summary[f"{beta}_se"]
    return summary.assign(**{beta: summary[beta].where(is_clear)})


def without_cutoff(summary: DataFrame) -> DataFrame:
    """Return the rows whose exact tail is a pure power law, with a known exponent."""
    return summary[summary.exact_tail_beta == 0].dropna(subset="exact_tail_alpha")
