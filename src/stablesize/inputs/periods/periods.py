"""The one parse that the labels of periods get, or a refusal that asks for their format."""

from collections.abc import Sequence

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.display import listed
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inputs.periods.events import calendar_rows
from stablesize.inputs.periods.limits import DAYS_IN
from stablesize.inputs.periods.parses import PLAIN_UNIT, Parse, Times, is_even, is_period, parse_as
from stablesize.inputs.periods.time_formats import (
    NUMBER,
    UNIX_UNITS,
    FormatMismatchError,
    months_of,
    require_clear_century,
)

_LONG_JUMP = 50 * 365  # days, as from the year 1912 to the year 2001
_SHORT_STEP = 184  # days, as from 1912 (December 2019) to 2001 (January 2020)
_MOST_CHECKED = 1000  # labels, in the search for one that is no period
_YEARS_RUN_ON = "The periods are taken for years of two digits, which run on from 99 to 00."


def chosen_parse(
    labels: Sequence[str],
    parses: list[Parse],
    notes: list[Note],
    time_format: str | None = None,
    every: str | None = None,
) -> Parse:
    """The one of ``parses`` to go by. With ``every``, it gives dates."""
    if not parses:
        raise _no_parse(labels, time_format, every)
    parses = _standard_or_all(parses)
    if every:
        parses = [parse for parse in parses if parse.days is not None]
        if not parses or labels[0].isalpha():
            raise _no_dates(labels[0])
    elif time_format is None:
        parses = _unix_times_as_numbers(parses)
    parse = _only_answer(labels, parses, every, notes)
    if "%y" in parse.format:
        years = parse.times.values if parse.days is None else months_of(parse.days) // 12
        require_clear_century(years.astype(np.int64))
        if parse.is_standard:
            notes.append(Note(_YEARS_RUN_ON, "two_digit_years", "time_format"))
    if all(label.isalpha() for label in labels) and _may_cross_new_year(parse.times):
        raise StablesizeError(
            f"the months may run from {labels[0]} or from January; add the year", "no_year"
        )
    return parse


def _standard_or_all(parses: list[Parse]) -> list[Parse]:
    """A standard notation alone, unless it jumps where another runs on, as in 1911, 1912, 2001."""
    standard = next((parse for parse in parses if parse.is_standard), None)
    if standard is None:
        return parses
    jumps = _gaps_in_days(standard)
    has_jump = len(jumps) > 1 and jumps.max() > _LONG_JUMP and standard.times.unit != PLAIN_UNIT
    if has_jump and not standard.is_even():
        dates = [parse for parse in parses if "%y" in parse.format and parse.days is not None]
        if smooth := [parse for parse in dates if _gaps_in_days(parse).max() <= _SHORT_STEP]:
            return [standard, *smooth]
    return [standard]


def _gaps_in_days(parse: Parse) -> Floats:
    return np.diff(np.unique(parse.times.values)) * DAYS_IN.get(parse.times.unit, 1)


def _unix_times_as_numbers(parses: list[Parse]) -> list[Parse]:
    """As periods, Unix times are plain numbers unless the user gives their unit."""
    unit = next((parse.format for parse in parses if parse.format in UNIX_UNITS), None)
    if unit is None or parses[0].format != NUMBER:
        return parses
    return [parses[0]._replace(format=unit), *(each for each in parses[1:] if each.format != unit)]


def _only_answer(
    labels: Sequence[str], parses: list[Parse], every: str | None, notes: list[Note]
) -> Parse:
    """The parse with which all others agree, or else the only one that is evenly spaced."""
    different: list[Parse] = []
    for parse in parses:
        if not any(_agree(parse, other, every) for other in different):
            different.append(parse)
    if len(different) == 1:
        return different[0]
    even = [parse for parse in different if parse.is_even()]
    if len(even) != 1:
        raise StablesizeError(
            f"times such as {labels[-1][:40]!r} can be parsed in several ways, which give "
            f"different answers; pass {_choices(parses)}",
            "ambiguous_times",
            "time_format",
        )
    (chosen,) = even
    others = [parse for parse in parses if parse is not chosen]
    text = (
        f"Times such as {labels[-1][:40]!r} are parsed as {chosen.format}, which alone spaces them "
        f"evenly. If that is wrong, pass {_choices(others)}."
    )
    notes.append(Note(text, "guessed_time_format", "time_format"))
    return chosen


def _agree(one: Parse, other: Parse, every: str | None) -> bool:
    """Whether two parses give the same answer, as 01/07/2015 and 01/07/2016 do in any order."""
    if every and one.days is not None and other.days is not None:
        if np.array_equal(one.days, other.days):
            return True
        first, second = calendar_rows(one.days, every), calendar_rows(other.days, every)
        return first.labels == second.labels and np.array_equal(first.periods, second.periods)
    units = {one.times.unit, other.times.unit} - {PLAIN_UNIT}
    return len(units) < 2 and np.ptp(one.times.values - other.times.values) == 0


def _choices(parses: list[Parse]) -> str:
    forms = dict.fromkeys(parse.format for parse in parses)
    return listed([spelled("time_format", form) for form in forms], "or")


def _no_parse(labels: Sequence[str], time_format: str | None, every: str | None) -> StablesizeError:
    if time_format is not None:
        try:
            parse_as(labels, time_format)
        except FormatMismatchError as misfit:
            return StablesizeError(
                f"{misfit.label[:40]!r} does not fit {spelled('time_format', time_format)}",
                "time_misfit",
                "time_format",
            )
    odd = next((label for label in labels[:_MOST_CHECKED] if not is_period(label)), None)
    if every:
        return _no_dates(odd)
    cause = f"{odd[:40]!r} is no period" if odd else "the periods are not all written in one way"
    return StablesizeError(
        f"{cause}; write them as whole numbers or years, months (2020-01), quarters (2020Q1) "
        f"or dates (2020-01-31), or give their format with {spelled('time_format')}",
        "unknown_times",
        "time_format",
    )


def _no_dates(odd: str | None) -> StablesizeError:
    cause = f"{odd[:40]!r} as a date" if odd else "all the times in one way"
    return StablesizeError(
        f"{spelled('every')} cannot read {cause}. It needs dates such as 2020-01-31 or "
        f"2020-01-31 14:05, or Unix times. For others, give {spelled('time_format')}",
        "unknown_times",
        "time_format",
    )


def _may_cross_new_year(months: Times) -> bool:
    """Whether months without a year have a gap, or are all twelve in turn and not from January."""
    ranks = months.ranks()
    are_twelve_in_turn = len(ranks) == 12 and np.all(np.diff(ranks) % 12 == 1)
    starts_after_january = ranks[0] > 0
    return bool(are_twelve_in_turn and starts_after_january) or not is_even(months.values)
