"""Detect the delimiter of a text, and undo what particular programs add to a table.

A `Grid` is a text split into cells. Its ``head`` is its first `HEAD` (1,000) rows, its ``widths``
are the number of cells on each line, and its ``width`` is the most common number. A header is
sought in the first `TOP` (50) rows. In the examples, ⏎ stands for a line break and ⇥ for a tab.
"""

import re
from itertools import islice

import numpy as np

from stablesize.inputs import vocabulary
from stablesize.inputs.grid.grid import HEAD, TOP, Grid, is_comment, is_well_quoted
from stablesize.inputs.grid.numerals import is_missing, is_number
from stablesize.inputs.options import DELIMITERS, ReadOptions

_CANDIDATES = ("\t", ";", "|", ",", " ")  # in a tie, the first wins
_FEW_ROWS = 5  # so few numbers may start with 1, 2, 3, … by coincidence
_OPEN_QUOTE = re.compile(rb'(?<![^ \n])"(?:[^"\n]++|"")*+\n')  # a cell that runs past its line
# A row, across quoted line breaks.
_ROW = re.compile(rb'(?:(?<![^ \n])"(?:[^"]++|"")*+"|[^\n])*+\n')
_EUROSTAT = re.compile(rb"((?:\w+,)+\w+)\\\w+(?= *\t)")  # as in "unit,geo\time"
_EUROSTAT_FLAGS = re.compile(rf"(\t[\d.:]+)([{vocabulary.FLAGS}]+)(?=\s)".encode())


def text_and_delimiter(text: bytes, options: ReadOptions) -> tuple[bytes, str]:
    """Return the text as a plain table, and its delimiter as given, declared or detected.

    The user's option comes first, and then a first line such as `sep=;`. The delimiter "" stands
    for a single column. All lines keep their numbers.
    """
    if declared := re.match(rb'"?sep=([\t,;|])"?(?=\n)', text):  # Excel's first line `sep=;`
        text = text[declared.end() :]
    if options.network and b"{" in text:  # networkx writes `1 2 {'weight': 3}`
        text = re.sub(rb"(?m)[ \t]\{.*\}[ \t]*$", b"", text.replace(b" {}\n", b"\n"))
    text = _split_eurostat_keys(_with_doubled_quotes(text), options)
    if options.delimiter is not None:
        delimiter = DELIMITERS[options.delimiter]
    else:
        delimiter = declared[1].decode() if declared else _detect_delimiter(text, options)
    if delimiter == " " and b'"' in text and _OPEN_QUOTE.search(text) and is_well_quoted(text, " "):
        text = _ROW.sub(_on_one_line, text)
    return text, delimiter


def _on_one_line(row: re.Match[bytes]) -> bytes:
    """Join the lines of a space-separated row that has a line break within quotes.

    With this delimiter the tokenizer needs each quote to close on its line. Empty lines are added,
    so that later rows keep their line numbers. In a list of word counts, `"open 12⏎close" 7` is two
    rows, and is left unchanged.
    """
    first_line, *others = row[0].splitlines()
    is_in_list = re.fullmatch(rb'"\S* \d+', first_line) and not row.string.startswith(b'"')
    return row[0] if is_in_list else b" ".join([first_line, *others]) + b"\n" * (1 + len(others))


def _with_doubled_quotes(text: bytes) -> bytes:
    r"""Replace each \" that R's `write.table` writes within a cell by the usual two quotes."""
    if not text.startswith(b'"') or b'\\"' not in text:
        return text
    doubled = text.replace(b'\\"', b'""')
    return doubled if any(is_well_quoted(doubled, each) for each in _CANDIDATES) else text


def _split_eurostat_keys(text: bytes, options: ReadOptions) -> bytes:
    r"""Convert a Eurostat table to plain tab-separated text, and return any other text unchanged.

    Under the header `unit,geo\time⇥2021`, the row `NR,AT⇥12p` becomes `NR⇥AT⇥12 p`: each key gets
    its own column, and flags are separated from values. The keys stay together if the user gave a
    column by number or the rows have different numbers of keys, as columns would then shift.
    """
    if not _EUROSTAT.match(text):
        return text
    text = _EUROSTAT_FLAGS.sub(rb"\1 \2", text)
    keys = _EUROSTAT.match(text)
    by_number = any(re.fullmatch(r"\d\d?", name or "") for name in (options.column, options.counts))
    commas = {line.count(b",") for line in text.splitlines() if b"\t" in line}
    if not keys or by_number or len(commas) > 1:
        return text
    return (keys[1] + text[keys.end() :]).replace(b",", b"\t")


