"""A hash set of undirected links for compiled kernels, by linear probing in one array.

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

_SMALL_TABLE_SLOTS = 2**22  # slots, which take 34 MB


def _prefetch(_context: Any, array: Any, index: Any) -> Any:
    """Ask the processor to start loading ``array[index]``. It changes no result.

    This defines the numba intrinsic `prefetch`, and so returns a signature and a code generator.
    """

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
    """Return an empty table that ``links`` links will fill to a third or less.

    An emptier table has fewer collisions, so they fill only an eighth while memory is no concern.
    """
    slots = max(3 * links, min(8 * links, _SMALL_TABLE_SLOTS - 1))
    return np.zeros(1 << slots.bit_length(), dtype=np.int64)


@inline
def _key(a: int, b: int) -> int:
    """Return the link a–b as one integer, with the smaller node in the upper 32 bits.

    Only the loop 0–0 has the key 0 of a free slot, and loops are never stored.
    """
    return int((np.int64(min(a, b)) << 32) | np.int64(max(a, b)))


@inline
def _hash_slot(table: Ints, key: int) -> int:
    """Return the slot at which the search for ``key`` starts, by multiplicative hashing."""
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return int(np.int64(mixed >> np.uint64(32))) & (len(table) - 1)


@inline
def _find_slot(table: Ints, key: int) -> int:
    """Return the slot that holds ``key``, or else the free slot where it would be inserted.

    The search wraps round the end of the table, since ``& (len(table) − 1)`` is the remainder.
    """
    slot = _hash_slot(table, key)
    while table[slot] != 0 and table[slot] != key:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@inline
def prefetch_link(table: Ints, a: int, b: int) -> None:
    """Start loading the slot of the link a–b, which will be needed soon."""
    if len(table):
        prefetch(table, _hash_slot(table, _key(a, b)))


@inline
def insert(table: Ints, a: int, b: int) -> bool:
    """Add the link a–b unless it is a loop or is there already. Return whether it was added.

    The table never grows, so the caller must leave it a free slot.
    """
    if not len(table):
        return a != b
    key = _key(a, b)
    slot = _find_slot(table, key)
    if a == b or table[slot] != 0:
        return False
    table[slot] = key
    return True


@inline
def remove(table: Ints, a: int, b: int) -> None:
    """Remove the link a–b, which must be in the table.

    Each later entry up to the next free slot moves back into the hole, unless that would put it
    before the slot at which its search starts.
    """
    if not len(table):
        return
    mask = len(table) - 1
    hole = _find_slot(table, _key(a, b))
    slot = (hole + 1) & mask
    while table[slot] != 0:
        if (slot - _hash_slot(table, table[slot])) & mask >= (slot - hole) & mask:
            table[hole] = table[slot]
            hole = slot
        slot = (slot + 1) & mask
    table[hole] = 0
