"""Numbers as people write them: decimal commas, thousands separators, exponents and flags."""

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
_GAPS = " \u00a0\u202f\u2009'’_"


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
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
    """The letters that an office has put after a value, as in "120 p"."""
    found = " " in cell and _FLAGS.search(cell)
    return found[1] if found else ""


def has_joined_flags(cell: str) -> bool:
    """Whether ``cell`` is like "120p". A "b" does not count, as it may stand for billions."""
    return _JOINED_FLAGS.fullmatch(cell) is not None


def with_flags_apart(cell: str) -> str:
    """Such a cell as "120 p"."""
    return _JOINED_FLAGS.sub(r"\1 \2", cell)


@lru_cache(maxsize=4096)  # the first rows are asked about many times
def _bare(cell: str) -> str:
    """Without spaces, flags, a remark, or the marks with which a spreadsheet keeps a text."""
    cell = _REMARK.sub("", cell) if "#" in cell or "//" in cell else cell
    cell = cell.strip().removesuffix(flags_of(cell)).rstrip()
    return cell.removeprefix("'").removeprefix("=").strip('"\u200b')


def is_marked(cell: str, marks: Sequence[str]) -> bool:
    """Whether ``cell`` is one of the user's ``marks``, where 999.0 is 999."""
    return bool(marks) and (cell.strip() in marks or re.sub(r"\.00?$", "", cell.strip()) in marks)


def is_missing(cell: str, marks: Sequence[str] = ()) -> bool:
    """Whether ``cell`` is empty or says that there is no value, as the user's ``marks`` do."""
    return _bare(cell).casefold() in _NO_VALUE or is_marked(cell, marks)


def is_withheld(cell: str, marks: Sequence[str]) -> bool:
    """Whether a missing ``cell`` may stand for a value that is known, but kept secret."""
    says_so = is_marked(cell, marks) or cell.strip().casefold() in vocabulary.WITHHELD
    return says_so or vocabulary.CONFIDENTIAL_FLAG in flags_of(cell)


def is_unreadable(cell: str) -> bool:
    """Whether ``cell`` is a spreadsheet's error, or a formula that has no value."""
    text = cell.strip()
    return text.startswith(UNREADABLE) or text.casefold() in vocabulary.SPREADSHEET_ERRORS


def refuse_unreadable(cell: str, line: int | None = None) -> None:
    """Refuse such a cell, with its ``line``. That of a workbook says itself where it is."""
    if is_unreadable(cell):
        stored = cell.partition(UNREADABLE)[2]
        where = f"line {line}: " if line else ""
        raise StablesizeError(
            stored or f"{where}a cell holds the error {cell.strip()}; correct it", "no_number"
        )


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    """Whether ``cell`` is a number with either decimal mark, or was meant to be one."""
    text = _bare(cell)
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values()) or is_unreadable(cell)


def parse(cell: str, mark: str) -> Decimal | None:
    """The number in ``cell``, if it is one under the decimal ``mark``."""
    text = _bare(cell)
    return Decimal(text.translate(_TO_PLAIN[mark])) if _PATTERNS[mark].fullmatch(text) else None


def shown_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that is a number under only one, as 0,25 is."""
    for cell in (cell for cell in cells if "." in cell or "," in cell):
        marks = [mark for mark in ".," if parse(cell, mark) is not None]
        if len(marks) == 1:
            return marks[0]
    return None


def is_ambiguous(cell: str) -> bool:
    """Whether the value of ``cell`` depends on the decimal mark, as that of 1,200 does."""
    return ("." in cell or "," in cell) and parse(cell, ".") != parse(cell, ",")


def is_digits(cell: str) -> bool:
    """Whether ``cell`` is a whole number without any separator."""
    return _bare(cell).isdigit()


def ends_in_zero(cell: str) -> bool:
    """Whether the last digit of the number in ``cell`` is 0."""
    return _bare(cell).endswith("0")
