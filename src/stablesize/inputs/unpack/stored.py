"""Helpers for the formats that store cells and not text: workbooks, Stata, Parquet and JSON.

Their cells are converted to text, with `SEPARATOR` as the delimiter, so that the later stages can
treat all formats alike.
"""

import contextlib
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs import limits

SEPARATOR = "\x1f"
UNREADABLE = "\x00"  # starts a cell whose text explains why it has no value; no text file has it
MERGED = "\x1e"  # starts a cell that is merged with the one above; `str.strip` removes it
_BREAK = re.compile(f"\r\n|[\r\n{SEPARATOR}]")


def check_file_size(size: int) -> None:
    """Raise an error if ``size``, the bytes of a file after decompression, exceeds the limit."""
    if size > limits.FILE_BYTES:
        message = f"it exceeds the limit of {limits.FILE_BYTES >> 30} GiB; give a frequency table"
        raise StablesizeError(message, "limit")


def cell_text(value: Any) -> str:
    """Return a stored value as one line of text, as a user would type it: 12.0 becomes "12"."""
    if not isinstance(value, float | np.floating):
        return "" if value is None else _BREAK.sub(" ", str(value))
    text = str(value).removesuffix(".0")
    # 1.125 becomes "1.1250", so that its point cannot be mistaken for a thousands separator.
    return text + "0" if text[-4:-3] == "." else text


def as_text(rows: Iterable[Iterable[str]]) -> bytes:
    """Return ``rows`` as UTF-8 text, with a line for each row and `SEPARATOR` between cells."""
    text = bytearray()
    for cells in rows:
        text += (SEPARATOR.join(cells) + "\n").encode(errors="replace")
        check_file_size(len(text))
    return bytes(text) or b"\n"


def choose_table(what: str, names: Sequence[str], likely: Sequence[str], wanted: str | None) -> str:
    """Return the name of the table to read: the ``wanted`` one, or else the only ``likely`` one.

    ``names`` lists all the sheets, archive members or JSON tables of a file, and ``what`` is the
    word for them in the error, which is raised unless exactly one table is left.
    """
    if wanted is not None:
        likely = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    if len(likely) != 1:
        listed = ", ".join(map(repr, names[:50]))
        message = f"its {what} are {listed or 'none'}; choose one with {spelled('sheet')}"
        raise StablesizeError(message, "several_tables", "sheet")
    return likely[0]


@contextlib.contextmanager
def errors_as_unreadable(kind: str) -> Iterator[None]:
    """Convert any exception in the block to an error that the file is not a readable ``kind``."""
    try:
        with warnings.catch_warnings(action="ignore"):  # libraries warn about unused styles
            yield
    except StablesizeError:
        raise
    except Exception as error:
        reason = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
        raise StablesizeError(f"cannot read it as {kind}: {reason[:200]}", "unreadable") from error
