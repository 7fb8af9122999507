"""Columns of cells, with a code for each distinct one, so that it is parsed only once."""

from bisect import bisect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stablesize.base.arrays import Bools, Ints
from stablesize.base.jit import inline, jit, kernel
from stablesize.files.grid.tokenizer import Bytes, Indices, read_columns

_NEWLINE = ord("\n")
WORD, UNUSUAL = -1, -2
_BLOCK = 1024  # rows whose cells are looked up together
_EXACT = 7  # the key of a cell of up to this many bytes is the cell itself


@dataclass(frozen=True)
class Cells:
    """``codes`` is by column and row, and 0 stands for an empty cell.

    ``pool`` has the distinct cells with a line feed after each, and ``ends`` has its places.
    """

    codes: Indices
    pool: Bytes
    ends: Indices

    def text(self, code: int) -> str:
        """The cell that ``code`` stands for."""
        start = self.ends[code - 1] + 1 if code else 0
        return self.pool[start : self.ends[code]].tobytes().decode()

    def spellings(self, marks: Iterable[str]) -> Ints:
        """By code, the value of a cell that is only the digits of a whole number.

        Any other is a `WORD` if it has no second spelling, and else `UNUSUAL`, as ``marks`` are.
        """
        kinds, pool = np.full(len(self.ends), WORD), self.pool.tobytes()
        _sort_spellings(self.pool, self.ends, kinds)
        for at in (pool.find(f"\n{mark}\n".encode()) for mark in marks if mark):
            if at >= 0:
                kinds[bisect(self.ends, at)] = UNUSUAL
        return kinds

    def where(self, test: Callable[[str], object]) -> Bools:
        """For each row, whether its cell in the first column passes ``test``."""
        return np.array([bool(test(text)) for text in self.texts])[self.codes[0]]

    @cached_property
    def texts(self) -> list[str]:
        """All distinct cells, by their code."""
        return self.pool.tobytes().decode().split("\n")[:-1]

    @cached_property
    def counts(self) -> Ints:
        """How often each code occurs."""
        return _tally(self.codes.ravel(), len(self.ends))


@jit
def _tally(codes: Indices, size: int) -> Ints:
    """As `numpy.bincount`, which would first copy the codes at twice their size."""
    counts = np.zeros(size, np.int64)
    for code in codes:
        counts[code] += 1
    return counts


@kernel
def _sort_spellings(pool: Bytes, ends: Indices, kinds: Ints) -> None:
    for code in range(1, len(ends)):
        cell = pool[ends[code - 1] + 1 : ends[code]]
        value, is_number = 0, len(cell) < 16 and (cell[0] != ord("0") or len(cell) == 1)
        is_word = ord("a") <= cell[0] | 32 <= ord("z") and cell[-1] != ord(" ")
        for byte in cell:
            value = 10 * value + byte - ord("0")
            is_number &= ord("0") <= byte <= ord("9")
            is_word &= ord(" ") <= byte <= ord("~")
            is_word &= cell[-1] != ord("0") or byte not in (ord("."), ord(","))
        kinds[code] = value if is_number else WORD if is_word else UNUSUAL


@inline
def _first_slot(table: Ints, key: int) -> int:
    mixed = (np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(33)
    return int(np.int64(mixed)) & (len(table) - 1)


@jit
def _doubled(table: Ints) -> Ints:
    larger = np.zeros((2 * len(table), 2), np.int64)
    for old in range(len(table)):
        if table[old, 1]:
            slot = _first_slot(larger, table[old, 0])
            while larger[slot, 1]:
                slot = (slot + 1) & (len(larger) - 1)
            larger[slot, 0], larger[slot, 1] = table[old, 0], table[old, 1]
    return larger


@inline
def _are_same(cell: Bytes, other: Bytes) -> bool:
    same = len(cell) == len(other)
    for i in range(len(cell) if same else 0):
        same &= cell[i] == other[i]
    return same


@kernel
def _look_up(
    block: Bytes,
    spans: Indices,
    keys: Ints,
    table: Ints,
    pool: Bytes,
    ends: Indices,
    count: int,
    codes: Indices,
) -> int:
    """Fill in the ``codes`` of some cells. ``table`` has keys and codes. Returns the new count."""
    for row in range(len(codes)):
        keys[row] = 0
        for i in range(spans[row, 0], spans[row, 1]):
            keys[row] = keys[row] * 257 + block[i] + 1
        if spans[row, 1] - spans[row, 0] > _EXACT:
            keys[row] |= -(2**63)
    # In so short a loop the waits for memory overlap, and the next loop finds the slots cached.
    for row in range(len(codes)):
        codes[row] = table[_first_slot(table, keys[row]), 1]
    for row in range(len(codes)):
        cell, key, slot = (
            block[spans[row, 0] : spans[row, 1]],
            keys[row],
            _first_slot(table, keys[row]),
        )
        while key and table[slot, 1]:
            code = table[slot, 1]
            if table[slot, 0] == key and (
                key > 0 or _are_same(cell, pool[ends[code - 1] + 1 : ends[code]])
            ):
                break
            slot = (slot + 1) & (len(table) - 1)
        if key and not table[slot, 1]:
            table[slot, 0], table[slot, 1], start = key, count, ends[count - 1] + 1
            for i in range(len(cell)):
                pool[start + i] = cell[i]
            ends[count], pool[start + len(cell)] = start + len(cell), _NEWLINE
            count += 1
        codes[row] = table[slot, 1] if key else 0
    return count


@jit
def encode(
    text: Bytes, starts: Indices, lines: Indices, places: Ints, delimiter: int, quotes: bool
) -> tuple[Indices, Bytes, Indices]:
    """The fields of `Cells`. Column c goes to row ``places[c]`` of the codes, unless that is −1."""
    codes = np.empty((places.max() + 1, len(lines)), np.int32)
    # Memory is taken only as it is written to, so these cost no more than the distinct cells do.
    pool, ends = np.empty(len(text) + 2, np.uint8), np.empty(codes.size + 1, np.int32)
    block, keys = np.empty(len(text), np.uint8), np.empty(_BLOCK, np.int64)
    pool[0], ends[0], count, table = _NEWLINE, 0, 1, np.zeros((_BLOCK, 2), np.int64)
    for first in range(0, len(lines), _BLOCK):
        rows, spans = slice(first, first + _BLOCK), np.zeros((len(codes), _BLOCK, 2), np.int32)
        read_columns(text, starts[lines[rows]], places, delimiter, quotes, block, spans)
        for place in range(len(codes)):
            while 2 * (count + _BLOCK) > len(table):
                table = _doubled(table)
            count = _look_up(
                block, spans[place], keys, table, pool, ends, count, codes[place, rows]
            )
    return codes, pool[: ends[count - 1] + 1], ends[:count]
