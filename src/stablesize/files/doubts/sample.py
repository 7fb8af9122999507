"""What may be wrong with any reading of sizes, whatever the file was like."""

import re

import numpy as np

from stablesize.base import vocabulary
from stablesize.files.layout.layout import words_of
from stablesize.files.reading import ReadingReport
from stablesize.files.table.table import Table, listed_values
from stablesize.inference.samples.sample import Sample

_FEWEST_ITEMS = 10  # among which one can stand out
_FEWEST_CLASSES = 5
CLASS_GROWTH = 1.4  # the least factor from the bound of one class to that of the next
_RANKS = 20  # the largest items, which show how heavy the tail is
_CHANCE = 1e-3  # what happens less often than this by chance gets a note
_LEAST_FACTOR = 3  # by which it must then top the next
_NEARLY = 0.005  # the relative gap between a rounded total and the sum of its parts
_UNKNOWN = re.compile(rf"(?i)\?|-\d+|none|{vocabulary.any_of(vocabulary.UNKNOWN_CLASS)}")
_MOST_PARTS = 100
_MOST_ROWS, _MOST_COLUMNS = 200_000, 12  # that are searched for parts


def doubt_the_largest(sample: Sample, report: ReadingReport) -> None:
    """Note a largest item that looks like a sum of others, or that they make implausible."""
    if sample.n < _FEWEST_ITEMS or not report.largest:
        return
    label, largest = report.largest[0]
    repeats = np.minimum(sample.counts[-_RANKS:], _RANKS).astype(int)
    others = np.repeat(sample.sizes[-_RANKS:], repeats)[-_RANKS:-1]
    # Under a power law, the largest tops the second by a factor r with probability r^-α. Here α
    # is estimated from the others, which makes that probability a power of their number.
    spread = np.log(others / (others[0] - (0 if sample.continuous else 0.5))).sum()
    chance = (1 + np.log(largest / others[-1]) / spread) ** (1 - len(others)) if spread else 1
    times = float(sample.sizes @ sample.counts) / largest
    grain = np.inf if sample.continuous else np.gcd.reduce(sample.sizes.astype(np.int64))
    names = [set(words_of(part)) - vocabulary.TOTALS for part in label.split(",")]
    if any(name and name <= vocabulary.AGGREGATES for name in names):
        doubt = "is named like a sum of others"
    elif _UNKNOWN.fullmatch(label):
        doubt = "is named like a mark for an unknown one"
    elif largest * _CHANCE > grain and times > 1.5 and abs(times - round(times)) * largest < 0.5:
        doubt = f"makes up exactly 1/{round(times)} of the total, as if sums were among the rows"
    elif abs(times - 2) < _NEARLY and sample.kind == "sizes":
        doubt = "is about as large as all others together"
    elif chance < _CHANCE and largest > _LEAST_FACTOR * others[-1]:
        doubt = f"is {largest / others[-1]:.3g} times the next, which the others make implausible"
    else:
        return
    report.notes.append(
        f"The largest item, {label!r}, {doubt}. It was fitted. If it is no real one, leave it "
        "out, and any like it, with --where COLUMN!=VALUE or --missing."
    )


def doubt_the_spacing(sample: Sample, report: ReadingReport) -> None:
    """Note many items on a few sizes that lie far apart, as the bounds of classes do."""
    sizes = sample.sizes
    is_crowded = len(sizes) >= _FEWEST_CLASSES and np.median(sample.counts) >= _FEWEST_ITEMS
    if is_crowded and not sample.in_classes and np.all(sizes[1:] >= CLASS_GROWTH * sizes[:-1]):
        report.notes.append(
            f"Only {len(sizes)} sizes occur, and they lie far apart. If they stand for classes, "
            "this fit is wrong: write them as 1-4, 5-9 and so on, or use --bounds."
        )


def doubt_the_parts(table: Table, used: list[int]) -> None:
    """Note a column whose few values split the table into parts that list the same things.

    ``used`` has the column of the sizes, and any of their counts, whose things are the sizes.
    """
    table = table.only(slice(_MOST_ROWS))
    columns = [c for c in range(table.layout.width)[:_MOST_COLUMNS] if c != used[-1]]
    cells = {column: table.cells(column) for column in columns} if len(columns) > 1 else {}
    distinct = {column: np.count_nonzero(each.counts) for column, each in cells.items()}
    rows = len(table.lines)
    parts = [c for c in cells if c not in used and 1 < distinct[c] <= min(_MOST_PARTS, rows / 5)]
    # A column lists things if nearly each of its values comes at least twice.
    names = [c for c in cells if 1 < distinct[c] <= rows / 1.5]
    for part in sorted(parts, key=distinct.__getitem__):
        for name in (c for c in names if c != part):
            pairs = cells[name].codes[0].astype(np.int64) * (_MOST_PARTS + 1) + cells[part].codes[0]
            if rows >= _FEWEST_ITEMS and len(np.unique(pairs)) == rows:
                flag = table.where_flag(part, cells[part].text(cells[part].codes[0, 0]))
                table.report.notes.append(
                    f"The values of column {table.layout.listing([name])} come again for each of "
                    f"{listed_values(cells[part], 4)}, and all rows were pooled. If these are the "
                    f"same things more than once, select one part, as in {flag}."
                )
                return
