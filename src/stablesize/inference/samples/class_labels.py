"""The labels of size classes: 1-4, 5 to 9, 250+, 8 or more, <5, $5,000 to $9,999, (4, 9]."""

import math
import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from stablesize.base import vocabulary
from stablesize.base.vocabulary import any_of

Limits = tuple[float, float]  # the least and the largest whole size, which may be infinite
_NUMBER = r"(\d{1,3}(?:[,. '’]\d{3})+|\d+)"
_UNIT = r"(?:\s*[^\W\d][^\d]*)?"  # as in "1-4 employees"
_DASH = r"[-‐‑‒–—―−﹘﹣⁃~〜]{1,2}"
_TO = rf"\s*(?:{_DASH}|\.\.+|{any_of(vocabulary.TO)})\s*"
_BELOW = rf"(?:<|{any_of(vocabulary.BELOW)})\s*"
_OVER = rf"(?:>|{any_of(vocabulary.OVER)})\s*"
_UP_TO = rf"(?:<=|[≤⩽]|{any_of(vocabulary.UP_TO)})\s*"
_AT_LEAST = rf"(?:>=|[≥⩾]|{any_of(vocabulary.AT_LEAST)})\s*"
_AND = any_of(vocabulary.AND)
_OR_MORE = rf"(?:\+|{any_of(vocabulary.UPWARDS)}|{_AND} {any_of(vocabulary.MORE)})"
# Each form, and what its numbers say about the least and the largest size.
_FORMS: list[tuple[str, Callable[..., Limits]]] = [
    (rf"{_NUMBER}{_TO}{_BELOW}{_NUMBER}", lambda a, b: (a, b - 1)),
    (rf"{_NUMBER}{_TO}{_NUMBER}", lambda a, b: (a, b)),
    (rf"{_OVER}{_NUMBER}(?:{_TO}| {_UP_TO}){_NUMBER}", lambda a, b: (a + 1, b)),
    (rf"{_AT_LEAST}{_NUMBER}", lambda a: (a, math.inf)),
    (rf"{_OVER}{_NUMBER}", lambda a: (a + 1, math.inf)),
    (rf"{_NUMBER}{_UNIT}?\s*{_OR_MORE}", lambda a: (a, math.inf)),
    (rf"(?:{_UP_TO})?{_BELOW}{_NUMBER}", lambda a: (0, a - 1)),
    (rf"{_UP_TO}{_NUMBER}", lambda a: (0, a)),
    (rf"{_NUMBER}{_UNIT}?\s*{_AND} {any_of(vocabulary.LESS)}", lambda a: (0, a)),
]
_PATTERNS = [(re.compile(form + _UNIT), meaning) for form, meaning in _FORMS]
_END = r"([-+]?inf|-?\d+(?:,\d{3})*?(?:\.\d+)?(?:e\+?\d\d?)?)"
_INTERVAL = re.compile(rf"([(\[]){_END}[,;] ?{_END}([)\]])")
_MEMBERS = any_of(vocabulary.UNITS)
_SINGLE = re.compile(rf"{_NUMBER}(?:\.0+)?(?: {_MEMBERS}(?: employed| in (?:the )?\w+)?)?")
_NONE = re.compile(rf"zero|non[- ]?employ\w+|(?:no|zero|without) {_MEMBERS}")
_PREFIX = re.compile(r"^\s*(?:[a-z][.)]\s|[a-z]_|\d\d?[:)]\s)", re.IGNORECASE)
# What tables put around a class: "From ", "Firms with ", "Micro (…)", and footnote marks.
_AROUND = re.compile(
    rf"^(?:{any_of(vocabulary.BEFORE_CLASS)}:? )+|^\D+ with |^[^\d(]+\((.*\d.*)\)$"
    r"|\*+$| ?[(\[]\w[)\]]$"
)
_MULTIPLE = re.compile(rf"\d ?(?:%|{any_of(vocabulary.MULTIPLES)}s?\b)")
_FOOTNOTES_AND_SIGNS = re.compile(f"[¹²³⁰-⁹{vocabulary.CURRENCIES}]")
_SEASONS = range(1900, 2101)  # "2019-2020" is no class
_LONGEST_SEASON = 20


def without_prefix(label: str) -> str:
    """Without what only puts it in order, as in "b) 5 to 9", "b_5-9" and "01: Total"."""
    return _PREFIX.sub("", label).replace("_", " ")


def _tidied(label: str) -> str:
    plain = unicodedata.normalize("NFKC", _FOOTNOTES_AND_SIGNS.sub("", label[:80]))
    text = " ".join(without_prefix(plain.lstrip("'=").strip('"')).casefold().split())
    text = _AROUND.sub(r"\1", text)
    return "0" if _NONE.fullmatch(text) else text


def _digits(text: str) -> float:
    return float(re.sub(r"\D", "", text))


def whole_sizes(left: float, right: float, has_left: bool, has_right: bool) -> Limits:
    """The whole sizes in an interval, which has either of its ends or not."""
    low = 0 if left < 0 else math.ceil(left) if has_left else math.floor(left) + 1
    if math.isinf(right):
        return low, right
    return low, math.floor(right) if has_right else math.ceil(right) - 1


@lru_cache(maxsize=4096)
def class_limits(label: str) -> Limits | None:
    """The limits of a range of sizes; None for anything else."""
    text = _tidied(label)
    if (found := _INTERVAL.fullmatch(text)) and found[1] + found[4] != "()":  # or it is a pair
        left, right = (float(end.replace(",", "")) for end in found.group(2, 3))
        is_range = left < right
        return whole_sizes(left, right, found[1] == "[", found[4] == "]") if is_range else None
    for pattern, meaning in _PATTERNS:
        if found := pattern.fullmatch(text):
            low, high = meaning(*map(_digits, found.groups()))
            is_season = low in _SEASONS and high in _SEASONS and 0 < high - low < _LONGEST_SEASON
            return (low, high) if low <= high and not is_season else None
    return None


def is_class(label: str) -> bool:
    """Whether ``label`` names a range of sizes."""
    return class_limits(label) is not None


def limits_of(label: str) -> Limits | None:
    """The limits of a class, or of a single size such as "2 persons"."""
    if single := _SINGLE.fullmatch(_tidied(label)):
        return _digits(single[1]), _digits(single[1])
    return class_limits(label)


def has_multiple(label: str) -> bool:
    """Whether the numbers in ``label`` are not plain sizes, as in "1-5 million"."""
    return bool(_MULTIPLE.search(_tidied(label)))


def excludes_its_start(label: str) -> bool:
    """Whether a class begins just above its first number, as "(4, 9]" and "over 4" do."""
    return bool(re.match(rf"\(|{_OVER}\d", _tidied(label)))
