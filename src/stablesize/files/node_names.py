"""From the cells of an edge list to nodes, however each one is spelt."""

import re
from decimal import Decimal
from unicodedata import normalize

import numpy as np
import pandas as pd

from stablesize.base.arrays import Ints
from stablesize.base.errors import StablesizeError
from stablesize.files.bulk import Columns
from stablesize.files.numerals import refuse_uncalculated
from stablesize.files.plain_blocks import is_plain

_NO_NODE = {"", "NA", "N/A", "n/a", "#N/A", "nan", "NaN", "NULL", "null"}
_AS_FLOAT = re.compile(r"(?<=\d)[.,]0+$")
_WITH_EXPONENT = re.compile(r"\d([.,]\d+)?[eE][-+]?\d\d?")
NO_KEY = np.iinfo(np.int64).min  # the key of no node


def _node_name(spelling: str) -> str:
    """One name for all the ways to write a node, such as 36, 36.0 and 3.6E+01."""
    refuse_uncalculated(spelling)
    name = _AS_FLOAT.sub("", normalize("NFKC", spelling).strip())
    if remark := re.fullmatch(r"(\d+)\s+(#|//).*", name):
        return remark[1]
    if _WITH_EXPONENT.fullmatch(name):
        number = Decimal(name.replace(",", "."))
        if number >= 10**11 and len(name) < 13:
            raise StablesizeError(
                f"the node {name!r} has lost digits, as in a spreadsheet; save the ids as text"
            )
        return str(int(number)) if number == int(number) else name
    return name


def node_keys(body: Columns) -> list[Ints]:
    """The keys of every column, with a single one for each node."""
    keys = ~np.arange(len(body.texts))
    index: dict[str, int] = {}
    for i, text in enumerate(body.texts):
        is_word = text.isascii() and text[:1].isalpha() and text[-1].isalnum()
        if is_word and not (text[-1] == "0" and _AS_FLOAT.search(text)) and text not in _NO_NODE:
            continue  # most names have one spelling only
        index = index or {text: i for i, text in enumerate(body.texts)}
        name = _node_name(text)
        if name in _NO_NODE:
            keys[i] = NO_KEY
        else:
            keys[i] = int(name) if is_plain(name) else ~index.setdefault(name, i)
    lookup = np.append(keys, 0)
    return [
        np.where(column < 0, lookup[np.maximum(~column, -1)], column) if body.texts else column
        for column in body.keys
    ]


def numbered(columns: list[Ints]) -> tuple[list[Ints], int]:
    """The columns with small numbers for nodes and −1 for no node, and the number of nodes."""
    keys = np.concatenate(columns)
    if 0 <= keys.min() <= keys.max() < 2 * len(keys):  # the usual numbers need no hashing
        seen = np.zeros(keys.max() + 1, dtype=bool)
        seen[keys] = True
        return columns, int(seen.sum())
    codes, distinct = pd.factorize(keys)
    for none in np.flatnonzero(distinct == NO_KEY):
        codes = np.where(codes == none, -1, codes - (codes > none))
    return np.split(codes, len(columns)), int(codes.max(initial=-1)) + 1
