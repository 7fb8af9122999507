"""The columns that are named after periods, in a table that has a column for each period.

Such a name has a *stem*, which says what is measured and may be empty, and a period. The name
population_1996 has the stem "population" and the period "1996".
"""

import re

from stablesize.base.errors import StablesizeError
from stablesize.inputs.periods.periods import YEAR_PATTERN, count_readings, is_period, tidied

_WORD_AND_NUMBER = re.compile(r"(?P<stem>[^\W\d]*)[ _]?(?P<period>\d+)(?:\.0+)?")
# The year may come twice, as in "2019 [YR2019]".
_YEAR_AMONG_WORDS = re.compile(
    rf"(?P<before>\D*)(?P<year>{YEAR_PATTERN})(?:\D+(?P=year)\W*)?(?P<after>\D*)"
)
_WORDS_AND_REST = re.compile(r"(?P<stem>\D+?)[ _.](?P<period>.+)")


def period_columns(names: dict[int, str], stem: str | None) -> tuple[str, dict[int, str]]:
    """The stem of the columns that hold the sizes, and the period of each of those columns.

    ``names`` and the periods are by the column's position. ``stem`` chooses among several sets.
    """
    sets = _sets_by_stem(names)
    if not sets:
        raise StablesizeError(
            "no two columns are named like periods, such as 2019 and 2020. If one column holds "
            "the periods, name it with --period"
        )
    if stem is not None:
        stem = tidied(stem).strip(" _.")
    elif len(sets) == 1:
        (stem,) = sets
    else:
        stem = ""  # among several sets, only one of bare periods is chosen unasked
    if stem not in sets:
        stems = ", ".join(repr(key) for key in sets if key)
        choice = f"choose one of {stems} with --size" if stems else "they need no --size"
        raise StablesizeError(f"its columns are named like periods; {choice}, or give --period")
    return stem, sets[stem]


def _sets_by_stem(names: dict[int, str]) -> dict[str, dict[int, str]]:
    """For each stem that two columns or more share, the period of each of its columns."""
    sets: dict[str, dict[int, str]] = {}
    for column, name in names.items():
        parts = _stem_and_period(name.strip().removesuffix(" 00:00:00"))
        if parts is None:
            continue
        stem, period = parts
        stem = tidied(stem).strip(" _.,-()[]")
        sets.setdefault(stem, {})[column] = period
    return {stem: columns for stem, columns in sets.items() if len(columns) > 1}


def _stem_and_period(name: str) -> tuple[str, str] | None:
    """The two parts of a column's name, or None if it names no period."""
    readings = count_readings(name)
    found = _WORD_AND_NUMBER.fullmatch(name)
    if found and readings < 2:  # "Jan 2020" reads as a month too, so "Jan" is no stem
        return found["stem"], found["period"]
    if readings:
        return "", name
    found = _YEAR_AMONG_WORDS.fullmatch(name)
    if found:
        return found["before"] + found["after"], found["year"]
    found = _WORDS_AND_REST.fullmatch(name)
    if found and is_period(found["period"]):
        return found["stem"], found["period"]
    return None
