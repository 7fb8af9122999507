"""How plainly a cell or a row calls itself a total."""

import re
from enum import IntEnum

from stablesize.inputs import vocabulary
from stablesize.inputs.layout.layout import fold
from stablesize.inputs.table.table import Table
from stablesize.inputs.vocabulary import any_of

_TOTAL_WORDS = vocabulary.TOTALS | vocabulary.SUBTOTALS | vocabulary.ALL
_WORD = any_of(vocabulary.TOTALS)
_ALWAYS = re.compile(
    rf"\b(?:{any_of(vocabulary.SUBTOTALS)}|{any_of(vocabulary.BEFORE_SUBTOTAL)}[- ]totals?)\b"
)
_BARE = re.compile(rf"\W*{_WORD}\W*(?:\(.*\)\W*|\d\W*)?")
_PART = re.compile(rf"\W*{_WORD}\b.*|.*\b{_WORD}\W*")
_ALL = re.compile(rf"\W*{any_of(vocabulary.ALL)}\b.*")
_FIRM = re.compile(rf"\b{any_of(vocabulary.LEGAL_FORMS)}\b\W*$")


class Label(IntEnum):
    """How plainly a row calls itself a total."""

    NONE = 0
    ALL = 1  # "All firms", or "All Saints"
    PART = 2  # "North total", or "Total Fitness"
    BARE = 3  # "Total"
    CERTAIN = 4  # "Subtotal north"


def label_of(cell: str) -> Label:
    """What one cell says."""
    text = " ".join(cell[:200].casefold().split())
    if _FIRM.search(text):
        return Label.NONE
    for label, test in (
        (Label.CERTAIN, _ALWAYS.search),
        (Label.BARE, _BARE.fullmatch),
        (Label.PART, _PART.fullmatch),
        (Label.ALL, _ALL.fullmatch),
    ):
        if test(text):
            return label
    return Label.NONE


def total_labels(table: Table) -> dict[int, Label]:
    """The lines that have a word for a total in them.

    A word that every row has, as in a column of "All sectors", marks none of them.
    """
    texts = [" ".join(cells).lower() for _, cells in table.head]
    words = [word for word in sorted(_TOTAL_WORDS) if not all(word in text for text in texts)]
    lines = table.grid.lines_with(words, table.lines).tolist()
    labels = {line: max(map(label_of, table.grid.cells(line))) for line in lines}
    return {line: label for line, label in labels.items() if label}


def rows_by_label(table: Table, labels: dict[int, Label]) -> list[list[int]]:
    """The rows of ``labels``, in a list for each word or phrase that labels some in one column."""
    rows: dict[tuple[int, str], list[int]] = {}
    for line, row in zip(labels, table.lines.searchsorted(list(labels)).tolist(), strict=True):
        column, cell = max(enumerate(table.grid.cells(line)), key=lambda each: label_of(each[1]))
        rows.setdefault((column, fold(cell)), []).append(row)
    return list(rows.values())
