"""Could a column that was not used say how often each size occurs?"""

import shlex

import numpy as np

from stablesize.inputs import vocabulary
from stablesize.inputs.sizes.labels import label_pattern
from stablesize.inputs.table.numbers import Numbers
from stablesize.inputs.table.table import Table

_COUNT_WORDS = vocabulary.COUNTS - vocabulary.TOTALS
_FEWEST_ROWS = 5  # that can show the pattern of a frequency table
_WIDEST = 5  # columns. A wider table describes things, whatever its columns are called.
_RUN = 3  # steps of 1 among the first five between the least sizes, as in 1, 2, 3, 4, 6, 9


def _names_its_rows(table: Table) -> bool:
    """Whether a column of text has another name in most rows. Then each row is one thing."""
    texts = [column for column in range(table.layout.width) if column not in table.layout.numeric]
    return any(len(set(table.filled(column))) > len(table.head) / 2 for column in texts)


def doubt_the_counts(table: Table, column: int, sizes: Numbers) -> None:
    """A frequency table lists each size once, and its small sizes one after the other.

    A list of things hardly ever does both. Where the rows have no names, less is enough: a column
    that is named like counts, or two columns alone with each size once.
    """
    layout = table.layout
    seen = (sizes.counts > 0) & ~np.isnan(sizes.values)
    each_once = sizes.counts[seen].max(initial=0) == 1 and seen.sum() >= _FEWEST_ROWS
    has_run = each_once and np.sum(np.diff(np.sort(sizes.values[seen])[:6]) == 1) >= _RUN
    suspects = []
    for other in layout.numeric:
        words = set(layout.words(other))
        if other in (column, *table.fixed) or label_pattern(table, other, has_rival=False):
            continue
        is_named = layout.width <= _WIDEST and words & _COUNT_WORDS and not words & vocabulary.SIZES
        is_bare_pair = each_once and layout.width == 2 and not words & vocabulary.LABELS
        if has_run or ((is_named or is_bare_pair) and not _names_its_rows(table)):
            suspects.append(other)
    if suspects:
        which = f"one of the columns {layout.listing(suspects)}"
        flag = "with its name"
        if len(suspects) == 1:
            which = f"column {layout.listing(suspects)}"
            flag = shlex.quote(layout.handle(suspects[0]))
        table.report.notes.append(
            f"The sizes may be those of a frequency table. If {which} "
            f"says how often each occurs, pass --counts {flag}."
        )
