"""Convert a data frame, in long or wide format, to a panel.

A panel has the sizes of the same members, such as firms, in several periods. The long format has a
row for each member in each period, and the wide format has a row for each member and a column for
each period. The result, `Histories`, has the size of each member in each period in which it was
present.
"""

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
    """Return the panel in ``frame``. The arguments are those of `stablesize.panel`.

    ``id`` and ``period`` each name one or more columns, and ``period`` is None for the wide format.
    ``size`` names the column of sizes. Without it, the size of a member in the long format is its
    number of rows in the period. ``blank`` says whether a missing size means "absent" or "unknown",
    and is guessed if it is None. ``every`` is a calendar period, such as "month", in which to count
    rows that are events.
    """
    time = TimeOptions(every, time_format).checked()
    try:
        frame = pd.DataFrame(frame)
    except (ValueError, TypeError) as error:
        message = f"the panel must be a DataFrame, not {type(frame).__name__}"
        raise StablesizeError(message, "not_a_frame") from error
    ids = _column_names(frame, id)
    period_names = [] if period is None else _column_names(frame, period)
    _check_names(ids, period_names, size)
    id_codes = [pd.factorize(_column(frame, name))[0] for name in ids]  # −1 for a missing id
    members = combined_ids(id_codes)
    if not period_names or _lacks_default_period(frame, period, size):
        if every:
            message = f"{spelled('every')} needs a column of times"
            raise StablesizeError(f"{message}; pass {spelled('period')}", "no_periods", "period")
        return _histories_of_wide_frame(
            frame.drop(columns=ids, errors="ignore"), members, size, blank, time
        )

    periods = joined_periods([_period_column(frame, name) for name in period_names], time.format)
    sizes = None if size is None else _checked_sizes(_column(frame, size))
    return histories_of_rows(members, periods.codes, periods.labels, sizes, blank, time)


def _column_names(frame: pd.DataFrame, names: Any) -> list[Hashable]:
    """Return one name or several as a list. A tuple is several, unless it names one column."""
    if isinstance(names, list):
        return names
    if isinstance(names, tuple) and names not in frame.columns:
        return list(names)
    return [names]


def _check_names(ids: list[Hashable], periods: list[Hashable], size: Hashable | None) -> None:
    """Raise an error unless there is an id, and all the names are valid and distinct."""
    names = ids + periods + ([] if size is None else [size])
    id_and_period = f"{spelled('id')} and {spelled('period')}"
    if not ids or not all(isinstance(name, Hashable) for name in names):
        message = f"{spelled('size')} must name one column, and {id_and_period} one or more"
        raise StablesizeError(message, "bad_columns")
    if len(set(names)) < len(names):
        message = f"{spelled('size')}, {id_and_period} must be different columns"
        raise StablesizeError(message, "bad_columns")


def _period_column(frame: pd.DataFrame, name: Hashable) -> PeriodColumn:
    """Return the column ``name`` as a code for each row and a label for each code."""
    codes, distinct = pd.factorize(_column(frame, name))
    return PeriodColumn(str(name), codes, [_period_label(each) for each in distinct])


def _lacks_default_period(frame: pd.DataFrame, period: Any, size: Hashable | None) -> bool:
    """Return whether neither the default "period" nor ``size`` is a column, as in wide format."""
    lacks_default = period == "period" and period not in (*frame.columns, *frame.index.names)
    return lacks_default and size not in frame.columns


def _histories_of_wide_frame(
    frame: pd.DataFrame, ids: Ints, stem: Hashable | None, blank: str | None, time: TimeOptions
) -> Histories:
    """Return the panel in a frame that has a row for each member and a column for each period.

    ``ids`` has the member of each row. ``stem`` selects the columns by what their names share, such
    as "emp" for emp2020 and emp2021. The columns are stacked into the long format. Rows that repeat
    an id become separate members, with a warning.
    """
    names = {position: _period_label(name) for position, name in enumerate(frame.columns)}
    _, labels = period_columns(names, None if stem is None else str(stem), time.format)
    sizes = np.concatenate([_checked_sizes(frame.iloc[:, position]) for position in labels])
    notes: list[Note] = []
    members = np.tile(members_of_rows(ids, notes), len(labels))
    periods = np.repeat(np.arange(len(labels)), len(ids))
    panel = histories_of_rows(members, periods, list(labels.values()), sizes, blank, time)
    return replace(panel, notes=[*notes, *panel.notes])


def _column(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    """Return the column ``name``, or else the level of the index with that name."""
    if name in frame.columns and frame[name].ndim == 1:
        return frame[name]
    if name in frame.index.names and name is not None:
        return frame.index.get_level_values(name).to_series()
    listed = ", ".join(map(repr, frame.columns[:12]))
    message = f"the frame needs one column named {name!r}; its columns are {listed}"
    raise StablesizeError(message, "no_such_column")


def _period_label(period: Any) -> str:
    """Return a period as text. A week, which pandas writes as a range, becomes its first day."""
    if isinstance(period, pd.Period) and "/" in str(period):
        period = period.start_time
    return str(period).removesuffix(" 00:00:00").removesuffix(".0")


def _checked_sizes(column: pd.Series) -> Floats:
    """Return the checked sizes in ``column``, rounding near-integers such as 5033.999999998.

    The relative error may be up to `INTEGER_TOLERANCE` (1e-6). A missing size becomes NaN, and one
    that is negative, too large or a fraction raises an error.
    """
    if pd.api.types.is_float_dtype(column):
        is_close = (column - column.round()).abs() <= limits.INTEGER_TOLERANCE * column
        column = column.mask(is_close.fillna(False), column.round())
    return checked_numbers(column, "size")
