"""Blocks of text so regular that pandas' compiled parser reads them as `Table` would.

This module has no rules of its own. Whatever it cannot vouch for, it leaves to the table.
"""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stablesize.base.arrays import Ints
from stablesize.files.table import FOOTNOTE, Table

Bytes = NDArray[np.uint8]
Mask = NDArray[np.bool_]
_TAB, _NEWLINE, _SPACE, _QUOTE = b'\t\n "'
_POWERS = 10 ** np.arange(1, 16)
# A row that starts with one of these is no comment and not empty. The bytes that are left out
# above 127 can begin one of Unicode's spaces.
_SAFE_START = np.array(
    [
        chr(b).isalnum() or chr(b) in "-+._('@" if b < 128 else b not in b"\xc2\xe1\xe2\xe3"
        for b in range(256)
    ]
)
_FOOTNOTES = re.compile(rf'^[ \t"]*{FOOTNOTE.pattern}', re.IGNORECASE | re.MULTILINE)
_OTHER_SPACE = re.compile(r"[^\S \t\n]")


def _outside_quotes(text: Bytes, separates: Mask, spaced: bool) -> Mask | None:
    """``separates`` less what is in quotes; None unless they enclose whole cells on one line."""
    quotes = np.flatnonzero(text == _QUOTE)
    if len(quotes) % 2:
        return None
    before, after = quotes[::2] - 1, quotes[1::2] + 1  # before the first byte is the last newline
    doubled = (text[before] == _QUOTE, text[after] == _QUOTE) if not spaced else (False, False)
    if not ((separates[before] | doubled[0]).all() and (separates[after] | doubled[1]).all()):
        return None
    inside = np.logical_xor.accumulate(text == _QUOTE)
    return None if (text[inside] == _NEWLINE).any() else separates & ~inside


def _cell_lengths(table: Table, block: bytes, width: int) -> Ints | None:
    """The bytes in each cell, by row and column; None if the block is not plain."""
    text, spaced = np.frombuffer(block, np.uint8), table.delimiter == " "
    ends_line, tabs = text == _NEWLINE, text == _TAB
    rows = np.count_nonzero(ends_line)
    if np.count_nonzero(text < _SPACE) != rows + np.count_nonzero(tabs):
        return None
    separates: Any = ends_line | (text == ord(table.delimiter or "\n"))
    if spaced:
        separates |= tabs
        remarks = (b"#" in block or b"/" in block) and re.search(rb'[ \t"](#|//)', block)
        if remarks or not (block.isascii() or not _OTHER_SPACE.search(block.decode())):
            return None
    if (table.quotes or spaced) and _QUOTE in block:
        separates = _outside_quotes(text, separates, spaced)
    if separates is None:
        return None
    if spaced:
        edges = np.flatnonzero(np.diff(separates, prepend=True))
        starts, ends = edges[::2], edges[1::2]
    else:
        ends = np.flatnonzero(separates)
        starts = np.concatenate([[0], ends[:-1] + 1])
    if len(ends) != rows * width:
        return None
    # Each newline must come after its row's last cell, and before the next row's first.
    newlines, first = np.flatnonzero(ends_line), starts[::width]
    if (newlines < ends[width - 1 :: width]).any() or (newlines[:-1] >= first[1:]).any():
        return None
    leading = text[first + (text[first] == _QUOTE)]
    if not _SAFE_START[leading].all():
        return None
    if (
        b":" in block
        and np.isin(leading, list(b"sSnNqQ")).any()
        and _FOOTNOTES.search(block.decode())
    ):
        return None
    return (ends - starts).reshape(rows, width)


def _spelt_plainly(values: NDArray[Any], lengths: Ints) -> bool:
    """Whether pandas found whole numbers, with nothing in their cells but the usual digits."""
    if values.dtype != np.int64 or values.min() < 0 or values.max() >= _POWERS[-1]:
        return False
    powers = _POWERS[values.max() >= _POWERS]
    return lengths.sum() == len(values) + sum(np.count_nonzero(values >= p) for p in powers)


class PlainBlocks:
    """Reads ``columns`` from the plain blocks of a table whose rows have ``width`` cells."""

    def __init__(self, table: Table, columns: Sequence[int], width: int) -> None:
        self._table, self._columns, self._width = table, columns, width
        self._as_text: set[int] = set()  # what was text in the last block is so again, most likely

    def _parse(self, block: bytes) -> pd.DataFrame:
        delimiter = self._table.delimiter
        return pd.read_csv(
            io.BytesIO(block),
            sep=r"\s+" if delimiter == " " else delimiter or "\x1f",
            header=None,
            usecols=sorted(set(self._columns)),
            dtype=dict.fromkeys(self._as_text, object),
            na_filter=False,
            skipinitialspace=True,
            quoting=csv.QUOTE_MINIMAL if self._table.quotes else csv.QUOTE_NONE,
            low_memory=False,
        )

    def read(self, block: bytes) -> list[NDArray[Any]] | None:
        """Each column as integers or as strings, with a row for each line; None if not plain."""
        if (lengths := _cell_lengths(self._table, block, self._width)) is None:
            return None
        frame = self._parse(block)
        numbers = set(self._columns) - self._as_text
        if spoilt := {c for c in numbers if not _spelt_plainly(frame[c].to_numpy(), lengths[:, c])}:
            self._as_text |= spoilt
            frame = self._parse(block)
        found = [frame[column].to_numpy() for column in self._columns]
        # One odd cell should not slow down the rest of a column of numbers.
        self._as_text -= {c for c in self._as_text if all(map(is_plain, frame[c].iloc[-50:]))}
        return found


def is_plain(cell: str) -> bool:
    """Whether ``cell`` is a whole number that is written in the one usual way."""
    return cell.isdigit() and cell.isascii() and len(cell) < 16 and (cell[0] != "0" or cell == "0")
