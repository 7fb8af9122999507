"""The choice among the candidate parses of the periods, or an error that asks for their format.

The *labels* are the periods as they are written, such as 01/02/2020. A `Parse` is one way to read
them all. It has a ``format``, their ``times`` in a unit such as "month" (`PLAIN_UNIT` for plain
numbers), and their ``days`` since 1970-01-01, which is None if they are not dates. It is *standard*
if its format is a usual one, such as that of 2020 or 202001.

``time_format`` and ``every`` are the user's options. The latter groups the times of single events
into calendar periods, such as weeks.
"""

from collections.abc import Sequence

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.display import listed
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inputs.periods.events import calendar_periods
from stablesize.inputs.periods.limits import DAYS_IN
from stablesize.inputs.periods.parses import (
    PLAIN_UNIT,
    Parse,
    Times,
    is_evenly_spaced,
    is_period,
    parse_as,
)
from stablesize.inputs.periods.time_formats import (
    NUMBER,
    UNIX_UNITS,
    FormatMismatchError,
    months_of,
    reject_ambiguous_century,
)

_LONG_GAP = 50 * 365  # days, as from the year 1912 to the year 2001
_SHORT_GAP = 184  # days, as from 1912 (December 2019) to 2001 (January 2020)
_MAX_CHECKED = 1000  # labels that are searched for an example to show in an error
_TWO_DIGIT_NOTE = "The periods were parsed as two-digit years, in which 00 follows 99."


def chosen_parse(
    labels: Sequence[str],
    parses: list[Parse],
    notes: list[Note],
    time_format: str | None = None,
    every: str | None = None,
) -> Parse:
    """Return the one of the candidate ``parses`` to use, or raise an error if that is unclear.

    With ``every``, the result has dates. A choice that is only a guess adds a warning to ``notes``.
    A standard parse is preferred, and otherwise the only one that spaces the periods evenly. Labels
    that are all letters are months without a year. They are rejected with ``every``, and also if
    their order in time is unclear.
    """
    if not parses:
        raise _no_parse_error(labels, time_format, every)
    parses = _preferred(parses)
    if every:
        parses = [parse for parse in parses if parse.days is not None]
        if not parses or labels[0].isalpha():
            raise _no_dates_error(labels[0])
    elif time_format is None:
        parses = _unix_times_as_numbers(parses)
    parse = _unambiguous_parse(labels, parses, every, notes)
    if "%y" in parse.format:
        years = parse.times.values if parse.days is None else months_of(parse.days) // 12
        reject_ambiguous_century(years.astype(np.int64))
        if parse.is_standard:
            notes.append(Note(_TWO_DIGIT_NOTE, "two_digit_years", "time_format"))
    if all(label.isalpha() for label in labels) and _may_cross_new_year(parse.times):
        message = f"the first month may be {labels[0]} or January; add the year"
        raise StablesizeError(message, "no_year")
    return parse


def _preferred(parses: list[Parse]) -> list[Parse]:
    """Return only the first standard parse, or all ``parses`` if none is standard.

    If the standard parse has a long gap, the dates with two-digit years that have none are kept
    too. For example, 1911, 1912 and 2001 may be the months from November 2019 to January 2020.
    """
    standard = next((parse for parse in parses if parse.is_standard), None)
    if standard is None:
        return parses
    gaps = _gaps_in_days(standard)
    has_long_gap = len(gaps) > 1 and gaps.max() > _LONG_GAP and standard.times.unit != PLAIN_UNIT
    if not has_long_gap or standard.is_evenly_spaced():
        return [standard]
    dates = [parse for parse in parses if "%y" in parse.format and parse.days is not None]
    return [standard, *(parse for parse in dates if _gaps_in_days(parse).max() <= _SHORT_GAP)]


def _gaps_in_days(parse: Parse) -> Floats:
    """Return the approximate gaps in days between the distinct times of a parse.

    A month counts as 30 days and a year as 365. A unit that is not in `DAYS_IN` counts as one day.
    """
    return np.diff(np.unique(parse.times.values)) * DAYS_IN.get(parse.times.unit, 1)


def _unix_times_as_numbers(parses: list[Parse]) -> list[Parse]:
    """Merge the parse of labels as Unix times, such as 1577836800, with that as plain numbers.

    As periods, Unix times are treated as plain numbers unless the user gives their unit. The merged
    parse has the unit as its format, so that a message can suggest it.
    """
    unit = next((parse.format for parse in parses if parse.format in UNIX_UNITS), None)
    if unit is None or parses[0].format != NUMBER:
        return parses
    return [parses[0]._replace(format=unit), *(each for each in parses[1:] if each.format != unit)]


