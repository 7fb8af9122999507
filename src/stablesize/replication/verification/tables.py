"""Comparing two runs of one table, column by column, and counting what was compared.

Each column has a `Role`, or a `Reason` why it is not compared. The keys pair the rows of the two
runs, and an exact number must agree to rounding. A statistical number must agree within its
standard error, from the column <name>_se, times `TOLERATED_ERRORS`. So must one with the role
``AROUND_ZERO``, which is compared even if its error is large relative to its value.
"""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from pandas import DataFrame, Series
from pandas.api.types import is_numeric_dtype

from stablesize.replication.engine.columns import Columns, Reason, Role
from stablesize.replication.verdicts.checks import TOLERATED_ERRORS

ROUNDING = 1e-6  # relative
ZERO = 1e-12  # absolute; a smaller difference is rounding
# A number is compared only up to this relative error. A larger error is itself too uncertain.
MAX_RELATIVE_ERROR = 0.1


@dataclass
class Differences:
    """The differences that were found, and how many numbers were compared and left out."""

    problems: list[str] = field(default_factory=list)
    compared: int = 0
    left_out: Counter[Reason] = field(default_factory=Counter)

    def add(self, other: "Differences", prefix: str = "") -> None:
        """Add the counts of ``other``, and its problems with ``prefix`` before each."""
        self.problems += [prefix + problem for problem in other.problems]
        self.compared += other.compared
        self.left_out += other.left_out


def count_numbers(table: DataFrame) -> int:
    """Return how many cells of ``table`` hold a number."""
    return int(table.select_dtypes("number").count().sum())


def _by_keys(table: DataFrame, keys: list[str]) -> DataFrame:
    """Index ``table`` by labels such as "E=10 turnover=0.5", which rounding does not change."""
    styles = {key: ".8g" if is_numeric_dtype(table[key]) else "" for key in keys}
    labels = [[f"{key}={value:{style}}" for value in table[key]] for key, style in styles.items()]
    return table.set_axis([" ".join(parts) for parts in zip(*labels, strict=True)])


def _differing_rows(a: DataFrame, b: DataFrame, keys: list[str], ragged: str | None) -> str | None:
    """Return the label of a row that is repeated or missing from one table, or else None.

    The values of the key ``ragged``, such as the occupied bins, may differ between the tables.
    """
    for table in (a, b):
        if (labels := _by_keys(table, keys).index).has_duplicates:
            return labels[labels.duplicated()][0]
    required = [key for key in keys if key != ragged]
    return min(set(_by_keys(a, required).index) ^ set(_by_keys(b, required).index), default=None)


def _excess(a: DataFrame, b: DataFrame, column: str, role: Role) -> Series:
    """Return each row's absolute difference in ``column``, divided by its tolerance.

    The tolerance is a relative rounding error plus, for a random number, `TOLERATED_ERRORS` times
    the standard error of the difference. So a result above 1 is a disagreement. A row that is too
    poorly measured gives NaN, and an exact number that only one table has gives infinity.
    """
    x, y = a[column], b[column]
    allowed = ROUNDING * np.maximum(x.abs(), y.abs()) + ZERO
    if role in (Role.KEY, Role.EXACT):
        return ((x - y).abs() / allowed).mask(x.isna() != y.isna(), np.inf)
    x_se, y_se = a[f"{column}_se"], b[f"{column}_se"]
    excess = (x - y).abs() / (allowed + TOLERATED_ERRORS * np.hypot(x_se, y_se))
    if role == Role.AROUND_ZERO:
        return excess
    # Going by the larger value exposes a number that has dropped to nearly nothing. One that was
    # never seen has no error, and says nothing against one that was.
    bound = MAX_RELATIVE_ERROR * np.maximum(x.abs(), y.abs())
    return excess.where((x_se < bound) & (y_se < bound) & ((x_se > 0) == (y_se > 0)))


def _compare_column(a: DataFrame, b: DataFrame, column: str, role: Role | Reason) -> Differences:
    """Compare one column of the tables ``a`` and ``b``, which have the same rows and columns.

    Only the worst row is reported as a problem.
    """
    in_both, in_one = (a[column].notna() & b[column].notna()), a[column].isna() != b[column].isna()
    found = Differences(left_out=Counter({Reason.IN_ONE_ONLY: int(in_one.sum())}))
    if role in (Role.STATISTICAL, Role.AROUND_ZERO) and f"{column}_se" not in a:
        role = Reason.NO_ERROR
    if isinstance(role, Reason):
        found.left_out[role] += int(in_both.sum())
        return found
    excess = _excess(a, b, column, role)
    found.compared = int(excess[in_both].count())
    found.left_out[Reason.POORLY_MEASURED] = int(in_both.sum()) - found.compared
    if excess.max() > 1:
        at = excess.idxmax()
        found.problems.append(f"{column} is {a[column][at]:.7g} and {b[column][at]:.7g} at {at}")
    return found


def compare_tables(a: DataFrame, b: DataFrame, columns: Columns) -> Differences:
    """Compare two runs of a table, with the rule that ``columns`` declares for each column.

    A number that both tables have counts once, as compared or as left out. If the rows cannot be
    paired by their keys, that is the only difference that is reported.
    """
    keys = [key for key in columns.keys.split() if key in a and key in b]
    if keys:
        if row := _differing_rows(a, b, keys, columns.ragged):
            return Differences([f"the rows differ at {row}"])
        a, b = _by_keys(a, keys), _by_keys(b, keys)
    found, roles = Differences(), columns.roles
    for reason, query in columns.uncompared_rows.items():
        found.left_out[reason] += count_numbers(a.query(query))
        a, b = a.query(f"not ({query})"), b.query(f"not ({query})")
    shared_a, shared_b = a.select_dtypes("number").align(b.select_dtypes("number"), join="inner")
    unshared = sum(map(count_numbers, (a, b))) - sum(map(count_numbers, (shared_a, shared_b)))
    found.left_out[Reason.IN_ONE_ONLY] += unshared
    for column in shared_a:
        found.add(_compare_column(shared_a, shared_b, column, roles.get(column, Reason.UNDECLARED)))
    # Text in a column of numbers would take that column out of the loop above.
    for column in a.columns.intersection(b.columns):
        if isinstance(roles.get(column), Role) and column not in keys and column not in shared_a:
            found.problems.append(f"{column} holds text")
    return found
