"""Which column of a table holds the sizes. Without evidence for one, the user has to say."""

import re
from itertools import pairwise

from stablesize.base.errors import StablesizeError
from stablesize.files.layout import Layout, cells_of
from stablesize.files.numerals import is_missing, is_number
from stablesize.files.reading import Reading, ReadingReport
from stablesize.files.source import Row
from stablesize.inference.samples.size_classes import class_limits, is_class, names_sizes

_LABELS = {"id", "rank", "ranking", "rang", "index", "idx", "row", "code", "key", "nr", "#", "pos"}
_LABELS |= {"year", "jahr", "date", "month", "founded", "zip", "postcode", "fips", "geoid", "phone"}
_SIZES = {"size", "sizes", "employees", "employment", "staff", "workers", "population", "degree"}
_SIZES |= {"inhabitants", "members", "persons", "beschäftigte", "einwohner", "class"}
_FREQUENCIES = {"count", "counts", "frequency", "freq", "n", "anzahl", "häufigkeit", "occurrences"}
_COUNTED = _FREQUENCIES | {"number", "firms", "enterprises", "businesses", "establishments"}
_COUNTED |= {"companies", "households", "cities", "towns", "farms", "total"}
_NOT_COUNTS = {"percent", "percentage", "pct", "share", "anteil", "cumulative", "mean", "average"}
_NOT_COUNTS |= {"cent", "prozent", "proportion"}
_SUMS = _SIZES - {"size", "sizes", "class"} | {"employed", "jobs", "turnover", "revenue", "sales"}
# A number with a unit, a currency or a footnote mark.
_MARKED = re.compile(r"\s*(?:[~≈$€£]|c\.|ca\.|about|approx\.?)?\s*\d[\d.,' ]*(?:[^\d]*|\s*[\[(].*)")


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


def _are_ranges(cells: list[str]) -> bool:
    """Whether some cells hold two numbers each that join up as classes do, in whatever words."""
    plain = (re.sub(r"(?<=\d)[,.](?=\d{3})", "", c[:80]).replace(",", ".") for c in set(cells))
    found = (re.findall(r"\d+(?:\.\d+)?", cell) for cell in plain if not is_number(cell))
    ends = sorted((float(each[-2]), float(each[-1])) for each in found if len(each) > 1)
    joins = sum(a < b < 1800 and b <= c <= b + 1 and c < d for (a, b), (c, d) in pairwise(ends))
    return joins >= 2 and 4 * joins >= len(set(cells))


def holds_classes(rows: list[Row], column: int) -> bool:
    """Whether the cells of ``column`` are size classes, perhaps among single sizes.

    A few odd cells in a long column of sizes, such as "<5" for a withheld value, are not classes.
    """
    cells = _filled(rows, column)
    classes, sizes = sum(map(is_class, cells)), sum(map(names_sizes, cells))
    is_table = 2 * classes > len(cells) or len(set(cells)) == len(cells) or len(set(cells)) < 20
    return (bool(classes) and is_table and 2 * sizes > len(cells)) or _are_ranges(cells)


def _class_column(layout: Layout, rows: list[Row]) -> int | None:
    """The column of size classes. Of several, it is the one that is named like sizes."""
    found = [column for column in range(layout.width) if holds_classes(rows, column)]
    return max(found, key=lambda c: bool(_SIZES.intersection(layout.words(c))), default=None)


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


def _by_default(layout: Layout, rows: list[Row], counts: int | None, report: ReadingReport) -> int:
    choices = [column for column in layout.numeric if column != counts]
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
        report.notes.append(f"The only column {reason}, and may not hold sizes.")
    elif rivals:
        report.notes.append(f"The sizes may be elsewhere: {marked}.")
    return column


def _may_not_count(layout: Layout, column: int) -> bool:
    """Whether the name of ``column`` suggests shares, or the sum of the sizes in each class."""
    words = set(layout.words(column))
    names_members = words & (_COUNTED - _FREQUENCIES - {"number", "total"})
    return "%" in layout.name(column) or bool(
        words & _NOT_COUNTS or (words & _SUMS and not names_members)
    )


def _with_classes(
    layout: Layout, rows: list[Row], column: int | None, counts: int | None
) -> list[int] | None:
    """The column of classes and that of their counts, if the table is one of size classes."""
    if column is None and sum(map(is_class, layout.names)) > 1:
        raise StablesizeError(
            "its columns are size classes; write one row for each class, with the class in one "
            "column and its count in another"
        )
    classes = _class_column(layout, rows) if column is None else column
    if classes is None or classes == counts or not holds_classes(rows, classes):
        return None
    if counts is not None:
        return [classes, counts]
    others = [other for other in layout.numeric if other != classes]
    counting = [other for other in others if _counts_classes(layout, rows, classes, other)]
    cells = _filled(rows, classes)
    if len(set(cells)) < len(cells) and column is not None:  # each row may be one member
        counting = [other for other in counting if _COUNTED.intersection(layout.words(other))]
    if not counting and (column is not None or not others):
        if len(set(cells)) == len(cells):
            raise StablesizeError(
                f"column {layout.listing([classes])} holds size classes, but no column of plain "
                "numbers counts their members; name one with --counts"
            )
        return [classes]
    if len(others) > 1 and counting:
        raise StablesizeError(
            f"column {layout.listing([classes])} holds size classes; say with --counts which of "
            f"{layout.listing(others)} counts their members or, if a column has the size of each "
            "member, name it with --column"
        )
    if counting and _may_not_count(layout, counting[0]):
        raise StablesizeError(
            f"column {layout.listing([classes])} holds size classes, and "
            f"{layout.listing(counting)} may hold shares or the sum of the sizes; only if it "
            "counts the members of each class, name it with --counts"
        )
    return [classes, *counting] if counting else None


def choose(layout: Layout, rows: list[Row], reading: Reading, report: ReadingReport) -> list[int]:
    """The column of the sizes or size classes and, if there is one, that of their counts."""
    counts = None if reading.counts is None else layout.position(reading.counts)
    given = None if reading.column is None else layout.position(reading.column)
    if found := _with_classes(layout, rows, given, counts):
        return found
    if given is None:
        column = _by_default(layout, rows, counts, report)
    elif (column := given) == counts:
        raise StablesizeError("--column and --counts name the same column")
    if counts is not None:
        return [column, counts]
    classes = _class_column(layout, rows)
    if classes is not None and classes != column and _counts_classes(layout, rows, classes, column):
        report.notes.append(
            f"Column {layout.listing([classes])} holds size classes. If "
            f"{layout.listing([column])} counts their members, it holds no sizes."
        )
    for other in layout.numeric:
        words = layout.words(other)
        counts_members = _COUNTED.intersection(words) and not _SIZES.intersection(words)
        if other != column and counts_members and words != ["total"]:
            report.notes.append(
                f"Column {layout.listing([other])} was not used. If it says how often each size "
                "occurs, name it with --counts."
            )
    return [column]
