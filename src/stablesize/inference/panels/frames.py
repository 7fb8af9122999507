"""A panel from a data frame."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from stablesize.base.errors import StablesizeError
from stablesize.inference.panels.histories import Histories, histories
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


def histories_of_frame(
    frame: Any, id: Hashable, period: Hashable, size: Hashable | None
) -> Histories:
    """From the arguments of `stablesize.panel`."""
    try:
        frame = pd.DataFrame(frame)
    except (ValueError, TypeError) as error:
        raise StablesizeError(
            f"the panel must be a DataFrame, not {type(frame).__name__}"
        ) from error
    if not all(isinstance(name, Hashable) for name in (id, period, size)):
        raise StablesizeError("id, period and size must each name one column; join several first")
    if len({id, period, size}) < 3:
        raise StablesizeError("id, period and size must be different columns")
    members = pd.factorize(_column(frame, id))[0]
    periods, distinct = pd.factorize(_column(frame, period))
    sizes = None if size is None else checked_numbers(_column(frame, size), "size")
    return histories(members.astype(np.int64), periods, list(map(_label, distinct)), sizes)
