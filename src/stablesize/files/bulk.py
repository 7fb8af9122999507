"""Whole columns of a table as arrays: quickly where the text is plain, and row by row elsewhere."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stablesize.base.arrays import Ints
from stablesize.files.plain_blocks import PlainBlocks, is_plain
from stablesize.files.source import Row
from stablesize.files.table import Table

BLOCK_BYTES = 2**20
_LETTERS = bytes(b | 32 if bytes([b]).isalpha() else 32 for b in range(256))  # others are spaces
# Turns a row of another width than the table's into one that has the wanted columns, or refuses it.
Mend = Callable[[int, list[str]], list[str]]


@dataclass
class Columns:
    """Some columns of every row of data, and the line of each row.

    A key from 0 up is a whole number as it was written. A key k below 0 stands for ``texts[~k]``.
    ``watched`` has all the cells of the rows that hold a watched word, by line.
    """

    lines: NDArray[Any]
    keys: list[Ints]
    texts: list[str]
    watched: dict[int, list[str]] = field(default_factory=dict)

    def cell(self, column: int, row: int) -> str:
        """The text of one cell."""
        key = self.keys[column][row]
        return str(key) if key >= 0 else self.texts[~key]


def _lines_with(block: bytes, words: Sequence[str]) -> Iterator[tuple[int, bytes]]:
    """The lines in which a word ends like one of ``words``, each with the number before it."""
    if not any(
        letter in block for word in words for letter in (word[-1] + word[-1].upper()).encode()
    ):
        return
    text = np.frombuffer(b"    " + block.translate(_LETTERS), np.uint8)
    is_letter = text != ord(" ")
    ends = np.flatnonzero((is_letter[:-3] & is_letter[1:-2] & is_letter[2:-1]) > is_letter[3:]) + 3
    last_four = np.ndarray(len(text) - 3, ">u4", text, strides=(1,))[ends - 4]
    wanted = [int.from_bytes(word.rjust(4)[-4:].encode()) for word in words]
    starts = {block.rfind(b"\n", 0, end - 4) + 1 for end in ends[np.isin(last_four, wanted)]}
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
        self._lines: list[NDArray[np.int32]] = []
        self._pieces: list[list[NDArray[Any]]] = []
        self._watched: dict[int, list[str]] = {}

    @property
    def empty(self) -> bool:
        return not self._lines

    def _watch(self, line: int, cells: list[str]) -> None:
        if self._words and any(map(" ".join(cells).lower().__contains__, self._words)):
            self._watched[line] = cells

    def add_rows(self, rows: Iterable[Row]) -> None:
        lines, kept = [], []
        for line, cells in rows:
            self._watch(line, cells)
            cells = cells if len(cells) == self._width > self._last else self._mend(line, cells)
            lines.append(line)
            kept += [cells[column] for column in self._columns]
        if lines:
            self._lines.append(np.array(lines, dtype=np.int32))
            self._pieces.append(list(np.array(kept, dtype=object).reshape(len(lines), -1).T))

    def add_block(self, table: Table, block: bytes, line: int, found: list[NDArray[Any]]) -> None:
        self._lines.append(np.arange(line, line + len(found[0]), dtype=np.int32))
        self._pieces.append(found)
        for passed, text in _lines_with(block, self._words):
            self._watch(*next(table.split([text], line + passed)))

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
            np.concatenate([np.empty(0, np.int32), *self._lines]),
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
    """``columns`` of the rows past line ``after``, watching for ``words``.

    Those are in lower case, and of three letters or more.
    """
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
