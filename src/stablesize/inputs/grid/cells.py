"""Dictionary-encoded columns: each distinct string gets a code, so that it is parsed only once.

The column "7", "Ann", "7" becomes the codes 1, 2, 1 and the strings "", "7", "Ann". The codes are
found with a hash ``table``, whose slots each hold a key in column 0 and a code in column 1. The
code 0 marks a free slot. ``pool`` and ``ends`` are as in `Cells`.

The kernels, which numba compiles, write their results into arrays that the caller supplies. For
small inputs they run as plain Python, so they follow the rules of `jit.for_work`.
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
WORD, UNUSUAL = -1, -2  # the results of `Cells.classify` for cells that are not plain integers
_NEWLINE, _SPACE, _COMMA, _POINT, _ZERO, _NINE, _A, _Z, _TILDE = b"\n ,.09az~"
_MAX_DIGITS = 15  # a float holds every integer of this length
_BLOCK = 1024  # rows whose cells are looked up together

_MAX_EXACT_LENGTH = 7  # cells of up to this many bytes have unique hash keys
_LOW_54_BITS = 2**54 - 1  # room for the key of six bytes; times 257, it still fits in 63 bits
_INEXACT = 2**62  # the bit that marks the key of a longer cell
_GOLDEN = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio


@dataclass(frozen=True)
class Cells:
    """Some columns of a table, dictionary-encoded.

    ``codes`` has the shape (columns, rows), and the code 0 stands for an empty cell. ``pool`` holds
    the distinct strings, each followed by a line feed, and ``ends[code]`` is the position of that
    line feed.
    """

    codes: Indices
    pool: Bytes
    ends: Indices

    def text(self, code: int) -> str:
        """Return the string that ``code`` stands for."""
        start = self.ends[code - 1] + 1 if code else 0
        return self.pool[start : self.ends[code]].tobytes().decode()

    def classify(self, marks: Iterable[str]) -> Ints:
        """Return for each code its value if the string is a plain integer, or `WORD` or `UNUSUAL`.

        "255" gives 255. "Ann" is a `WORD`, which needs no normalisation. `UNUSUAL` strings need
        parsing in Python: "007", "1.0", "é", and the missing-value ``marks``. Both constants are
        negative, and the empty cell counts as a `WORD`.
        """
        kinds = np.full(len(self.ends), WORD)
        for_work(_classify, len(self.pool))(self.pool, self.ends, kinds)
        first_bytes = self.pool[self.ends[:-1] + 1]
        for mark in (mark.encode() for mark in marks if mark):
            pattern = np.frombuffer(mark + b"\n", np.uint8)
            before = np.flatnonzero(first_bytes == pattern[0])  # the code before each candidate
            for i, byte in enumerate(pattern):
                before = before[self.pool[self.ends[before] + 1 + i] == byte]
            kinds[before + 1] = UNUSUAL
        return kinds

    def where(self, test: Callable[[str], object]) -> Bools:
        """Return for each row whether its cell in the first of the columns passes ``test``."""
        return np.array([bool(test(text)) for text in self.texts])[self.codes[0]]

    @cached_property
    def texts(self) -> list[str]:
        """The distinct strings, indexed by code."""
        return self.pool.tobytes().decode().split("\n")[:-1]

    @cached_property
    def counts(self) -> Ints:
        """The number of cells that have each code."""
        counts = np.zeros(len(self.ends), np.int64)
        for_work(_tally, self.codes.size)(self.codes.ravel(), counts)
        return counts


@kernel
def _tally(codes: Indices, counts: Ints) -> None:
    """Add the occurrences of each code to ``counts``. `numpy.bincount` would copy to int64."""
    for code in codes:
        counts[code] += 1


@inline
def _plain_integer(cell: Bytes) -> int:
    """Return the value of a non-empty cell of up to 15 digits, or −1 if it is not one.

    A leading zero gives −1 too, but the cell "0" gives 0.
    """
    if len(cell) > _MAX_DIGITS or (cell[0] == _ZERO and len(cell) > 1):
        return -1
    value = 0
    for byte in cell:
        if not _ZERO <= byte <= _NINE:
            return -1
        value = 10 * value + byte - _ZERO
    return value


@inline
def _is_word(cell: Bytes) -> bool:
    """Return whether a cell is printable ASCII that starts with a letter and is normalised.

    "Ann" and "v1.5" are. "Ann " and "v1.0" are not, because a trailing space or decimal 0 is
    removed from names.
    """
    is_word = _A <= cell[0] | LOWER_CASE <= _Z and cell[-1] != _SPACE
    for byte in cell:
        is_word &= _SPACE <= byte <= _TILDE
        is_word &= cell[-1] != _ZERO or byte not in (_POINT, _COMMA)
    return is_word


@kernel
def _classify(pool: Bytes, ends: Indices, kinds: Ints) -> None:
    """Fill in ``kinds`` with the value, `WORD` or `UNUSUAL` for each string in ``pool``."""
    for code in range(1, len(ends)):
        cell = pool[ends[code - 1] + 1 : ends[code]]
        value = _plain_integer(cell)
        if value >= 0:
            kinds[code] = value
        else:
            kinds[code] = WORD if _is_word(cell) else UNUSUAL


@inline
def _hash_key(cell: Bytes) -> int:
    """Return the hash key of a cell, a polynomial in base 257. It is 0 for an empty cell.

    The key of a cell of up to seven bytes is unique. Longer cells may share a key, so theirs have
    the bit `_INEXACT` set, which keeps them apart from the unique ones.
    """
    key = 0
    for byte in cell:
        key = (key & _LOW_54_BITS) * 257 + byte + 1
    return key if len(cell) <= _MAX_EXACT_LENGTH else key | _INEXACT


@inline
def _first_slot(table: Unsigned, key: int) -> int:
    """Return the first slot to probe for ``key``, by Fibonacci hashing (Knuth, TAOCP 6.4).

    It uses no bit that an unsigned overflow loses, so compiled and interpreted code agree.
    """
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
    """Return whether two cells have the same bytes."""
    same = len(cell) == len(other)
    for i in range(len(cell) if same else 0):
        same &= cell[i] == other[i]
    return same


@inline
def _slot_of(cell: Bytes, key: int, table: Unsigned, pool: Bytes, ends: Indices) -> int:
    """Return the slot that holds ``cell``, or else the free slot for it, by linear probing."""
    slot = _first_slot(table, key)
    while table[slot, 1]:
        if table[slot, 0] == key:
            code = table[slot, 1]
            if len(cell) <= _MAX_EXACT_LENGTH or _are_same(
                cell, pool[ends[code - 1] + 1 : ends[code]]
            ):
                break
        slot = (slot + 1) & (len(table) - 1)
    return slot


@inline
def _add_to_pool(cell: Bytes, code: int, pool: Bytes, ends: Indices) -> None:
    """Append ``cell`` and a line feed to ``pool``, as the string of the new ``code``."""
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

    The cell of a row is ``block[spans[row, 0] : spans[row, 1]]``. A string that has not been seen
    gets the next code, and is added to ``table``, ``pool`` and ``ends``. ``keys`` is scratch space.
    """
    for row in range(len(codes)):
        keys[row] = _hash_key(block[spans[row, 0] : spans[row, 1]])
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
    """Return the dictionary-encoded cells of the rows on ``lines``.

    ``starts`` has the position in ``text`` of each line. Column c of the text goes to
    ``codes[places[c]]``, unless ``places[c]`` is −1. The hash table is kept at most half full.
    ``delimiter`` is a byte, and ``quotes`` says whether a double quote can enclose a cell.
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
