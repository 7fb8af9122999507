"""Columns of cells, with a code for each distinct one, so that it is parsed only once.

Python interprets these kernels for a few cells, so they keep to the rules of `jit.for_work`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from stablesize.base.arrays import Bools, Ints
from stablesize.base.jit import for_work, inline, kernel
from stablesize.inputs.grid.tokenizer import LOWER_CASE, Bytes, Indices, read_columns

Unsigned = NDArray[np.uint64]
WORD, UNUSUAL = -1, -2
_NEWLINE, _SPACE, _COMMA, _POINT, _ZERO, _NINE, _A, _Z, _TILDE = b"\n ,.09az~"
_MOST_DIGITS = 15  # a float holds every whole number of this length
_BLOCK = 1024  # rows whose cells are looked up together

_EXACT = 7  # the key of a cell of up to this many bytes is the cell itself
_LOW_54_BITS = 2**54 - 1  # room for the key of six bytes; times 257, it still fits in 63 bits
_INEXACT = 2**62  # the bit that marks the key of a longer cell
_GOLDEN = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio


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
        kinds = np.full(len(self.ends), WORD)
        for_work(_sort_spellings, len(self.pool))(self.pool, self.ends, kinds)
        first_bytes = self.pool[self.ends[:-1] + 1]
        for mark in (mark.encode() for mark in marks if mark):
            pattern = np.frombuffer(mark + b"\n", np.uint8)
            before = np.flatnonzero(first_bytes == pattern[0])  # the code before each candidate
            for i, byte in enumerate(pattern):
                before = before[self.pool[self.ends[before] + 1 + i] == byte]
            kinds[before + 1] = UNUSUAL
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
        counts = np.zeros(len(self.ends), np.int64)
        for_work(_tally, self.codes.size)(self.codes.ravel(), counts)
        return counts


@kernel
def _tally(codes: Indices, counts: Ints) -> None:
    """As `numpy.bincount`, which would first copy the codes at twice their size."""
    for code in codes:
        counts[code] += 1


@inline
def _whole_number(cell: Bytes) -> int:
    """The value of a cell of digits without a leading zero, or else −1."""
    if len(cell) > _MOST_DIGITS or (cell[0] == _ZERO and len(cell) > 1):
        return -1
    value = 0
    for byte in cell:
        if not _ZERO <= byte <= _NINE:
            return -1
        value = 10 * value + byte - _ZERO
    return value


@inline
def _is_word(cell: Bytes) -> bool:
    """Whether a cell is printable ASCII from a letter on, with no space or decimal 0 at its end."""
    is_word = _A <= cell[0] | LOWER_CASE <= _Z and cell[-1] != _SPACE
    for byte in cell:
        is_word &= _SPACE <= byte <= _TILDE
        is_word &= cell[-1] != _ZERO or byte not in (_POINT, _COMMA)
    return is_word


@kernel
def _sort_spellings(pool: Bytes, ends: Indices, kinds: Ints) -> None:
    """Fill in ``kinds`` for `Cells.spellings`."""
    for code in range(1, len(ends)):
        cell = pool[ends[code - 1] + 1 : ends[code]]
        value = _whole_number(cell)
        if value >= 0:
            kinds[code] = value
        else:
            kinds[code] = WORD if _is_word(cell) else UNUSUAL


@inline
def _key(cell: Bytes) -> int:
    """A polynomial hash in base 257. It is 0 for an empty cell."""
    key = 0
    for byte in cell:
        key = (key & _LOW_54_BITS) * 257 + byte + 1
    return key if len(cell) <= _EXACT else key | _INEXACT


@inline
def _first_slot(table: Unsigned, key: int) -> int:
    """Fibonacci hashing (Knuth, TAOCP 6.4). It takes no bit that an unsigned overflow loses."""
    return ((key * _GOLDEN) >> 33) & (len(table) - 1)


@kernel
def _rehash(table: Unsigned, larger: Unsigned) -> None:
    """Enter the keys and codes of ``table`` in the empty table ``larger``."""
    for old in range(len(table)):
        if table[old, 1]:
            slot = _first_slot(larger, table[old, 0])
            while larger[slot, 1]:
                slot = (slot + 1) & (len(larger) - 1)
            larger[slot, 0] = table[old, 0]
            larger[slot, 1] = table[old, 1]


@inline
def _are_same(cell: Bytes, other: Bytes) -> bool:
    same = len(cell) == len(other)
    for i in range(len(cell) if same else 0):
        same &= cell[i] == other[i]
    return same


@inline
def _slot_of(cell: Bytes, key: int, table: Unsigned, pool: Bytes, ends: Indices) -> int:
    """The slot that holds ``cell``, or else the free one that is to take it, by linear probing."""
    slot = _first_slot(table, key)
    while table[slot, 1]:
        if table[slot, 0] == key:
            code = table[slot, 1]
            if len(cell) <= _EXACT or _are_same(cell, pool[ends[code - 1] + 1 : ends[code]]):
                break
        slot = (slot + 1) & (len(table) - 1)
    return slot


@inline
def _add_to_pool(cell: Bytes, code: int, pool: Bytes, ends: Indices) -> None:
    start = ends[code - 1] + 1
    for i in range(len(cell)):
        pool[start + i] = cell[i]
    ends[code] = start + len(cell)
    pool[ends[code]] = _NEWLINE


@kernel
def _look_up(
    block: Bytes,
    spans: Indices,
    keys: Unsigned,
    table: Unsigned,
    pool: Bytes,
    ends: Indices,
    count: int,
    codes: Indices,
) -> int:
    """Fill in the ``codes`` of the cells at ``spans``, and return the new ``count`` of codes.

    Each slot of the hash ``table`` has a key and a code, which is 0 while the slot is free.
    """
    for row in range(len(codes)):
        keys[row] = _key(block[spans[row, 0] : spans[row, 1]])
    # In so short a loop the waits for memory overlap, and the next loop finds the slots cached.
    for row in range(len(codes)):
        codes[row] = table[_first_slot(table, keys[row]), 1]
    for row in range(len(codes)):
        cell = block[spans[row, 0] : spans[row, 1]]
        slot = _slot_of(cell, keys[row], table, pool, ends)
        if len(cell) and not table[slot, 1]:
            table[slot, 0] = keys[row]
            table[slot, 1] = count
            _add_to_pool(cell, count, pool, ends)
            count += 1
        codes[row] = table[slot, 1]  # an empty cell is never entered, so it finds a free slot
    return count


def encode(
    text: Bytes, starts: Indices, lines: Indices, places: Ints, delimiter: int, quotes: bool
) -> Cells:
    """Dictionary encoding of the rows on ``lines``, with a hash table that is at most half full.

    Column c goes to row ``places[c]`` of the codes, unless that is −1.
    """
    steps = len(lines) * len(text) // len(starts)  # about the bytes on these lines
    read = for_work(read_columns, steps)
    look_up = for_work(_look_up, steps)
    rehash = for_work(_rehash, steps)

    codes = np.empty((places.max() + 1, len(lines)), np.int32)
    block_rows = min(len(lines), _BLOCK)
    spans = np.empty((len(codes), block_rows, 2), np.int32)
    keys = np.empty(block_rows, np.uint64)
    table = np.zeros((4 * _BLOCK, 2), np.uint64)
    # Memory is taken only as it is written to, so these cost no more than the distinct cells do.
    block = np.empty(len(text), np.uint8)
    pool = np.empty(len(text) + 2, np.uint8)
    ends = np.empty(codes.size + 1, np.int32)
    pool[0] = _NEWLINE  # the empty cell
    ends[0] = 0
    count = 1

    for first in range(0, len(lines), _BLOCK):
        rows = slice(first, first + _BLOCK)
        read(text, starts, lines[rows], places, delimiter, quotes, block, spans)
        for place in range(len(codes)):
            if 2 * (count + block_rows) > len(table):
                # With `zeros`, each page would be faulted in twice: to read it, and to write.
                larger = np.full((2 * len(table), 2), 0, np.uint64)
                rehash(table, larger)
                table = larger
            count = look_up(block, spans[place], keys, table, pool, ends, count, codes[place, rows])
    return Cells(codes, pool[: ends[count - 1] + 1], ends[:count])
