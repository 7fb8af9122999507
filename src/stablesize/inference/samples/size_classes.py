"""Size classes as tables write them: 1-4, 5 to 9, 250+, 8 or more, <5."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stablesize.base import limits
from stablesize.base.errors import StablesizeError
from stablesize.inference.samples.sample import Sample

CLASSES_ARE_WHOLE = "size classes are ranges of whole numbers, and cannot be fitted as continuous"
_NUMBER = r"(\d{1,3}(?:[,. '’]\d{3})+|\d+)"
_UNIT = r"(?:\s*[^\W\d][^\d]*)?"  # as in "1-4 employees"
_DASH = r"[-‐‑‒–—―−﹘﹣⁃~〜]{1,2}"
_TO = rf"\s*(?:{_DASH}|\.\.+|to|through|bis|à|a|tot)\s*"
_BELOW = r"(?:<|under|below|(?:less|fewer) than|unter)\s*"
_MORE = r"(?:more|over|above|up|greater|larger|higher|mehr)"
# Each form, and what its numbers say about the least and the largest size.
_FORMS: list[tuple[str, Callable[..., tuple[float, float]]]] = [
    (rf"(?:from )?{_NUMBER}{_TO}{_BELOW}{_NUMBER}", lambda a, b: (a, b - 1)),
    (rf"(?:from )?{_NUMBER}{_TO}{_NUMBER}", lambda a, b: (a, b)),
    (rf"(?:>=|[≥⩾]|at least|ab)\s*{_NUMBER}", lambda a: (a, math.inf)),
    (rf"(?:>|over|above|more than|über)\s*{_NUMBER}", lambda a: (a + 1, math.inf)),
    (
        rf"{_NUMBER}{_UNIT}?\s*(?:\+|plus|upwards?|(?:or|and|und|oder|&) {_MORE})",
        lambda a: (a, math.inf),
    ),
    (rf"(?:bis )?{_BELOW}{_NUMBER}", lambda a: (0, a - 1)),
    (rf"(?:<=|[≤⩽]|up to|at most|bis)\s*{_NUMBER}", lambda a: (0, a)),
    (rf"{_NUMBER}{_UNIT}?\s*(?:or|and) (?:less|fewer|under|below)", lambda a: (0, a)),
]
_PATTERNS = [(re.compile(form + _UNIT), meaning) for form, meaning in _FORMS]
_MEMBERS = r"persons?|people|employees?|workers?|members?|child(?:ren)?|personen|beschäftigter?"
_SINGLE = re.compile(rf"{_NUMBER}(?:\.0+)?(?: (?:{_MEMBERS})(?: employed| in (?:the )?\w+)?)?")
_NONE = re.compile(rf"zero|non[- ]?employ\w+|(?:no|zero|without) (?:{_MEMBERS})")
# What tables put around a class: "b) ", "02: ", "Firms with ", "Micro (…)", and footnote marks.
_AROUND = re.compile(
    r"^(?:[a-z][.)]|\d\d?[:)]) |^\D+ with |^de |^[^\d(]+\((.*\d.*)\)$|\*+$| ?[(\[]\w[)\]]$"
)
_MULTIPLE = re.compile(r"\d ?(?:k|m|mn|bn|%)(?!\w)|thousand|million|billion")


def _digits(text: str) -> float:
    return float(re.sub(r"\D", "", text))


def _tidied(cell: str) -> str:
    plain = re.sub("[¹²³⁰-⁹]", "", cell[:80])  # footnote marks, which would turn into digits
    text = " ".join(unicodedata.normalize("NFKC", plain).casefold().split())
    text = _AROUND.sub(r"\1", text.lstrip("'=").strip('"'))
    return "0" if _NONE.fullmatch(text) else text


def class_limits(cell: str) -> tuple[float, float] | None:
    """The least and the largest whole size in a class, which may be infinite; None for no class."""
    text = _tidied(cell)
    for pattern, meaning in _PATTERNS:
        if found := pattern.fullmatch(text):
            low, high = meaning(*map(_digits, found.groups()))
            is_season = 1900 <= low < high <= 2100 and high - low < 20
            return (low, high) if low <= high and not is_season else None
    return None


def is_class(cell: str) -> bool:
    """Whether ``cell`` names a range of sizes."""
    return class_limits(cell) is not None


def names_sizes(cell: str) -> bool:
    """Whether ``cell`` is a class or a single size, as in "2 persons"."""
    return is_class(cell) or _SINGLE.fullmatch(_tidied(cell)) is not None


class SizeClass(NamedTuple):
    """One row of a table of classes. ``name`` is how a message points to it."""

    low: float
    high: float
    members: float
    name: str

    @classmethod
    def labelled(cls, label: str, members: float, where: str = "") -> "SizeClass":
        """From the label of a class or of a single size."""
        name, single = f"{label.strip()[:40]!r}{where}", _SINGLE.fullmatch(_tidied(label))
        ends = class_limits(label) or (single and (_digits(single[1]),) * 2)
        if not ends or _MULTIPLE.search(_tidied(label)):
            raise StablesizeError(
                f"{name} is neither a whole size nor a class of them, such as 5-9, <5 or 250+"
            )
        return cls(*ends, members, name)


def _check_neighbours(lower: SizeClass, upper: SizeClass) -> None:
    both = f"the classes {lower.name} and {upper.name}"
    if lower[:2] == upper[:2]:
        raise StablesizeError(
            f"{both} overlap, as they are the same; keep the rows of one group, or add them up"
        )
    if lower.high >= upper.low:
        raise StablesizeError(
            f"{both} overlap at size {upper.low:.0f}; a class includes both of its ends, and "
            "each size must be in one class"
        )
    if (first := max(lower.high + 1, 1)) < upper.low:
        sizes = f"size {first:.0f}"
        if upper.low - 1 > first:
            sizes += f" to {upper.low - 1:.0f}"
        raise StablesizeError(
            f"there is a gap between {both}: no class has {sizes}; if that class is empty, add "
            "it with the count 0"
        )


def sample_of_classes(rows: Iterable[SizeClass]) -> Sample:
    """The sample of a table of classes, which must follow each other with no gap or overlap."""
    classes = sorted(rows, key=lambda row: row[:2])
    for row in classes:
        if math.isnan(row.members):
            raise StablesizeError(f"the class {row.name} has no count; write 0 if it is empty")
        if max(row.low, row.members, row.high if row.high < math.inf else 0) > limits.SIZE:
            raise StablesizeError(f"the class {row.name} is above the limit of {limits.SIZE:.0e}")
    for lower, upper in pairwise(classes):
        if lower.high > 0 or upper.low == 0:  # zeros are left out, so any class may follow them
            _check_neighbours(lower, upper)
    zeros = int(sum(row.members for row in classes if row.high == 0))
    kept = [row for row in classes if row.high > 0]
    notes = [
        f"The class {row.name} starts at 0, and is taken to start at 1, as the law has no size 0. "
        "If many of its members have size 0, start from the next class with xmin."
        for row in kept
        if row.low == 0
    ]
    lows, highs, counts = np.array([row[:3] for row in kept], dtype=float).reshape(-1, 3).T
    left_out = {"zeros": zeros} if zeros else {}
    return Sample(np.maximum(lows, 1), counts, left_out, upper_bounds=highs, notes=notes)
