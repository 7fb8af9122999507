"""The columns that are named after periods, in a table that has a column for each period.

Such a name has a *stem*, which says what is measured and may be empty, and a period. The name
population_1996 has the stem "population" and the period "1996".
"""

import re

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs.periods.parses import is_period, parses_of, tidied
from stablesize.inputs.periods.time_formats import NUMBER, YEAR_PATTERN

_WORD_AND_NUMBER = re.compile(r"(?P<stem>[^\W\d]*)[ _]?(?P<period>\d+)(?:\.0+)?")
# The year may come twice, as in "2019 [YR2019]".
_YEAR_AMONG_WORDS = re.compile(
    rf"(?P<before>\D*)(?P<year>{YEAR_PATTERN})(?:\D+(?P=year)\W*)?(?P<after>\D*)"
)
_WORDS_AND_REST = re.compile(r"(?P<stem>\D+?)[ _.](?P<period>.+)")


def period_columns(
    names: dict[int, str], stem: str | None, time_format: str | None = None
) -> tuple[str, dict[int, str]]:
    """The stem of the columns that hold the sizes, and the period of each of those columns.

    ``names`` and the periods are by the column's position. ``stem`` chooses among several sets.
    """
    sets = _sets_by_stem(names, time_format)
    if not sets:
        raise StablesizeError(
            "no two columns are named like periods, such as 2019 and 2020. If one column holds "
            f"the periods, name it with {spelled('period')}. If the names are dates, give their "
            f"{spelled('time_format')}",
            "no_periods",
            "period",
        )
    if stem is not None:
        stem = tidied(stem).strip(" _.")
    elif len(sets) == 1:
        (stem,) = sets
    else:
        stem = ""  # among several sets, only one of bare periods is chosen unasked
    if stem not in sets:
        stems = ", ".join(repr(key) for key in sets if key)
        size = spelled("size")
        choice = f"choose one of {stems} with {size}" if stems else f"they need no {size}"
        raise StablesizeError(
            f"its columns are named like periods; {choice}, or give {spelled('period')}",
            "several_measures",
            "size",
        )
    return stem, sets[stem]


def _sets_by_stem(names: dict[int, str], time_format: str | None) -> dict[str, dict[int, str]]:
    """For each stem that two columns or more share, the period of each of its columns."""
    sets: dict[str, dict[int, str]] = {}
    for column, name in names.items():
        name = name.strip().removesuffix(" 00:00:00")
        # A period in another notation joins its set too, and is refused there and not lost.
        parts = _parts_in_format(name, time_format) or _stem_and_period(name)
        if parts is None:
            continue
        stem, period = parts
        stem = tidied(stem).strip(" _.,-()[]")
        sets.setdefault(stem, {})[column] = period
    return {stem: columns for stem, columns in sets.items() if len(columns) > 1}


def _parts_in_format(name: str, time_format: str | None) -> tuple[str, str] | None:
    """The shortest stem without digits after which the name fits ``time_format``, and the rest."""
    if time_format in (None, NUMBER):
        return None
    for start in range(len(re.split(r"\d", name)[0]) + 1):
        if is_period(name[start:], time_format):
            return name[:start], name[start:]
    return None


def _stem_and_period(name: str) -> tuple[str, str] | None:
    """The two parts of a column's name, or None if it names no period."""
    formats = {parse.format for parse in parses_of([name])}
    found = _WORD_AND_NUMBER.fullmatch(name)
    if found and (not found["stem"] or formats <= {NUMBER}):  # in "Jan 2020", "Jan" is no stem
        return found["stem"], found["period"]
    if formats:
        return "", name
    found = _YEAR_AMONG_WORDS.fullmatch(name)
    if found:
        return found["before"] + found["after"], found["year"]
    found = _WORDS_AND_REST.fullmatch(name)
    if found and is_period(found["period"]):
        return found["stem"], found["period"]
    return None
