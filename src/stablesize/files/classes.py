"""Size classes as tables write them: 1-4, 5 to 9, 250+, 8 or more, <5."""

import math
import re

_NUMBER = r"(\d{1,3}(?:[,. \u00a0\u202f']\d{3})+|\d+)"
_UNIT = r"(?:\s*[^\W\d][^\d]*)?"  # as in "1-4 employees"
_BETWEEN = re.compile(rf"(?:from )?{_NUMBER}\s*(?:[-‐‑‒–—−]|to|bis|à)\s*{_NUMBER}{_UNIT}")
_FROM = re.compile(
    rf"(?:>=?|≥|over|more than|at least|ab)\s*{_NUMBER}{_UNIT}"
    rf"|{_NUMBER}{_UNIT}?\s*(?:\+|(?:or|and|und|&) (?:more|over|above|up|mehr)){_UNIT}"
)
_UP_TO = re.compile(
    rf"(?:<=?|≤|under|below|(?:less|fewer) than|up to|bis|unter)\s*{_NUMBER}{_UNIT}"
    rf"|{_NUMBER} or (?:less|fewer){_UNIT}"
)


def class_limits(cell: str) -> tuple[float, float] | None:
    """The two numbers that bound a class, with 0 or infinity at an open end; None for no class."""
    text = " ".join(cell[:80].casefold().split())
    for pattern in (_BETWEEN, _FROM, _UP_TO):
        if found := pattern.fullmatch(text):
            numbers = [float(re.sub(r"\D", "", part)) for part in found.groups() if part]
            low, high = {_FROM: [*numbers, math.inf], _UP_TO: [0, *numbers]}.get(pattern, numbers)
            is_season = 1900 <= low < high <= 2100 and high - low < 20
            return (low, high) if low < high and not is_season else None
    return None


def is_class(cell: str) -> bool:
    """Whether ``cell`` names a range of sizes."""
    return class_limits(cell) is not None
