"""Whether the numbers in a column only name or date the rows."""

from itertools import pairwise

from stablesize.inputs import vocabulary
from stablesize.inputs.table.table import Table

YEARS = range(1800, 2101)
_FEWEST_NUMBERS = 5  # that can show a pattern. Beside a rival column, two are enough.
_LONGEST_NUMBER = 20  # digits; longer ones are no sizes anyway
_MIN_CODE = 100  # smaller sizes often all have the same number of digits


def _is_named_like_labels(words: list[str]) -> bool:
    """By its last word, as in "firm id". "Births per year" holds sizes all the same."""
    if not words or {"per", "by"} & set(words):
        return False
    return words == ["no"] or words[-1] in vocabulary.LABELS


def label_pattern(table: Table, column: int, has_rival: bool) -> str | None:
    """What the values of ``column`` look like, if not sizes.

    Where a rival column may hold the sizes, weaker patterns count too.
    """
    cells = table.filled(column)
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < _LONGEST_NUMBER]
    if len(numbers) < (2 if has_rival else _FEWEST_NUMBERS):
        return None
    if all(number in YEARS for number in numbers):
        return "looks like years"
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    rises_like_ranks = min(steps) >= 0 and numbers[-1] <= 2 * len(numbers)
    if steps == {1} or (has_rival and rises_like_ranks):
        return "numbers the rows"
    have_one_length = len({len(cell) for cell in cells}) == 1
    if has_rival and have_one_length and numbers[0] >= _MIN_CODE:
        return "looks like codes"
    return None


def why_labels(table: Table, column: int, has_rival: bool) -> str | None:
    """What suggests that ``column`` holds labels: its name, or else its values."""
    words = table.layout.words(column)
    if vocabulary.SIZES.intersection(words):
        return None
    if _is_named_like_labels(words):
        return "is named like a column of labels"
    return label_pattern(table, column, has_rival)
