"""The grammar of the labels of size classes.

    amount = [currency] digits [decimals] [multiplier]
    label  = [OVER | AT LEAST] amount (TO | UP TO | BELOW) amount      5-9, $1m to under $5m
           | (OVER | AT LEAST) amount  |  amount OR MORE               >100, 400 or more acres
           | (BELOW | UP TO) amount    |  amount OR LESS               < 2 ha
           | an interval in brackets                                   (4, 9]

A unit may follow any amount. A name such as n5_9 is a stem and then a label.
"""

import math
import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from stablesize.inputs import vocabulary
from stablesize.inputs.vocabulary import any_of

Limits = tuple[float, float]  # the least and the largest whole size, which may be infinite
_LONGEST_LABEL = 80  # characters that are read, which keeps the patterns quick on prose
_SEASONS = range(1900, 2101)  # "2019-2020" is no class
_LONGEST_SEASON = 20  # years

_DIGITS = r"[1-9]\d{0,2}(?:,\d\d)*(?:[,. '’]\d{3})+(?!\d)|\d+"
_MULTIPLIER = rf" ?({any_of(vocabulary.MULTIPLES)})\b(?:\.(?!\.))?"
_AMOUNT = re.compile(rf"({_DIGITS})(?:[.,](\d+))?(?:{_MULTIPLIER})?")
_CURRENCY = rf"(?:\b[a-z]{{1,2}})?\$|(?<![a-z]){any_of(vocabulary.CURRENCIES)}(?![a-z])"

# The rules are matched against the shape of a label, in which 0 stands for each amount.
_TO = rf"(?:[-‐‑‒–—―−﹘﹣⁃~〜]{{1,2}}|\.\.+|{any_of(vocabulary.TO)})"
_AND = any_of(vocabulary.AND)
_UP_TO = rf"(?:<=|[≤⩽]|{any_of(vocabulary.UP_TO)})"
_OR_MORE = rf"(?:\+|{any_of(vocabulary.UPWARDS)}|{_AND} {any_of(vocabulary.MORE)})"
_START = rf"(?:(?P<over>>|{any_of(vocabulary.OVER)})|>=|[≥⩾]|{any_of(vocabulary.AT_LEAST)})"
_END = rf"(?:(?:{_UP_TO} ?)?(?P<below><|{any_of(vocabulary.BELOW)})|{_UP_TO})"
_LINK = rf"(?:{_TO}|(?:{_TO}|{_AND}|,)? ?{_END})"
_UNIT = r"(?: ?(?:%|[^\W\d])\D*)?"
_LEFT, _RIGHT = "(?P<left>0)", "(?P<right>0)"
_RULES = [
    re.compile(rule + _UNIT)
    for rule in (
        rf"{_START}? ?{_LEFT}(?: ?[^\W\d]+)?? ?{_LINK} ?{_RIGHT}",
        rf"{any_of(vocabulary.BETWEEN)} {_LEFT}{_UNIT} {_AND} {_RIGHT}",
        rf"{_START} ?{_LEFT}",
        rf"{_LEFT}{_UNIT} ?{_OR_MORE}",
        rf"{_END} ?{_RIGHT}",
        rf"{_RIGHT}{_UNIT} ?{_AND} {any_of(vocabulary.LESS)}",
    )
]
_FLOAT = r"([-+]?inf|-?\d+(?:,\d{3})*?(?:\.\d+)?(?:e\+?\d\d?)?)"
_BRACKETS = re.compile(rf"([(\[]){_FLOAT}[,;] ?{_FLOAT}([)\]])")
_SCIENTIFIC = re.compile(r"[\d.,]+[eE][-+]\d+")  # 1.2e-05 is a number, not "1.2 e" to 5
_MEMBERS = any_of(vocabulary.UNITS)
_SINGLE = re.compile(rf"(?:{_DIGITS})(?:\.0+)?(?: {_MEMBERS}(?: employed| in (?:the )?\w+)?)?")
_NONE = re.compile(rf"zero|non[- ]?employ\w+|(?:no|zero|without) {_MEMBERS}")

_STEM = re.compile(r"(?:[^\W\d_]+_)*[^\W\d_]*?(?=(?:[lg][te]|[<>])?\d\S*(?: \d+)?$)", re.IGNORECASE)
_PREFIX = re.compile(r"^\s*(?:[a-z][.)]\s|[a-z]_|\d\d?[:)]\s)", re.IGNORECASE)
# What tables put around a class: "From ", "Firms with ", "Micro (…)", and footnote marks.
_AROUND = re.compile(
    rf"^(?:{any_of(vocabulary.BEFORE_CLASS)}:? )+|^\D+ with |^[^\d(]+\((.*\d.*)\)$"
    r"|\*+$| ?[(\[]\w[)\]]$"
)


class Interval(NamedTuple):
    """What a label says: two ends, each of which belongs to the class or not.

    ``step`` is the worth of the last digit, as 100,000 in "$4.9m", or 0 if the ends are exact.
    ``borrows`` says that the first amount took the multiplier of the second, as in "1-5k".
    """

    left: float
    right: float
    has_left: bool = True
    has_right: bool = True
    step: float = 0
    borrows: bool = False

    @property
    def limits(self) -> Limits:
        """The whole sizes in it. Written decimals are dropped, so "0.1 to 0.9" has size 0."""
        left = max(self.left, -1)
        low = math.ceil(left) if self.has_left and not self.step else math.floor(left)
        low = max(low + (not self.has_left), 0)
        if math.isinf(self.right):
            return low, self.right
        return low, math.floor(self.right) if self.has_right else math.ceil(self.right) - 1


