"""Detect numeric columns that only label the rows, such as ids, ranks and years.

In `rank,city,population`, both the first and the last column hold numbers, but only the last holds
sizes. The evidence is the name of a column and its values in the first rows.
"""

from itertools import pairwise

from stablesize.inputs import vocabulary
from stablesize.inputs.table.table import Table

YEARS = range(1800, 2101)
_MIN_NUMBERS = 5  # to show a pattern. Two are enough if another column may hold the sizes.
_MAX_DIGITS = 20  # longer numbers cannot be sizes anyway
_MIN_CODE = 100  # smaller sizes often all have the same number of digits


def _is_named_like_labels(words: list[str]) -> bool:
    """Return whether a name's ``words`` end as "firm id" does. "Births per year" does not count."""
    if not words or {"per", "by"} & set(words):
        return False
    return words == ["no"] or words[-1] in vocabulary.LABELS


def _label_pattern(table: Table, column: int, has_alternative: bool) -> str | None:
    """Return a phrase such as "looks like years" if the values of ``column`` are not like sizes.

    Years and consecutive numbers always count. If there is an alternative column for the sizes, so
    do ranks such as 1, 2, 2, 4, and codes of equal length such as 1001, 1008, 1003.
    """
    cells = table.first_values(column)
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < _MAX_DIGITS]
    if len(numbers) < (2 if has_alternative else _MIN_NUMBERS):
        return None
    if all(number in YEARS for number in numbers):
        return "looks like years"
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    rises_like_ranks = min(steps) >= 0 and numbers[-1] <= 2 * len(numbers)
    if steps == {1} or (has_alternative and rises_like_ranks):
        return "numbers the rows"
    have_one_length = len({len(cell) for cell in cells}) == 1
    if has_alternative and have_one_length and numbers[0] >= _MIN_CODE:
        return "looks like codes"
    return None


def label_evidence(table: Table, column: int, has_alternative: bool) -> str | None:
    """Return a phrase that says why ``column`` seems to hold labels and not sizes, or None.

    ``has_alternative`` says that another column may hold the sizes, so that weaker evidence counts.
    A column that is named like sizes, such as "employees", is never suspected. Otherwise the phrase
    is "is named like a column of labels", "looks like years", "numbers the rows" or "looks like
    codes".
    """
    words = table.layout.words(column)
    if vocabulary.SIZES.intersection(words):
        return None
    if _is_named_like_labels(words):
        return "is named like a column of labels"
    return _label_pattern(table, column, has_alternative)
