"""Whole columns of a table as arrays: quickly where the text is plain, and row by row elsewhere."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stablesize.arrays import Ints
from stablesize.files.plain_blocks import PlainBlocks, is_plain
from stablesize.files.source import Row
from stablesize.files.table import Table

BLOCK_BYTES = 2**20
# Turns a row of another width than the table's into one that has the wanted columns, or refuses it.
Mend = Callable[[int, list[str]], list[str]]


@dataclass
class Columns:
    """Some columns of every row of data, and the line of each row.

    A key from 0 up is a whole number as it was written. A key k below 0 stands for ``texts[~k]``.
    ``watched`` has all the cells of the rows that hold a watched word, by line.
    """

    lines: Ints
    keys: list[Ints]
    texts: list[str]
    watched: dict[int, list[str]] = field(default_factory=dict)

    def cell(self, column: int, row: int) -> str:
        """The text of one cell."""
        key = self.keys[column][row]
        return str(key) if key >= 0 else self.texts[~key]


def _lines_with(block: bytes, words: Iterable[str]) -> Iterator[tuple[int, bytes]]:
    """The lines in which one of ``words`` ends a word, each after the number of lines before it."""
    lower, starts = block.lower(), set()
    for word in map(str.encode, words):
        at = 0
        while (at := lower.find(word, at) + len(word)) >= len(word):
            if not lower[at : at + 1].isalpha():
                starts.add(lower.rfind(b"\n", 0, at) + 1)
    passed, last = 0, 0
    for start in sorted(starts):
        passed, last = passed + block.count(b"\n", last, start), start
        yield passed, block[start : block.index(b"\n", start) + 1]


class _Collector:
    """Gathers the pieces of the columns, from rows and from plain blocks alike."""

    def __init__(
        self, columns: Sequence[int], width: int, mend: Mend, words: Sequence[str]
    ) -> None:
        self._columns, self._width, self._mend, self._words = columns, width, mend, words
        self._last = max(columns)
        self._lines: list[Ints] = []
        self._pieces: list[list[NDArray[Any]]] = []
        self._watched: dict[int, list[str]] = {}

    @property
    def empty(self) -> bool:
        return not self._lines

    def add_rows(self, rows: Iterable[Row]) -> None:
        lines, kept = [], []
        for line, cells in rows:
            if self._words and any(map(" ".join(cells).lower().__contains__, self._words)):
                self._watched[line] = cells
            cells = cells if len(cells) == self._width > self._last else self._mend(line, cells)
            lines.append(line)
            kept += [cells[column] for column in self._columns]
        if lines:
            self._lines.append(np.array(lines))
            self._pieces.append(list(np.array(kept, dtype=object).reshape(len(lines), -1).T))

    def add_block(self, table: Table, block: bytes, line: int, found: list[NDArray[Any]]) -> None:
        self._lines.append(np.arange(line, line + len(found[0])))
        self._pieces.append(found)
        for passed, text in _lines_with(block, self._words) if self._words else ():
            self._watched |= table.split([text], line + passed)

    def finish(self) -> Columns:
        as_text = [part for piece in self._pieces for part in piece if part.dtype == object]
        codes, distinct = pd.factorize(np.concatenate([np.empty(0, object), *as_text]))
        plain = np.fromiter(map(is_plain, distinct), bool, len(distinct))
        keys = -np.cumsum(~plain)
        keys[plain] = distinct[plain].astype(np.int64)
        parts = iter(np.split(keys[codes], np.cumsum([len(part) for part in as_text])))
        pieces = [
            [next(parts) if p.dtype == object else p for p in piece] for piece in self._pieces
        ]
        nothing = np.empty(0, np.int64)
        return Columns(
            np.concatenate([nothing, *self._lines]),
            [np.concatenate([nothing, *(p[i] for p in pieces)]) for i in range(len(self._columns))],
            distinct[~plain].tolist(),
            self._watched,
        )


def read_columns(
    table: Table,
    after: int,
    columns: Sequence[int],
    width: int,
    mend: Mend,
    words: Sequence[str] = (),
) -> Columns:
    """``columns`` of the rows past line ``after``, watching for the lower-case ``words``."""
    collector, text = _Collector(columns, width, mend, words), table.text
    if len(text) <= BLOCK_BYTES // 16 or max(columns) >= width:  # as for a workbook, which has none
        collector.add_rows(table.rows(after))
        return collector.finish()
    plain, stream, line = PlainBlocks(table, columns, width), io.BytesIO(text), 1

    def rows_before(end: int) -> Iterator[Row]:
        """It goes past ``end`` to finish a cell of several lines."""
        for row in table.split(stream, line):
            if row[0] > after:
                yield row
            if stream.tell() >= end:
                return

    while (start := stream.tell()) < len(text):
        # The first block is short, as titles and comments are there.
        end = text.find(b"\n", start + (BLOCK_BYTES if start else BLOCK_BYTES // 16)) + 1 or len(
            text
        )
        block = text[start:end]
        if line > after and block.endswith(b"\n") and (found := plain.read(block)):
            collector.add_block(table, block, line, found)
            line += len(found[0])
            stream.seek(end)
        else:
            collector.add_rows(table.data_among(rows_before(end), at_top=collector.empty))
            line += text.count(b"\n", start, stream.tell())
    return collector.finish()
