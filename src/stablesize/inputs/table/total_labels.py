"""Recognise the labels of totals, such as "Total", "Subtotal north" and "All firms".

A total that was fitted as an observation would count its parts twice. A label is only evidence,
because a firm may be called "Total Fitness", so this module ranks the labels and leaves the
decision to its callers.
"""

import re
from enum import IntEnum

from stablesize.inputs import vocabulary
from stablesize.inputs.layout.layout import fold
from stablesize.inputs.table.table import Table
from stablesize.inputs.vocabulary import any_of

_TOTAL_WORDS = vocabulary.TOTALS | vocabulary.SUBTOTALS | vocabulary.ALL
_WORD = any_of(vocabulary.TOTALS)
_CERTAIN = re.compile(
    rf"\b(?:{any_of(vocabulary.SUBTOTALS)}|{any_of(vocabulary.BEFORE_SUBTOTAL)}[- ]totals?)\b"
)
_BARE = re.compile(rf"\W*{_WORD}\W*(?:\(.*\)\W*|\d\W*)?")
_PART = re.compile(rf"\W*{_WORD}\b.*|.*\b{_WORD}\W*")
_ALL = re.compile(rf"\W*{any_of(vocabulary.ALL)}\b.*")
_FIRM = re.compile(rf"\b{any_of(vocabulary.LEGAL_FORMS)}\b\W*$")


class TotalLabel(IntEnum):
    """The strength of a label as evidence that its row is a total, from weakest to strongest."""

    NONE = 0
    ALL = 1  # "All firms", or "All Saints"
    PART = 2  # "North total", or "Total Fitness"
    BARE = 3  # "Total"
    CERTAIN = 4  # "Subtotal north"


def total_label_of(cell: str) -> TotalLabel:
    """Return how strongly ``cell`` suggests a total. A firm's name, "Total Ltd", does not."""
    text = " ".join(cell[:200].casefold().split())
    if _FIRM.search(text):
        return TotalLabel.NONE
    if _CERTAIN.search(text):
        return TotalLabel.CERTAIN
    if _BARE.fullmatch(text):
        return TotalLabel.BARE
    if _PART.fullmatch(text):
        return TotalLabel.PART
    return TotalLabel.ALL if _ALL.fullmatch(text) else TotalLabel.NONE


def total_labels(table: Table) -> dict[int, TotalLabel]:
    """Return the strongest label on each line that has a word for a total, by line number.

    A word that occurs in each of the first 1,000 rows (``table.head``), as in a column of
    "All sectors", is not searched for.
    """
    texts = [" ".join(cells).lower() for _, cells in table.head]
    words = [word for word in sorted(_TOTAL_WORDS) if not all(word in text for text in texts)]
    lines = table.grid.lines_with(words, table.lines).tolist()
    labels = {line: max(map(total_label_of, table.grid.cells(line))) for line in lines}
    return {line: label for line, label in labels.items() if label}


def rows_by_label(table: Table, labels: dict[int, TotalLabel]) -> list[list[int]]:
    """Group the labelled lines by the column and text of their label, and return row indices.

    For example, all the rows with "Total" in the column "sex" form one list. ``labels`` is the
    result of `total_labels`, and the indices are into ``table.lines``.
    """
    rows: dict[tuple[int, str], list[int]] = {}
    for line, row in zip(labels, table.lines.searchsorted(list(labels)).tolist(), strict=True):
        column, cell = max(
            enumerate(table.grid.cells(line)), key=lambda each: total_label_of(each[1])
        )
        rows.setdefault((column, fold(cell)), []).append(row)
    return list(rows.values())
