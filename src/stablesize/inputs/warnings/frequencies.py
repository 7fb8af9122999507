"""Warn if the sizes come from one column of a frequency table, and the other was not used.

In a frequency table such as `size,firms`, each row says how often one size occurs, so a fit of
either column alone is wrong. The evidence comes from the first 1,000 rows (``table.head``) and from
the words in the column names, such as "degree" (`vocabulary.SIZES`), "count" (`_COUNT_WORDS`) or
"year" (`_NO_SIZES`).
"""

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.messages import spelled
from stablesize.inputs import vocabulary
from stablesize.inputs.grid.numerals import parse
from stablesize.inputs.table.table import Table

_COUNT_WORDS = vocabulary.COUNTS - vocabulary.TOTALS
_NO_SIZES = vocabulary.LABELS | vocabulary.PERIODS | vocabulary.TIMES | vocabulary.SITES
_MIN_ROWS = 5  # that can show the pattern of a frequency table
_MAX_COLUMNS = 12  # a table with more numeric columns is not a frequency table
_MAX_WIDTH_FOR_NAMES = 5  # column names alone are evidence only in a table with at most so many
_MIN_UNIT_STEPS = 3  # unit steps among the six smallest sizes, as in 1, 2, 3, 4, 6, 9
_MIN_CORRELATION = 0.5
_STANDARD_ERRORS = 2.5  # by which a rank correlation must exceed 0


def _integer_values(table: Table, column: int) -> Floats | None:
    """Return the first rows of ``column`` if all are non-negative integers, or else None."""
    cells = [table.cell(line, column) for line, _ in table.head]
    numbers = [parse(cell, table.options.decimal or ".") for cell in cells]
    values = np.array([np.nan if number is None else float(number) for number in numbers])
    is_integer = (values >= 0) & (values < 2**53) & (values == np.floor(values))
    return values if is_integer.all() else None


def _ranks(values: Floats) -> Floats:
    """Return the rank of each value, with ties averaged. `scipy.stats` is slow to import."""
    _, inverse, ties = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(ties) - (ties - 1) / 2)[inverse]


def _lists_sizes(values: Floats) -> bool:
    """Return whether the values are distinct and the smallest are consecutive: 1, 2, 3, 4, 6.

    It is enough that three of the steps between the six smallest are one unit. The greatest common
    divisor is the unit, so 50, 100, 150, 200, 300 counts too.
    """
    distinct = np.unique(values)
    if not _MIN_ROWS <= len(distinct) == len(values):
        return False
    unit = np.gcd.reduce(distinct.astype(np.int64))
    return bool(np.sum(np.diff(distinct[:6]) == unit) >= _MIN_UNIT_STEPS)


def _counts_decay(sizes: Floats, counts: Floats) -> bool:
    """Return whether the counts decrease with distance from the mode, to a low last count.

    The measure is Spearman's rank correlation, whose standard error is 1/√(n−1) under independence.
    Here n is the number of rows. The correlation must exceed both 0.5 and 2.5 standard errors, and
    the count of the largest size must be at most a quarter of the highest count.
    """
    if counts[sizes.argmax()] > counts.max() / 4 or not np.ptp(counts):
        return False
    distances = np.abs(sizes - sizes[counts.argmax()])
    correlation = np.corrcoef(_ranks(distances), _ranks(-counts))[0, 1]
    return bool(correlation > max(_MIN_CORRELATION, _STANDARD_ERRORS / np.sqrt(len(sizes) - 1)))


def _is_frequency_table(table: Table, numbers: dict[int, Floats], size: int, count: int) -> bool:
    """Return whether column ``count`` seems to say how often each value of ``size`` occurs.

    ``numbers`` has the first values of both columns.
    """
    size_words, count_words = (set(table.layout.words(column)) for column in (size, count))
    if size_words & _NO_SIZES:
        return False
    sizes, counts = numbers[size], numbers[count]
    lists_sizes = _lists_sizes(sizes)
    is_narrow = table.layout.width <= _MAX_WIDTH_FOR_NAMES
    names_counts = is_narrow and count_words & _COUNT_WORDS and not count_words & vocabulary.SIZES
    # The names are enough in `year,degree,count`, where each size comes again for each year.
    if names_counts and (size_words & vocabulary.SIZES or (lists_sizes and size_words)):
        return True
    # `1,900⏎2,410⏎3,260` may as well be a list of sizes by rank.
    numbers_the_rows = np.all(np.diff(sizes) == 1) and sizes[0] <= 1
    is_ranking = numbers_the_rows and np.all(np.diff(counts) <= 0)
    may_be_ranking = is_ranking and not size_words & vocabulary.SIZES
    return lists_sizes and not may_be_ranking and _counts_decay(sizes, counts)


def _names_its_rows(table: Table) -> bool:
    """Return whether a text column differs in most rows, so that each row is one observation."""
    texts = [column for column in range(table.layout.width) if column not in table.layout.numeric]
    names = (
        {cell for cell in table.first_values(column) if not cell.isdecimal()} for column in texts
    )
    return any(len(distinct) > len(table.head) / 2 for distinct in names)


def check_for_frequencies(table: Table, column: int) -> None:
    """Warn if the fitted ``column`` has the sizes or the counts of a frequency table.

    Each other numeric column is tried as its partner in both roles, except the ``fixed_columns``,
    which the option `where` restricts to one value. There is no warning if one about size classes
    ("class_counts") was already given.
    """
    layout = table.layout
    others = [other for other in layout.numeric if other not in (column, *table.fixed_columns)]
    has_classes = any(note.kind == "class_counts" for note in table.report.notes)
    if not 0 < len(others) < _MAX_COLUMNS or has_classes or _names_its_rows(table):
        return
    found = {each: _integer_values(table, each) for each in (column, *others)}
    numbers = {each: values for each, values in found.items() if values is not None}
    if column not in numbers:
        return
    pairs = [pair for other in others for pair in ((column, other), (other, column))]
    for size, count in pairs:
        if {size, count} <= numbers.keys() and _is_frequency_table(table, numbers, size, count):
            table.report.warn(
                f"This may be a frequency table. If column {layout.listing([count])} says how "
                f"often each value of {layout.listing([size])} occurs, pass "
                f"{spelled('column', layout.identifier(size))} and "
                f"{spelled('counts', layout.identifier(count))}.",
                "frequency_table",
                "counts",
            )
            return