def without_prefix(label: str) -> str:
    """Without what only puts it in order, as in "b) 5 to 9", "b_5-9" and "01: Total"."""
    return _PREFIX.sub("", label).replace("_", " ")


def stem_of(name: str) -> str:
    """The "n" of "n5_9". It is empty for a label that is no such name."""
    found = _STEM.match(name[:_LONGEST_LABEL])
    return found[0] if found else ""


@lru_cache(maxsize=4096)
def _tidied(label: str) -> str:
    text = re.sub(r"m[²³23]\b", "metres", label[:_LONGEST_LABEL])  # neither million nor footnote
    text = unicodedata.normalize("NFKC", re.sub("[¹²³⁰-⁹]", "", text)).casefold()
    text = re.sub(_CURRENCY, "", text.lstrip("'=").strip('"'))
    text = _AROUND.sub(r"\1", " ".join(without_prefix(text).split()))
    return "0" if _NONE.fullmatch(text) else text


def _amounts(text: str) -> list[tuple[Decimal, int]]:
    """Each number with the decimals that it was written with, and its multiplier."""
    return [
        (Decimal(re.sub(r"\D", "", digits) + "." + decimals), vocabulary.MULTIPLES.get(word, 1))
        for digits, decimals, word in _AMOUNT.findall(text)
    ]


def amounts_in(label: str) -> list[float]:
    """The amounts in any label, even if its words are unknown."""
    text = label[:_LONGEST_LABEL].casefold()
    return [float(number * multiplier) for number, multiplier in _amounts(text)]


def has_multiplier(label: str) -> bool:
    """Whether ``label`` has a multiplier or a currency, beside which "m" would mean million."""
    return bool(re.search(rf"\d{_MULTIPLIER}|{_CURRENCY}", label.casefold()))


def _in_words(text: str, scale: Decimal) -> Interval | None:
    """The interval of a label that follows one of the `_RULES`, or of a single size."""
    shape = _AMOUNT.sub("0", text)
    found = next(filter(None, (rule.fullmatch(shape) for rule in _RULES)), None)
    if not found and not _SINGLE.fullmatch(text):
        return None
    said = found.groupdict() if found else {"left": "0", "right": "0"}
    amounts = _amounts(text)
    first, first_multiplier = amounts[0]
    last, multiplier = amounts[-1]
    borrows = first_multiplier == 1 < multiplier and 0 < first <= last
    left = first * (multiplier if borrows else first_multiplier) * scale
    last_digit = Decimal(10) ** int(last.as_tuple().exponent)
    return Interval(
        left=float(left) if "left" in said else -math.inf,
        right=float(last * multiplier * scale) if "right" in said else math.inf,
        has_left=not said.get("over"),
        has_right=not said.get("below"),
        step=float(last_digit * multiplier * scale),
        borrows=borrows,
    )


def _written(label: str, scale: float = 1) -> Interval | None:
    text = _tidied(label)
    factor = Decimal(str(scale))
    found = _BRACKETS.fullmatch(text)
    if not found:
        return _in_words(text, factor)
    left, right = (float(Decimal(end.replace(",", "")) * factor) for end in found.group(2, 3))
    is_pair = found[1] + found[4] == "()"
    if is_pair or left > right or (left == right and math.isinf(left)):
        return None
    return Interval(left, right, found[1] == "[", found[4] == "]")


@lru_cache(maxsize=4096)
def interval_of(label: str, scale: float = 1) -> Interval | None:
    """The class or single size that ``label`` names, times ``scale``; None for anything else."""
    if _SCIENTIFIC.fullmatch(label.strip()):
        return None
    label = re.sub(r"(?<=\d)_(?=\d)", "-", label.strip())
    found = _written(label, scale)
    if not found:
        stem = stem_of(label)
        found = _written(re.sub(r" (?=\d)", "-", label.removeprefix(stem)), scale) if stem else None
        if not found or found.left == found.right:  # "x1" is a name like any other
            return None
    left, right = found.left / scale, found.right / scale
    is_season = 0 < right - left < _LONGEST_SEASON and left in _SEASONS and right in _SEASONS
    return found if left <= right and not (is_season and found.step) else None


def limits_of(label: str) -> Limits | None:
    """The limits of a class, or of a single size such as "2 persons"."""
    found = interval_of(label)
    return found.limits if found else None


def class_limits(label: str) -> Limits | None:
    """The limits of a range of sizes; None for anything else."""
    return None if _SINGLE.fullmatch(_tidied(label)) else limits_of(label)


@lru_cache(maxsize=4096)
def is_class(label: str) -> bool:
    """Whether ``label`` is plainly a class, even with no others beside it.

    "s1_2" may be a name, and "1.2-3.4" the margin of an estimate.
    """
    found = _written(label) if class_limits(label) else None
    return found is not None and not 0 < found.step < 1
