"""Which column of a table holds the sizes. Without evidence for one, the user has to say."""

import re
from itertools import pairwise

from stablesize.errors import StablesizeError
from stablesize.files.classes import class_limits, is_class
from stablesize.files.layout import Layout, cells_of
from stablesize.files.numerals import is_missing, is_number
from stablesize.files.reading import Account, Reading
from stablesize.files.source import Row

_LABELS = {"id", "rank", "ranking", "rang", "index", "idx", "row", "code", "key", "nr", "#", "pos"}
_LABELS |= {"year", "jahr", "date", "month", "founded", "zip", "postcode", "fips", "geoid", "phone"}
_SIZES = {"size", "sizes", "employees", "employment", "staff", "workers", "population", "degree"}
_SIZES |= {"inhabitants", "members", "persons", "beschäftigte", "einwohner", "class"}
_FREQUENCIES = {"count", "counts", "frequency", "freq", "n", "anzahl", "häufigkeit", "occurrences"}
_COUNTED = _FREQUENCIES | {"number", "firms", "enterprises", "businesses", "establishments"}
_COUNTED |= {"companies", "households", "cities", "towns", "farms", "total"}
# A number with a unit, a currency or a footnote mark.
_MARKED = re.compile(r"\s*(?:[~≈$€£]|c\.|ca\.|about|approx\.?)?\s*\d[\d.,' ]*(?:[^\d]*|\s*[\[(].*)")
_CLASSES = "and fit takes exact sizes, not counts by size class"


def _filled(rows: list[Row], column: int) -> list[str]:
    return [cell.strip() for cell in cells_of(rows, column) if not is_missing(cell)]


def _why_labels(layout: Layout, rows: list[Row], column: int, has_rival: bool) -> str | None:
    """What suggests that the numbers in ``column`` only name or date the rows."""
    words, cells = layout.words(column), _filled(rows, column)
    if _SIZES.intersection(words):
        return None
    if words == ["no"] or (_LABELS.intersection(words[-1:]) and not {"per", "by"} & set(words)):
        return "is named like a column of labels"
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 20]
    if len(numbers) < (2 if has_rival else 5):
        return None
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    if all(1800 <= number <= 2100 for number in numbers):
        return "looks like years"
    if set(steps) == {1} or (has_rival and min(steps) >= 0 and numbers[-1] <= 2 * len(numbers)):
        return "numbers the rows"
    if has_rival and len({len(cell) for cell in cells}) == 1 and numbers[0] >= 100:
        return "looks like codes"
    return None


def _marked(layout: Layout, rows: list[Row]) -> list[int]:
    """The columns that would be numeric but for a unit or a mark beside the numbers."""
    found = []
    for column in (column for column in range(layout.width) if column not in layout.numeric):
        cells = _filled(rows, column)
        if cells and 2 * sum(bool(_MARKED.fullmatch(cell[:80])) for cell in cells) > len(cells):
            found.append(column)
    return found


def _class_column(layout: Layout, rows: list[Row]) -> int | None:
    """A column whose cells are size classes that do not overlap, perhaps among single sizes."""
    for column in range(layout.width):
        cells = _filled(rows, column)
        classes = sorted(filter(None, map(class_limits, set(cells))))
        apart = all(first[1] <= second[0] for first, second in pairwise(classes))
        sizes = sum(is_class(cell) or is_number(cell) for cell in cells)
        if classes and (apart or len(classes) > 4) and 2 * sizes > len(cells):
            return column
    return None


def _counts_classes(layout: Layout, rows: list[Row], classes: int, column: int) -> bool:
    """Whether ``column`` counts the members of the classes in the column ``classes``."""
    pairs = [(c[classes], c[column]) for _, c in rows if len(c) > max(classes, column)]
    within = [
        limits[0] <= int(size) <= limits[1] if (limits := class_limits(label)) else label == size
        for label, size in pairs
        if size.isdecimal() and len(size) < 20
    ]
    if within and sum(within) >= 0.8 * len(within):
        return False  # each row is one member, with its own size and its class
    cells = _filled(rows, classes)
    named = _SIZES.intersection(layout.words(classes)) or _COUNTED & set(layout.words(column))
    return len(set(cells)) == len(cells) or bool(named) or not layout.names


def _by_default(layout: Layout, rows: list[Row], counts: int | None, account: Account) -> int:
    choices = [column for column in layout.numeric if column != counts]
    classes = _class_column(layout, rows)
    if sum(map(is_class, layout.names)) > 1:
        raise StablesizeError(f"its columns are size classes, {_CLASSES}")
    if classes is not None and any(
        _counts_classes(layout, rows, classes, column) for column in choices if column != classes
    ):
        raise StablesizeError(
            f"column {layout.listing([classes])} holds size classes, {_CLASSES}; if another "
            "column has the size of each member, name it with --column"
        )
    if len(choices) > 1:
        raise StablesizeError(
            f"it has several columns of numbers ({layout.listing(choices)}); choose the sizes "
            "with --column, and name a column of frequencies with --counts"
        )
    rivals = [column for column in _marked(layout, rows) if column != counts]
    marked = f"column {layout.listing(rivals[:1])} has a unit or a mark beside its numbers"
    if not choices and (layout.width > 1 or counts is not None):
        hint = (
            f"; {marked}, which must be removed" if rivals else " (for an edge list pass --edges)"
        )
        raise StablesizeError(f"it has no column with numbers for the sizes{hint}")
    column = (choices or [0])[0]
    reason = _why_labels(layout, rows, column, bool(rivals)) if counts is None else None
    named = [c for c in (column, *rivals) if _SIZES.intersection(layout.words(c))]
    if not reason and named and column not in named:
        reason = "is not the one that is named like sizes"
    if reason and layout.width > 1:
        raise StablesizeError(
            f"its only column of plain numbers, {layout.listing([column])}, {reason}"
            f"{f', and {marked}, which must be removed' * bool(rivals)}; only if that first column "
            "does hold the sizes, name it with --column"
        )
    if reason:
        account.notes.append(f"The only column {reason}, and may not hold sizes.")
    elif rivals:
        account.notes.append(f"The sizes may be elsewhere: {marked}.")
    return column


def choose(layout: Layout, rows: list[Row], reading: Reading, account: Account) -> list[int]:
    """The column of the sizes and, if there is one, that of their counts."""
    counts = None if reading.counts is None else layout.position(reading.counts)
    if reading.column is None:
        column = _by_default(layout, rows, counts, account)
    elif (column := layout.position(reading.column)) == counts:
        raise StablesizeError("--column and --counts name the same column")
    if counts is not None:
        return [column, counts]
    classes = _class_column(layout, rows)
    if classes is not None and classes != column and _counts_classes(layout, rows, classes, column):
        account.notes.append(
            f"Column {layout.listing([classes])} holds size classes. If "
            f"{layout.listing([column])} counts their members, it holds no sizes."
        )
    for other in layout.numeric:
        words = layout.words(other)
        counts_members = _COUNTED.intersection(words) and not _SIZES.intersection(words)
        if other != column and counts_members and words != ["total"]:
            account.notes.append(
                f"Column {layout.listing([other])} was not used. If it says how often each size "
                "occurs, name it with --counts."
            )
    return [column]
