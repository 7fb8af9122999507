"""Detection of the columns that are named after periods, in a table with a column for each.

Such a name has a *stem*, which says what is measured and may be empty, and a period. The name
population_1996 has the stem "population" and the period "1996".
"""

import re

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs.periods.parses import candidate_parses, is_period, normalised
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
    """Return the stem of the columns that hold the sizes, and the period of each such column.

    ``names`` and the periods are keyed by the position of the column. If the names have several
    stems, as jobs_2019 and sales_2019 do, ``stem`` selects one. With the stem "jobs", the names
    ``{1: "jobs_2019", 2: "jobs_2020", 3: "sales_2019", 4: "sales_2020"}`` give
    ``("jobs", {1: "2019", 2: "2020"})``.
    """
    groups = _groups_by_stem(names, time_format)
    if not groups:
        raise StablesizeError(
            "no two columns are named like periods, such as 2019 and 2020. If one column holds "
            f"the periods, name it with {spelled('period')}. If the names are dates, give their "
            f"{spelled('time_format')}",
            "no_periods",
            "period",
        )
    if stem is not None:
        stem = normalised(stem).strip(" _.")
    elif len(groups) == 1:
        (stem,) = groups
    else:
        stem = ""  # among several groups, the default is that of plain periods such as 2019
    if stem not in groups:
        stems = ", ".join(repr(key) for key in groups if key)
        size = spelled("size")
        choice = f"choose one of {stems} with {size}" if stems else f"they need no {size}"
        raise StablesizeError(
            f"its columns are named like periods; {choice}, or give {spelled('period')}",
            "several_measures",
            "size",
        )
    return stem, groups[stem]


def _groups_by_stem(names: dict[int, str], time_format: str | None) -> dict[str, dict[int, str]]:
    """Return, for each stem that two columns or more share, the period of each of its columns."""
    groups: dict[str, dict[int, str]] = {}
    for column, name in names.items():
        name = name.strip().removesuffix(" 00:00:00")
        # A period in another format joins its group too, so that it causes an error later and is
        # not silently dropped.
        parts = _split_by_format(name, time_format) or _split_by_pattern(name)
        if parts is None:
            continue
        stem, period = parts
        stem = normalised(stem).strip(" _.,-()[]")
        groups.setdefault(stem, {})[column] = period
    return {stem: columns for stem, columns in groups.items() if len(columns) > 1}


def _split_by_format(name: str, time_format: str | None) -> tuple[str, str] | None:
    """Split a name into a stem and a period in ``time_format``, or return None if it has none.

    The stem has no digits and is as short as possible. For example, jobs_31Dec2019 is split after
    "jobs_" by the format %d%b%Y.
    """
    if time_format in (None, NUMBER):
        return None
    for start in range(len(re.split(r"\d", name)[0]) + 1):
        if is_period(name[start:], time_format):
            return name[:start], name[start:]
    return None


def _split_by_pattern(name: str) -> tuple[str, str] | None:
    """Split a name into a stem and a period in any known format, or return None if it has none."""
    formats = {parse.format for parse in candidate_parses([name])}
    found = _WORD_AND_NUMBER.fullmatch(name)  # X2019 or wave_3
    if found and (not found["stem"] or formats <= {NUMBER}):  # but "Jan" is not a stem
        return found["stem"], found["period"]
    if formats:  # Jan 2020
        return "", name
    if found := _YEAR_AMONG_WORDS.fullmatch(name):  # Population, 2016
        return found["before"] + found["after"], found["year"]
    found = _WORDS_AND_REST.fullmatch(name)  # jobs_2019Q4
    if found and is_period(found["period"]):
        return found["stem"], found["period"]
    return None
