"""Parse the labels of size classes, by this grammar:

    amount = [currency] digits [decimals] [multiplier]
    label  = [OVER | AT LEAST] amount (TO | UP TO | BELOW) amount      5-9, $1m to under $5m
           | (OVER | AT LEAST) amount  |  amount OR MORE               >100, 400 or more acres
           | (BELOW | UP TO) amount    |  amount OR LESS               < 2 ha
           | an interval in brackets                                   (4, 9]

A unit may follow any amount. A name such as n5_9 is a stem, "n", followed by a label. A size class
is a range of sizes, such as 5 to 9 employees, for which a table gives only the number of members. A
multiplier is a word such as "k" or "million", and the capitals stand for sets of words and symbols,
most of them from `vocabulary`.
"""

import math
import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from stablesize.inputs import vocabulary
from stablesize.inputs.vocabulary import any_of

Limits = tuple[float, float]  # the minimum and maximum integer size; the maximum may be infinite
_MAX_LABEL_LENGTH = 80  # characters that are parsed, which keeps the patterns fast on prose
_YEARS = range(1900, 2101)  # "2019-2020" is a range of years, and not a class
_MAX_YEAR_SPAN = 20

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


class ClassInterval(NamedTuple):
    """The interval that a label states: its two ends, and whether it includes each.

    An end that the label leaves open, as in "250+", is infinite. ``step`` is the place value of the
    last digit, such as 100,000 for "$4.9m", or 0 if the ends are exact, as they are in brackets.
    ``shares_multiplier`` means that the first amount took the multiplier of the second, as in
    "1-5k".
    """

    left: float
    right: float
    has_left: bool = True
    has_right: bool = True
    step: float = 0
    shares_multiplier: bool = False

    @property
    def limits(self) -> Limits:
        """The minimum and maximum integer size in the interval.

        The minimum is never negative. Exact ends are rounded inwards, so "[4.5, 9)" gives (5, 8).
        Decimals in other labels are truncated, so "5.0 to 9.9" gives (5, 9), and "0.1 to 0.9" gives
        (0, 0).
        """
        left = max(self.left, -1)
        low = math.ceil(left) if self.has_left and not self.step else math.floor(left)
        low = max(low if self.has_left else low + 1, 0)
        if math.isinf(self.right):
            return low, self.right
        return low, math.floor(self.right) if self.has_right else math.ceil(self.right) - 1


def without_prefix(label: str) -> str:
    """Return ``label`` without a prefix for sorting, as in "b) 5 to 9", "b_5-9" or "01: Total"."""
    return _PREFIX.sub("", label).replace("_", " ")


def stem_of(name: str) -> str:
    """Return the stem of a name, such as the "n" of "n5_9", or "" if it has none."""
    found = _STEM.match(name[:_MAX_LABEL_LENGTH])
    return found[0] if found else ""


@lru_cache(maxsize=4096)
def _normalised(label: str) -> str:
    """Return ``label`` in lower case, without currencies, footnote marks or surrounding words.

    "Micro ($1 to $4)" becomes "1 to 4", and "No employees" becomes "0".
    """
    text = re.sub(r"m[²³23]\b", "metres", label[:_MAX_LABEL_LENGTH])  # neither million nor footnote
    text = unicodedata.normalize("NFKC", re.sub("[¹²³⁰-⁹]", "", text)).casefold()
    text = re.sub(_CURRENCY, "", text.lstrip("'=").strip('"'))
    text = _AROUND.sub(r"\1", " ".join(without_prefix(text).split()))
    return "0" if _NONE.fullmatch(text) else text


def _amounts(text: str) -> list[tuple[Decimal, int]]:
    """Return each number in ``text`` and its multiplier: "2.50m" gives (2.50, 1000000)."""
    return [
        (Decimal(re.sub(r"\D", "", digits) + "." + decimals), vocabulary.MULTIPLES.get(word, 1))
        for digits, decimals, word in _AMOUNT.findall(text)
    ]


def amounts_in(label: str) -> list[float]:
    """Return the amounts in a label whose words may be unknown: [5, 9] for "5 od 9"."""
    text = label[:_MAX_LABEL_LENGTH].casefold()
    return [float(number * multiplier) for number, multiplier in _amounts(text)]


