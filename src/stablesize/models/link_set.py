"""A set of undirected links for compiled kernels: open addressing in one array.

The length of ``table`` is a power of two, and 0 marks a free slot. Removal shifts later entries
back and leaves no tombstone, so look-ups stay quick however long links come and go.

A table of length 0 remembers nothing, and so accepts a link any number of times. A multigraph has
such a table.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from stablesize.base.arrays import Ints
from stablesize.base.jit import inline

_SMALL_TABLE = 2**22  # slots, which take 34 MB


def _prefetch(_context: Any, array: Any, index: Any) -> Any:
    """Ask the processor to start loading ``array[index]``. It changes no result."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])

    return types.void(array, types.intp), generate


prefetch: Any = intrinsic(_prefetch)


def empty_table(links: int) -> Ints:
    """A table that ``links`` links fill to a third or less.

    An emptier table has fewer collisions, so they fill only an eighth while memory is no concern.
    """
    slots = max(3 * links, min(8 * links, _SMALL_TABLE - 1))
    return np.zeros(1 << slots.bit_length(), dtype=np.int64)


@inline
def _key(a: int, b: int) -> int:
    return int((np.int64(min(a, b)) << 32) | np.int64(max(a, b)))


@inline
def _home(table: Ints, key: int) -> int:
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return int(np.int64(mixed >> np.uint64(32))) & (len(table) - 1)


@inline
def _slot(table: Ints, key: int) -> int:
    slot = _home(table, key)
    while table[slot] != 0 and table[slot] != key:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@inline
def expect(table: Ints, a: int, b: int) -> None:
    """Say that the link a–b will be needed soon."""
    if len(table):
        prefetch(table, _home(table, _key(a, b)))


@inline
def insert(table: Ints, a: int, b: int) -> bool:
    """Add the link a–b, unless it is a loop or is there already."""
    if not len(table):
        return a != b
    key = _key(a, b)
    slot = _slot(table, key)
    if a == b or table[slot] != 0:
        return False
    table[slot] = key
    return True


@inline
def remove(table: Ints, a: int, b: int) -> None:
    """Take out the link a–b, which must be there."""
    if not len(table):
        return
    mask = len(table) - 1
    hole = _slot(table, _key(a, b))
    slot = (hole + 1) & mask
    while table[slot] != 0:
        if (slot - _home(table, table[slot])) & mask >= (slot - hole) & mask:
            table[hole] = table[slot]
            hole = slot
        slot = (slot + 1) & mask
    table[hole] = 0