def _unambiguous_parse(
    labels: Sequence[str], parses: list[Parse], every: str | None, notes: list[Note]
) -> Parse:
    """Return the first parse if all are equivalent, or else the only one that is evenly spaced.

    For example, the first days of 24 months, written as %m/%d/%Y, are evenly spaced only if the
    month comes first. Such a choice adds a warning to ``notes``. Any other ambiguity is an error.
    """
    different: list[Parse] = []
    for parse in parses:
        if not any(_are_equivalent(parse, other, every) for other in different):
            different.append(parse)
    if len(different) == 1:
        return different[0]
    even = [parse for parse in different if parse.is_evenly_spaced()]
    if len(even) != 1:
        raise StablesizeError(
            f"times such as {labels[-1][:40]!r} match several formats, which give different "
            f"results; pass {_format_options(parses)}",
            "ambiguous_times",
            "time_format",
        )
    (chosen,) = even
    others = [parse for parse in parses if parse is not chosen]
    text = (
        f"Times such as {labels[-1][:40]!r} were parsed as {chosen.format}, the only format that "
        f"spaces them evenly. If that is wrong, pass {_format_options(others)}."
    )
    notes.append(Note(text, "guessed_time_format", "time_format"))
    return chosen


def _are_equivalent(one: Parse, other: Parse, every: str | None) -> bool:
    """Return whether two parses give the same panel.

    For example, 01/07/2015 and 01/07/2016 are a year apart whether the day or the month is first.
    With ``every``, each time must fall in the same calendar period under both. Otherwise the times
    must differ only by a constant, in the same unit or as plain numbers.
    """
    if every and one.days is not None and other.days is not None:
        if np.array_equal(one.days, other.days):
            return True
        first, second = calendar_periods(one.days, every), calendar_periods(other.days, every)
        return first.labels == second.labels and np.array_equal(first.periods, second.periods)
    units = {one.times.unit, other.times.unit} - {PLAIN_UNIT}
    return len(units) < 2 and np.ptp(one.times.values - other.times.values) == 0


def _format_options(parses: list[Parse]) -> str:
    """Return the options that select each of ``parses``, joined by "or" for a message.

    In Python, an example is ``time_format='%d/%m/%Y' or time_format='%m/%d/%Y'``.
    """
    forms = dict.fromkeys(parse.format for parse in parses)
    return listed([spelled("time_format", form) for form in forms], "or")


def _no_parse_error(
    labels: Sequence[str], time_format: str | None, every: str | None
) -> StablesizeError:
    """Return the error for labels that no format matches, with an example if there is one."""
    if time_format is not None:
        try:
            parse_as(labels, time_format)
        except FormatMismatchError as mismatch:
            option = spelled("time_format", time_format)
            message = f"{str(mismatch)[:40]!r} does not match {option}"
            return StablesizeError(message, "time_mismatch", "time_format")
    bad_label = next((label for label in labels[:_MAX_CHECKED] if not is_period(label)), None)
    if every:
        return _no_dates_error(bad_label)
    cause = f"{bad_label[:40]!r} is not a period" if bad_label else "the periods differ in format"
    return StablesizeError(
        f"{cause}; write them as integers or years, months (2020-01), quarters (2020Q1) "
        f"or dates (2020-01-31), or give their format with {spelled('time_format')}",
        "unknown_times",
        "time_format",
    )


def _no_dates_error(bad_label: str | None) -> StablesizeError:
    """Return the error for times that the option `every` cannot use, as they are not dates."""
    cause = f"{bad_label[:40]!r} as a date" if bad_label else "all the times in one format"
    return StablesizeError(
        f"{spelled('every')} cannot parse {cause}. It needs dates such as 2020-01-31 or "
        f"2020-01-31 14:05, or Unix times. For other formats, pass {spelled('time_format')}",
        "unknown_times",
        "time_format",
    )


def _may_cross_new_year(months: Times) -> bool:
    """Return whether months without a year may continue into the next year.

    They may if they have a gap (Nov, Dec, Jan), or if all twelve are listed in order from a month
    other than January (Oct, Nov, …, Sep). ``months`` are in the order of the labels, and are all
    parsed as months of one year. So Nov, Dec and Jan have a gap from January to November.
    """
    ranks = months.ranks()
    are_twelve_in_turn = len(ranks) == 12 and np.all(np.diff(ranks) % 12 == 1)
    starts_after_january = ranks[0] > 0
    return bool(are_twelve_in_turn and starts_after_january) or not is_evenly_spaced(months.values)