def has_multiplier(label: str) -> bool:
    """Return whether ``label`` has a multiplier or a currency, as "5k" and "$5" do."""
    return bool(re.search(rf"\d{_MULTIPLIER}|{_CURRENCY}", label.casefold()))


def _parse_words(text: str, scale: Decimal) -> ClassInterval | None:
    """Return the interval of a label like "5 to 9" or a size like "2 persons", or else None.

    Both ends are multiplied by ``scale``. The groups of the matching rule say which ends the label
    has ("left", "right") and whether it excludes them ("over", "below").
    """
    shape = _AMOUNT.sub("0", text)
    found = next(filter(None, (rule.fullmatch(shape) for rule in _RULES)), None)
    if not found and not _SINGLE.fullmatch(text):
        return None
    parts = found.groupdict() if found else {"left": "0", "right": "0"}
    amounts = _amounts(text)
    first, first_multiplier = amounts[0]
    last, multiplier = amounts[-1]
    # "1-5k" starts at 1,000, but "500-2k" starts at 500.
    shares_multiplier = first_multiplier == 1 < multiplier and 0 < first <= last
    left = first * (multiplier if shares_multiplier else first_multiplier) * scale
    last_digit = Decimal(10) ** int(last.as_tuple().exponent)
    return ClassInterval(
        left=float(left) if "left" in parts else -math.inf,
        right=float(last * multiplier * scale) if "right" in parts else math.inf,
        has_left=not parts.get("over"),
        has_right=not parts.get("below"),
        step=float(last_digit * multiplier * scale),
        shares_multiplier=shares_multiplier,
    )


def _parse_label(label: str, scale: float = 1) -> ClassInterval | None:
    """Return the interval of a label in brackets, like "(4, 9]", or in words, or else None."""
    text = _normalised(label)
    factor = Decimal(str(scale))
    found = _BRACKETS.fullmatch(text)
    if not found:
        return _parse_words(text, factor)
    left, right = (float(Decimal(end.replace(",", "")) * factor) for end in found.group(2, 3))
    is_pair = found[1] + found[4] == "()"  # "(1, 2)" is more likely a pair of coordinates
    if is_pair or left > right or (left == right and math.isinf(left)):
        return None
    return ClassInterval(left, right, found[1] == "[", found[4] == "]")


@lru_cache(maxsize=4096)
def interval_of(label: str, scale: float = 1) -> ClassInterval | None:
    """Return the class or single size that ``label`` names, times ``scale``, or else None.

    "5-9", "n5_9" and "5_9" all run from 5 to 9, and "7" from 7 to 7. The result is None for a range
    of years such as "2019-2020", and for a range whose ends are in the wrong order.
    """
    if _SCIENTIFIC.fullmatch(label.strip()):
        return None
    label = re.sub(r"(?<=\d)_(?=\d)", "-", label.strip())
    found = _parse_label(label, scale)
    if not found:  # it may be a name with a stem, such as "n5_9" or "N5 9"
        stem = stem_of(label)
        found = (
            _parse_label(re.sub(r" (?=\d)", "-", label.removeprefix(stem)), scale) if stem else None
        )
        if not found or found.left == found.right:  # "x1" is an ordinary name
            return None
    left, right = found.left / scale, found.right / scale
    are_years = 0 < right - left < _MAX_YEAR_SPAN and left in _YEARS and right in _YEARS
    return found if left <= right and not (are_years and found.step) else None


def limits_of(label: str) -> Limits | None:
    """Return the limits of a class or of a single size such as "2 persons", or else None."""
    found = interval_of(label)
    return found.limits if found else None


def class_limits(label: str) -> Limits | None:
    """Return the limits of a class such as "5-9", or None for a single size or other text."""
    return None if _SINGLE.fullmatch(_normalised(label)) else limits_of(label)


@lru_cache(maxsize=4096)
def is_class(label: str) -> bool:
    """Return whether ``label`` is unmistakably a class, even with no others beside it.

    "5-9" is. "s1_2" may be a name, and "1.2-3.4" may be the confidence interval of an estimate.
    """
    found = _parse_label(label) if class_limits(label) else None
    return found is not None and not 0 < found.step < 1
