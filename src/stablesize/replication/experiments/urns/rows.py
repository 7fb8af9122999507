"""The rows of the urn tables that figures, claims and the conclusion single out."""

from pandas import DataFrame


def largest(table: DataFrame) -> DataFrame:
    """The rows of the largest system."""
    return table[table.urns == table.urns.max()]


def without_cutoff(summary: DataFrame) -> DataFrame:
    """The rows whose exact tail is a pure power law, with a known exponent."""
    return summary[summary.exact_tail_beta == 0].dropna(subset="exact_tail_alpha")
