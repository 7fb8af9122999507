"""Parse numbers as people write them: decimal commas, thousands separators, exponents, flags.

A flag is a letter that a statistical agency puts after a value, as in "120 p". A ``mark`` is a
decimal mark, "." or ",", and the other of the two may then separate thousands. ``marks`` are the
strings that the user has declared to mean a missing value. `UNREADABLE` is the prefix of a
workbook's cell that has no value, and is followed by the message that explains why.
"""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache

from stablesize.base.errors import StablesizeError
from stablesize.inputs import vocabulary
from stablesize.inputs.unpack.stored import UNREADABLE

_REMARK = re.compile(r"(?<=[\d.])\s*(#|//).*", re.DOTALL)
_FLAGS = re.compile(
    rf"(?<=[\d:]) (?!{vocabulary.any_of(vocabulary.NO_FLAGS)})([{vocabulary.FLAGS}]{{1,3}})\s*$"
)
_JOINED_FLAGS = re.compile(
    rf"(\s*(?:\d[\d.,]*|:))(?!{vocabulary.any_of(vocabulary.NO_FLAGS)}|b\b)"
    rf"([{vocabulary.FLAGS}]{{1,3}}\s*)"
)
_NO_VALUE = vocabulary.MISSING | vocabulary.NOT_APPLICABLE | vocabulary.WITHHELD
_GAPS = " \u00a0\u202f\u2009'’_"  # thousands separators other than the comma and the point


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    """Return the pattern of a number with this decimal ``mark`` and thousands ``separator``.

    Inner groups may have two digits, as in 12,34,567, but the last group must have three.
    """
    grouped = rf"[1-9]\d{{0,2}}(?:[{separator}{_GAPS}]\d{{2,3}})*[{separator}{_GAPS}]\d{{3}}"
    decimals = rf"(?:[{mark}]\d*)?"
    exponent = r"(?:[eE][-+]?\d{1,4})?"  # which never follows a thousands separator
    return re.compile(rf"[-+−]?(?:(?:\d+{decimals}|[{mark}]\d+){exponent}|{grouped}{decimals})")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("−", "-", "," + _GAPS),
    ",": str.maketrans(",−", ".-", "." + _GAPS),
}


def flags_of(cell: str) -> str:
    """Return the flags after a value, such as the "p" of "120 p", or "" if there are none."""
    found = " " in cell and _FLAGS.search(cell)
    return found[1] if found else ""


def has_joined_flags(cell: str) -> bool:
    """Return whether ``cell`` is like "120p". A "b" does not count, as it may mean billions."""
    return _JOINED_FLAGS.fullmatch(cell) is not None


def with_flags_apart(cell: str) -> str:
    """Return a cell such as "120p" with a space before its flags: "120 p"."""
    return _JOINED_FLAGS.sub(r"\1 \2", cell)


@lru_cache(maxsize=4096)  # the first rows are examined many times
def _stripped(cell: str) -> str:
    """Strip a cell of spaces, flags, a trailing comment and a spreadsheet's marks for text.

    Each of `12 p`, `12 # largest`, `'12` and `="12"` becomes `12`.
    """
    cell = _REMARK.sub("", cell) if "#" in cell or "//" in cell else cell
    cell = cell.strip().removesuffix(flags_of(cell)).rstrip()
    return cell.removeprefix("'").removeprefix("=").strip('"\u200b')


def is_marked(cell: str, marks: Sequence[str]) -> bool:
    """Return whether ``cell`` is one of the user's missing-value ``marks``. 999.0 matches 999."""
    return bool(marks) and (cell.strip() in marks or re.sub(r"\.00?$", "", cell.strip()) in marks)


def is_missing(cell: str, marks: Sequence[str] = ()) -> bool:
    """Return whether ``cell`` is empty, a usual mark such as NA, or one of the user's ``marks``."""
    return _stripped(cell).casefold() in _NO_VALUE or is_marked(cell, marks)


def is_withheld(cell: str, marks: Sequence[str]) -> bool:
    """Return whether a missing ``cell`` may stand for a confidential value, as "(D)" does.

    The user's ``marks`` count, and so does the flag "c", as in ": c".
    """
    says_so = is_marked(cell, marks) or cell.strip().casefold() in vocabulary.WITHHELD
    return says_so or vocabulary.CONFIDENTIAL_FLAG in flags_of(cell)


def is_unreadable(cell: str) -> bool:
    """Return whether ``cell`` is a spreadsheet error such as #REF!, or an uncalculated formula."""
    text = cell.strip()
    return text.startswith(UNREADABLE) or text.casefold() in vocabulary.SPREADSHEET_ERRORS


def reject_unreadable(cell: str, line: int | None = None) -> None:
    """Raise an error if ``cell``, on ``line``, is a spreadsheet error or uncalculated formula."""
    if is_unreadable(cell):
        message = cell.partition(UNREADABLE)[2]  # a workbook's cell carries its own message
        where = f"line {line}: " if line else ""
        message = message or f"{where}a cell holds the error {cell.strip()}; correct it"
        raise StablesizeError(message, "no_number")


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    """Return whether ``cell`` is a number under either decimal mark, or a failed formula.

    A failed formula counts so that its column is still numeric. `parse` returns None for it.
    """
    text = _stripped(cell)
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values()) or is_unreadable(cell)


def parse(cell: str, mark: str) -> Decimal | None:
    """Return the number in ``cell`` under the decimal ``mark``, or None if it is not one.

    "1,200" is 1200 under the mark "." and 1.2 under ",". "0,25" is a number only under ",".
    """
    text = _stripped(cell)
    return Decimal(text.translate(_TO_PLAIN[mark])) if _PATTERNS[mark].fullmatch(text) else None


def shown_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of the first cell that allows only one, as 0,25 does, or None."""
    for cell in (cell for cell in cells if "." in cell or "," in cell):
        marks = [mark for mark in ".," if parse(cell, mark) is not None]
        if len(marks) == 1:
            return marks[0]
    return None


def is_ambiguous(cell: str) -> bool:
    """Return whether the value of ``cell`` depends on the decimal mark, as that of 1,200 does.

    That includes a cell that is a number under only one of the marks, such as 0,25.
    """
    return ("." in cell or "," in cell) and parse(cell, ".") != parse(cell, ",")


def is_digits(cell: str) -> bool:
    """Return whether ``cell`` is an integer without a sign or separator."""
    return _stripped(cell).isdigit()


def ends_in_zero(cell: str) -> bool:
    """Return whether the last digit of the number in ``cell`` is 0."""
    return _stripped(cell).endswith("0")
