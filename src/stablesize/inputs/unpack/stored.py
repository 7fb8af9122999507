"""What the formats share that store cells and not text: how their cells become text."""

import contextlib
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs import limits

TOO_LARGE = f"it holds more than the limit of {limits.FILE_BYTES >> 30} GiB; give a frequency table"
SEPARATOR = "\x1f"
UNREADABLE = "\x00"  # no text holds this. It begins a cell that says why it has no value.
MERGED = "\x1e"  # it begins a cell that repeats the one above. `str.strip` takes it for a space.
_BREAK = re.compile(f"\r\n|[\r\n{SEPARATOR}]")


def cell_text(value: Any) -> str:
    """A stored value as the text that a user would have typed."""
    if not isinstance(value, float | np.floating):
        return "" if value is None else _BREAK.sub(" ", str(value))
    text = str(value).removesuffix(".0")
    # A stored number is never in doubt, so it must not look like thousands.
    return text + "0" if text[-4:-3] == "." else text


def as_text(rows: Iterable[Iterable[str]]) -> bytes:
    """A line for each row."""
    text = bytearray()
    for cells in rows:
        text += (SEPARATOR.join(cells) + "\n").encode(errors="replace")
        if len(text) > limits.FILE_BYTES:
            raise StablesizeError(TOO_LARGE, "limit")
    return bytes(text) or b"\n"


def chosen(what: str, names: Sequence[str], likely: Sequence[str], wanted: str | None) -> str:
    """The one of a file's tables that is ``wanted``, or else the only ``likely`` one."""
    if wanted is not None:
        likely = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    if len(likely) != 1:
        listed = ", ".join(map(repr, names[:50]))
        message = f"its {what} are {listed or 'none'}; choose one with {spelled('sheet')}"
        raise StablesizeError(message, "several_tables", "sheet")
    return likely[0]


@contextlib.contextmanager
def reading_as(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into a refusal."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other things not used
            yield
    except StablesizeError:
        raise
    except Exception as error:
        reason = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
        raise StablesizeError(f"cannot read it as {kind}: {reason[:200]}", "unreadable") from error