def _first_rows(text: bytes, options: ReadOptions) -> list[str]:
    """Return the first rows that are not comments, with quoted line breaks turned into spaces."""
    found = islice(re.finditer(rb".*\S.*", text), HEAD)
    sample = "\n".join(line[0].decode() for line in found)
    quoted_cell = r'(?<![^\t;|, \n])"(?:[^"]++|"")*+"(?![^\t;|, \n])'
    sample = re.sub(quoted_cell, lambda cell: cell[0].replace("\n", " "), sample)
    lines = sample.split("\n")
    return [line for line in lines if not is_comment(line, options)] or lines


def _grid(lines: list[str], delimiter: str) -> Grid:
    """Return the grid of ``lines`` under a candidate ``delimiter``."""
    return Grid("\n".join([*lines, ""]).encode(), delimiter)


def _detect_delimiter(text: bytes, options: ReadOptions) -> str:
    """Return the delimiter of ``text``, or "" if it has a single column.

    A candidate must split most of the rows of data. Among several, `_evidence` decides. With the
    option `by`, which counts the rows of each name, no delimiter is a candidate too.
    """
    lines = _first_rows(text, options)
    # Lines without a digit are ignored as titles, unless they are the majority.
    data = [line for line in lines if re.search(r"\d", line)]
    data = data if 2 * len(data) >= len(lines) else lines
    # An unmatched quote, as in `5" pot,12`, must not hide the delimiters after it.
    data = [line.replace('"', "") if line.count('"') % 2 else line for line in data]
    candidates = [""] if options.by else []  # the only column may have names with spaces in them
    for delimiter in _CANDIDATES:
        if delimiter == " " or any(delimiter in line for line in data):
            widths = _grid(data, delimiter).widths
            if 2 * np.count_nonzero(widths > 1) > np.count_nonzero(widths):
                candidates.append(delimiter)
    if len(candidates) > 1:
        candidates = [max(candidates, key=lambda each: _evidence(lines, each, options))]
    if not candidates or _splits_numbers(candidates[0], lines, len(data), options):
        return ""
    return candidates[0]


def _evidence(lines: list[str], delimiter: str, options: ReadOptions) -> tuple[int, ...]:
    """Return a sort key of the evidence for ``delimiter``, with the strongest criterion first.

    1. The quotes enclose whole cells. In `"a; b",12` they do so only for the comma.
    2. A row has the names that the user gave. For "size", only the comma splits `name,size`.
       That counts for more if the row is as long as the others.
    3. It gives rows of equal length or a column of numbers, as the semicolon does for `Oak;12`.
       A space does not count here, because too many names contain one.
    4. Any delimiter is preferred to none.
    """
    grid = _grid(lines, delimiter)
    rows = [[cell.strip().casefold() for cell in cells] for _, cells in grid.head]
    wanted = {name.strip().casefold() for name in options.column_names if not name.isdecimal()}
    headers = [cells for cells in rows[:TOP] if wanted.intersection(cells)]
    has_names = bool(headers) + any(len(cells) == grid.width for cells in headers)
    is_rectangular = len({len(cells) for cells in rows}) == 1
    full_rows = [cells for cells in rows[:TOP] if len(cells) == grid.width]
    columns = zip(*full_rows, strict=True)
    has_numbers = any(2 * sum(map(is_number, column)) > len(column) for column in columns)
    is_table = is_rectangular or (has_numbers and not options.network)
    is_quoted = is_well_quoted("\n".join([*lines[:-1], ""]).encode(), delimiter)
    return is_quoted, has_names, is_table and delimiter not in ("", " "), delimiter != ""


def _splits_numbers(delimiter: str, lines: list[str], data_rows: int, options: ReadOptions) -> bool:
    """Return whether a comma or space is part of the numbers in one column, as in 1,200 or 3,5.

    ``data_rows`` is the number of rows of data among ``lines``. More than half as many lines must
    each be one number, and the user's option `decimal` or one of the signs below must confirm it.
    """
    if delimiter not in (",", " ") or options.network or options.counts or options.bounds:
        return False
    numbers = [line.strip() for line in lines if is_number(line)]
    if 2 * len(numbers) <= data_rows:
        return False
    # `1,19⏎2,4⏎3,7⏎…` has R's row numbers and a column of sizes.
    firsts = [number.partition(delimiter)[0] for number in numbers if delimiter in number]
    if len(firsts) > _FEW_ROWS and firsts == [str(row + 1) for row in range(len(numbers))]:
        return False
    # In `area⏎3,5⏎2,7` the header names a single column.
    others = [line for line in lines if not is_number(line) and not is_missing(line)]
    has_one_name = bool(others) and _grid(others[-1:], delimiter).widths.max() <= 1
    # `12,00⏎7,00` has integers with a decimal comma.
    are_integers = all(re.search(r",00+$|^[^, ]*$", number) for number in numbers)
    # `1,200⏎950` would have rows of different lengths.
    are_uneven = len({number.count(delimiter) for number in numbers}) > 1
    return has_one_name or are_integers or are_uneven or options.decimal == delimiter
