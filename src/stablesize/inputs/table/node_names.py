"""Convert cells to identifiers of nodes or panel members, so that 36 and 36.0 are the same.

A node belongs to a network, and a member of a panel is a firm, town or the like that is followed
over several periods. The cells arrive dictionary-encoded, with an integer code for each distinct
string. `Cells.classify` gives for each code the value of a plain integer, `WORD` for a name that is
already canonical, or `UNUSUAL` for any other string. Both constants are negative.
"""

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
from stablesize.inputs.grid.numerals import is_unreadable, reject_unreadable
from stablesize.inputs.grid.tokenizer import Indices
from stablesize.inputs.table.table import Table

_AS_FLOAT = re.compile(r"(?<=\d)[.,]0+$")
_WITH_EXPONENT = re.compile(r"\d([.,]\d+)?[eE][-+]?\d\d?")
_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,14}")
# A spreadsheet rounds an id of at least this value to fewer characters than this: 1.23457E+11.
_ROUNDED_FROM, _FEW_DIGITS = 10**11, 13


class Nodes(NamedTuple):
    """Columns of node names, with one code for each node and the code 0 for a missing name.

    ``codes`` has the shape (columns, rows). ``numbers[code]`` is the node's name if that is an
    integer, and is negative otherwise. ``name(code)`` returns the name as text.
    """

    codes: Indices
    numbers: Ints
    name: Callable[[int], str]

    def among(self, codes: Indices) -> Bools:
        """Return for each node's code whether it occurs in the 2-D array ``codes``."""
        found = np.zeros(len(self.numbers), bool)
        for column in codes:
            found[column] = True
        found[0] = False
        return found


def _canonical_name(cell: str) -> str:
    """Return the canonical form of a node's name: "36" for 36, 36.0, 3.6E+01 and `36 # hub`.

    Raise an error for a large id that seems to have been rounded, such as 1.23457E+11, because
    different nodes could then have the same name.
    """
    name = _AS_FLOAT.sub("", normalize("NFKC", cell).strip())
    if commented := re.fullmatch(r"(\d+)\s+(#|//).*", name):
        return commented[1]
    if _WITH_EXPONENT.fullmatch(name):
        number = Decimal(name.replace(",", "."))
        if number >= _ROUNDED_FROM and len(name) < _FEW_DIGITS:
            message = f"the node {name!r} has lost digits, as in a spreadsheet"
            raise StablesizeError(f"{message}; save the ids as text", "bad_value")
        return str(int(number)) if number == int(number) else name
    return name


def read_nodes(table: Table, columns: Sequence[int]) -> Nodes:
    """Return the nodes in ``columns``. Cells with the same canonical name get the same code.

    That is the lowest of their codes, so some codes may be unused. A missing name, such as "NA" or
    one of the user's marks, gets the code 0. A spreadsheet error raises an error.
    """
    cells, marks = table.cells(*columns), vocabulary.NO_NODE | {*table.options.missing}
    numbers = cells.classify(marks)
    unusual = np.flatnonzero(numbers == UNUSUAL).tolist()
    if not unusual:
        return Nodes(cells.codes, numbers, cells.text)
    # Cells with equal keys are one node. The key of an integer is its value. That of any other name
    # is ~code, for one code with that name, which is negative and so cannot clash with an integer.
    keys = np.where(numbers < 0, ~np.arange(len(numbers)), numbers)
    words = {cells.texts[code]: code for code in np.flatnonzero(numbers == WORD).tolist()}
    for code in unusual:
        if is_unreadable(cells.texts[code]):
            row = np.argmax((cells.codes == code).any(axis=0))
            reject_unreadable(cells.texts[code], table.lines[row])
        name = _canonical_name(cells.texts[code])
        if name in marks or cells.texts[code] in marks:
            keys[code] = ~0  # the key of the empty cell
        elif _PLAIN_INTEGER.fullmatch(name):
            keys[code] = numbers[code] = int(name)
        else:
            keys[code] = ~words.setdefault(name, code)
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    return Nodes(first[same].astype(np.int32)[cells.codes], numbers, cells.text)
