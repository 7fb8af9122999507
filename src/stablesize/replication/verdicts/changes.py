"""The changes of a column between grid points, with their standard errors.

A grid point is one combination of parameters, and one row of a table. The standard errors of a
column ``x`` are in ``x_se``, and are 0 if there is no such column.

Each function returns the changes and their standard errors. Different points come from independent
runs, so errors add in quadrature. Those of ratios are propagated to first order (the delta method).
"""

import numpy as np
from pandas import DataFrame

from stablesize.base.arrays import Floats
from stablesize.replication.verdicts.points import require_rows, standard_errors

TINY = 1e-300  # stands for 0 in a divisor or under a logarithm


def relative_change(
    rows: DataFrame, reference: DataFrame, column: str, offset: float = 0
) -> tuple[Floats, Floats]:
    """Return the relative change of ``column`` + ``offset`` from ``reference``, and its error.

    The tables are compared row by row. With x for the value and y for the reference, the change is
    x/y − 1, and its standard error is √(se_x² + (x/y)²·se_y²) / |y|.

    An ``offset`` of 1 turns the parameter α of a power law into its full exponent α+1.
    """
    base = reference[column] + offset
    ratio = (rows[column] + offset) / base
    value_se = standard_errors(rows, column)
    base_se = standard_errors(reference, column)
    return ratio - 1, np.hypot(value_se, ratio * base_se) / base.abs()


def relative_fall(rows: DataFrame, later: DataFrame, column: str) -> tuple[Floats, Floats]:
    """Return the relative fall of ``column`` from ``rows`` to ``later``, and its error.

    The tables are compared row by row. The fall from x to y is (x − y) / m with m = max(x, y), so
    it is 1 for a fall to 0 and −1 for a rise from 0. Its standard error is √(x²·se_y² + y²·se_x²) /
    m².
    """
    larger = np.maximum(rows[column], later[column])
    larger = np.maximum(larger, TINY)
    before = rows[column] / larger
    after = later[column] / larger
    before_se = standard_errors(rows, column) / larger
    after_se = standard_errors(later, column) / larger
    return before - after, np.hypot(before * after_se, after * before_se)


def successive_changes(
    table: DataFrame, column: str, along: str, within: list[str]
) -> tuple[Floats, Floats]:
    """Return the changes of ``column`` from each value of ``along`` to the next, and their errors.

    Rows are compared within groups that agree in the columns ``within``, and the changes of all
    groups are returned in one array. The standard error of a change from x to y is √(se_x² +
    se_y²).
    """
    variances = np.square(standard_errors(table, column))
    ordered = table.assign(variance=variances).sort_values(along)
    groups = ordered.groupby(within)
    has_predecessor = groups.cumcount().to_numpy() > 0
    require_rows(ordered[has_predecessor], f"two values of {along}")
    changes = groups[column].diff().to_numpy()
    errors = np.sqrt(ordered.variance + groups.variance.shift()).to_numpy()
    return changes[has_predecessor], errors[has_predecessor]


def overall_changes(
    table: DataFrame, column: str, along: str, within: list[str]
) -> tuple[Floats, Floats]:
    """Return the change of ``column`` from the minimum of ``along`` to its maximum, and its error.

    There is one change for each group of rows that agree in the columns ``within``.
    """
    groups = table.groupby(within)[along]
    is_first = table[along] == groups.transform("min")
    is_last = table[along] == groups.transform("max")
    return successive_changes(table[is_first | is_last], column, along, within)
