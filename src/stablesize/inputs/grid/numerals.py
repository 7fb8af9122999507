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
    digits = rf"(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[-+−]?(?:{digits})(?:[eE][-+]?\d{{1,4}})?")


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
        raise StablesizeError(stored or f"{where}a cell holds the error {cell.strip()}; correct it")


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    """Whether ``cell`` is a number with either decimal mark, or was meant to be one."""
    text = _bare(cell)
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values()) or is_unreadable(cell)


def parse(cell: str, mark: str) -> Decimal | None:
    """The number in ``cell``, if it is one under the decimal ``mark``."""
    text = _bare(cell)
    return Decimal(text.translate(_TO_PLAIN[mark])) if _PATTERNS[mark].fullmatch(text) else None


def decimal_mark(cells: Sequence[str], delimiter: str, continuous: bool) -> tuple[str, str | None]:
    """The decimal mark that a column shows, and a cell such as 1,200 if it leaves that in doubt."""
    doubtful = []
    for cell in (cell for cell in cells if "." in cell or "," in cell):
        values = {mark: parse(cell, mark) for mark in ".,"}
        marks = [mark for mark, value in values.items() if value is not None]
        if len(marks) == 1:
            return marks[0], None
        if values["."] != values[","]:
            doubtful.append(cell)
    if not doubtful:
        return ".", None
    # Nobody writes 1.2 as 1,200 in a column that has 9 and not 9,000.
    # Among real sizes that is too weak a sign.
    plain = not continuous and any(_bare(cell).isdigit() for cell in cells)
    padded = plain and any(_bare(cell).endswith("0") for cell in doubtful)
    if _all_have(",", doubtful) and (delimiter == "," or padded):
        return ".", None
    if _all_have(".", doubtful) and delimiter == ";" and padded:
        return ",", None
    if _all_have(".", doubtful) and delimiter == "," and not plain:
        return ".", None
    return ".", doubtful[0]


def _all_have(mark: str, cells: Iterable[str]) -> bool:
    return all(mark in _bare(cell) for cell in cells)
