"""From cells to nodes, or to the members of a panel, however each one is spelt."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from stablesize.base.arrays import Bools, Ints
from stablesize.base.errors import StablesizeError
from stablesize.inputs import vocabulary
from stablesize.inputs.grid.cells import UNUSUAL, WORD
from stablesize.inputs.grid.numerals import is_unreadable, refuse_unreadable
from stablesize.inputs.grid.tokenizer import Indices
from stablesize.inputs.table.table import Table

_AS_FLOAT = re.compile(r"(?<=\d)[.,]0+$")
_WITH_EXPONENT = re.compile(r"\d([.,]\d+)?[eE][-+]?\d\d?")
_PLAIN = re.compile(r"0|[1-9][0-9]{0,14}")
_ROUNDED_FROM, _FEW_DIGITS = 10**11, 13  # where a spreadsheet shows an id as 1.23457E+11


class Nodes(NamedTuple):
    """``codes`` is by column and row, with one code for each node and 0 for none.

    ``numbers`` has the whole number that names each code, or is negative for a word.
    """

    codes: Indices
    numbers: Ints
    name: Callable[[int], str]

    def among(self, codes: Indices) -> Bools:
        """For each code of a node, whether it is among ``codes``."""
        found = np.zeros(len(self.numbers), bool)
        for column in codes:
            found[column] = True
        found[0] = False
        return found


def _node_name(spelling: str) -> str:
    """One name for all the ways to write a node, such as 36, 36.0 and 3.6E+01."""
    name = _AS_FLOAT.sub("", normalize("NFKC", spelling).strip())
    if remark := re.fullmatch(r"(\d+)\s+(#|//).*", name):
        return remark[1]
    if _WITH_EXPONENT.fullmatch(name):
        number = Decimal(name.replace(",", "."))
        if number >= _ROUNDED_FROM and len(name) < _FEW_DIGITS:
            raise StablesizeError(
                f"the node {name!r} has lost digits, as in a spreadsheet; save the ids as text",
                "bad_value",
            )
        return str(int(number)) if number == int(number) else name
    return name


def read_nodes(table: Table, columns: Sequence[int]) -> Nodes:
    """The nodes in ``columns``."""
    cells, marks = table.cells(*columns), vocabulary.NO_NODE | {*table.options.missing}
    numbers = cells.spellings(marks)
    unusual = np.flatnonzero(numbers == UNUSUAL).tolist()
    if not unusual:
        return Nodes(cells.codes, numbers, cells.text)
    # A node's key is its number, or else the complement of a code with its name.
    keys = np.where(numbers < 0, ~np.arange(len(numbers)), numbers)
    words = {cells.texts[code]: code for code in np.flatnonzero(numbers == WORD).tolist()}
    for code in unusual:
        if is_unreadable(cells.texts[code]):
            row = np.argmax((cells.codes == code).any(axis=0))
            refuse_unreadable(cells.texts[code], table.lines[row])
        name = _node_name(cells.texts[code])
        if name in marks or cells.texts[code] in marks:
            keys[code] = ~0
        elif _PLAIN.fullmatch(name):
            keys[code] = numbers[code] = int(name)
        else:
            keys[code] = ~words.setdefault(name, code)
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    return Nodes(first[same].astype(np.int32)[cells.codes], numbers, cells.text)
