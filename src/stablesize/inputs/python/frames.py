"""A panel from a data frame."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stablesize.base.arrays import Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inference.panels.histories import Histories
from stablesize.inputs.periods import limits
from stablesize.inputs.periods.period_columns import period_columns
from stablesize.inputs.periods.period_parts import PeriodColumn, joined_periods
from stablesize.inputs.periods.rows import combined_ids, histories_of_rows, members_of_rows
from stablesize.inputs.periods.timeline import TimeOptions
from stablesize.inputs.python.sizes import checked_numbers


def histories_of_frame(
    frame: Any,
    id: Any,
    period: Any,
    size: Hashable | None,
    blank: str | None,
    every: str | None = None,
    time_format: str | None = None,
) -> Histories:
    """The panel that these arguments of `stablesize.panel` describe."""
    time = TimeOptions(every, time_format).checked()
    try:
        frame = pd.DataFrame(frame)
    except (ValueError, TypeError) as error:
        raise StablesizeError(
            f"the panel must be a DataFrame, not {type(frame).__name__}", "not_a_frame"
        ) from error
    ids = _column_names(frame, id)
    period_names = [] if period is None else _column_names(frame, period)
    _check_names(ids, period_names, size)
    members = combined_ids([_codes(_column(frame, name)) for name in ids])
    if not period_names or _lacks_default_period(frame, period, size):
        if every:
            raise StablesizeError(
                f"{spelled('every')} needs a column of times; name it with {spelled('period')}",
                "no_periods",
                "period",
            )
        return _of_wide_frame(frame.drop(columns=ids, errors="ignore"), members, size, blank, time)

    periods = joined_periods([_period_column(frame, name) for name in period_names], time.format)
    sizes = None if size is None else _sizes(_column(frame, size))
    return histories_of_rows(members, periods.codes, periods.labels, sizes, blank, time)


def _column_names(frame: pd.DataFrame, names: Any) -> list[Hashable]:
    """One name or several, as a list. A tuple lists several, unless it is the name of one."""
    if isinstance(names, list):
        return names
    if isinstance(names, tuple) and names not in frame.columns:
        return list(names)
    return [names]


def _check_names(ids: list[Hashable], periods: list[Hashable], size: Hashable | None) -> None:
    names = ids + periods + ([] if size is None else [size])
    if not ids or not all(isinstance(name, Hashable) for name in names):
        raise StablesizeError(
            f"{spelled('size')} must name one column, and {spelled('id')} and "
            f"{spelled('period')} one or more",
            "bad_columns",
        )
    if len(set(names)) < len(names):
        raise StablesizeError(
            f"{spelled('id')}, {spelled('period')} and {spelled('size')} must be different columns",
            "bad_columns",
        )


def _period_column(frame: pd.DataFrame, name: Hashable) -> PeriodColumn:
    codes, distinct = pd.factorize(_column(frame, name))
    return PeriodColumn(str(name), codes, [_label(each) for each in distinct])


def _lacks_default_period(frame: pd.DataFrame, period: Any, size: Hashable | None) -> bool:
    """Whether neither the default name "period" nor ``size`` is a column, as in a wide frame."""
    lacks_default = period == "period" and period not in (*frame.columns, *frame.index.names)
    return lacks_default and size not in frame.columns


def _of_wide_frame(
    frame: pd.DataFrame, ids: Ints, stem: Hashable | None, blank: str | None, time: TimeOptions
) -> Histories:
    """Stack the columns of the periods, so that there is a row for each member and period."""
    names = {position: _label(name) for position, name in enumerate(frame.columns)}
    _, labels = period_columns(names, None if stem is None else str(stem), time.format)
    sizes = np.concatenate([_sizes(frame.iloc[:, position]) for position in labels])
    notes: list[Note] = []
    members = np.tile(members_of_rows(ids, notes), len(labels))
    periods = np.repeat(np.arange(len(labels)), len(ids))
    panel = histories_of_rows(members, periods, list(labels.values()), sizes, blank, time)
    return replace(panel, notes=[*notes, *panel.notes])


def _column(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    """The column of that name, or else the level of the index."""
    if name in frame.columns and frame[name].ndim == 1:
        return frame[name]
    if name in frame.index.names and name is not None:
        return frame.index.get_level_values(name).to_series()
    listed = ", ".join(map(repr, frame.columns[:12]))
    raise StablesizeError(
        f"the frame needs one column named {name!r}; its columns are {listed}", "no_such_column"
    )


def _codes(column: pd.Series) -> Ints:
    """A number for each distinct value, and −1 for a missing one."""
    codes, _ = pd.factorize(column)
    return codes


def _label(period: Any) -> str:
    """A period as text. A week, which pandas writes as a range of dates, becomes its first day."""
    if isinstance(period, pd.Period) and "/" in str(period):
        period = period.start_time
    return str(period).removesuffix(" 00:00:00").removesuffix(".0")


def _sizes(column: pd.Series) -> Floats:
    """The checked sizes. Thousands that were multiplied out may miss whole numbers by rounding."""
    if pd.api.types.is_float_dtype(column):
        is_whole = (column - column.round()).abs() <= limits.INTEGER_TOLERANCE * column
        column = column.mask(is_whole.fillna(False), column.round())
    return checked_numbers(column, "size")
