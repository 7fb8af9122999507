"""A panel from a data frame."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stablesize.base import limits
from stablesize.base.arrays import Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.inference.panels.histories import (
    Histories,
    combined_ids,
    histories,
    members_of_rows,
)
from stablesize.inference.panels.periods import period_columns
from stablesize.inference.samples.python_data import checked_numbers


def _column(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    if name in frame.columns and frame[name].ndim == 1:
        return frame[name]
    if name in frame.index.names and name is not None:
        return frame.index.get_level_values(name).to_series()
    listed = ", ".join(map(repr, frame.columns[:12]))
    raise StablesizeError(f"the frame needs one column named {name!r}; its columns are {listed}")


def _label(period: Any) -> str:
    is_week = isinstance(period, pd.Period) and "/" in str(period)
    return (
        str(period.start_time if is_week else period).removesuffix(" 00:00:00").removesuffix(".0")
    )


def _sizes(column: pd.Series) -> Floats:
    """Thousands that were multiplied out may miss whole numbers by rounding."""
    if pd.api.types.is_float_dtype(column):
        is_whole = (column - column.round()).abs() <= limits.NEARLY_WHOLE * column
        column = column.mask(is_whole.fillna(False), column.round())
    return checked_numbers(column, "size")


def histories_of_frame(
    frame: Any, id: Any, period: Hashable | None, size: Hashable | None, blank: str | None
) -> Histories:
    """From the arguments of `stablesize.panel`."""
    try:
        frame = pd.DataFrame(frame)
    except (ValueError, TypeError) as error:
        raise StablesizeError(
            f"the panel must be a DataFrame, not {type(frame).__name__}"
        ) from error
    is_several = isinstance(id, list) or (isinstance(id, tuple) and id not in frame.columns)
    ids = list(id) if is_several else [id]
    named = [*ids, *(name for name in (period, size) if name is not None)]
    if not ids or not all(isinstance(name, Hashable) for name in named):
        raise StablesizeError("period and size must each name one column, and id one or more")
    if len(set(named)) < len(named):
        raise StablesizeError("id, period and size must be different columns")
    members = combined_ids([pd.factorize(_column(frame, name))[0] for name in ids])
    lacks_default = period == "period" and period not in (*frame.columns, *frame.index.names)
    if period is None or (lacks_default and size not in frame.columns):
        return _of_wide_frame(frame.drop(columns=ids, errors="ignore"), members, size, blank)
    periods, distinct = pd.factorize(_column(frame, period))
    sizes = None if size is None else _sizes(_column(frame, size))
    return histories(members, periods, list(map(_label, distinct)), sizes, blank)


def _of_wide_frame(
    frame: pd.DataFrame, ids: Ints, stem: Hashable | None, blank: str | None
) -> Histories:
    notes: list[str] = []
    names = dict(enumerate(map(_label, frame.columns)))
    _, labels = period_columns(names, None if stem is None else str(stem))
    sizes = np.concatenate([_sizes(frame.iloc[:, column]) for column in labels])
    members = np.tile(members_of_rows(ids, notes), len(labels))
    periods = np.repeat(np.arange(len(labels)), len(ids))
    found = histories(members, periods, list(labels.values()), sizes, blank)
    return replace(found, notes=[*notes, *found.notes])
