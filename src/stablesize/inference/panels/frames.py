"""`stablesize.panel`: a panel from a data frame."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from stablesize.errors import StablesizeError
from stablesize.inference.panels.histories import histories
from stablesize.inference.panels.judging import PanelResult, judge
from stablesize.inference.python_data import checked_numbers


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


def panel(
    frame: Any, id: Hashable = "id", period: Hashable = "period", size: Hashable | None = None
) -> PanelResult:
    """Measure the turnover from how sizes change, and test whether the process describes them.

    Parameters
    ----------
    frame
        A pandas DataFrame, or anything that makes one, with a row for each id in each period.
        An id that is absent from a period, or has size 0 there, has exited.
    id, period
        The names of those columns. Periods are years, whole numbers, months, quarters or dates,
        and must be evenly spaced.
    size
        The column of the sizes. Without it, the size of an id is the number of its rows.

    Returns
    -------
    PanelResult
        The ``turnover`` and its ``interval``, the ``distance`` of the prediction from the last
        period beside its ``baselines``, the ``assumptions``, and the ``answer``.

    Examples
    --------
    Counts that only scatter about fixed rates are not made by the process:

    >>> import numpy as np
    >>> from stablesize import panel
    >>> random = np.random.default_rng(1)
    >>> counts = random.poisson(random.gamma(0.5, 20, 1000), (6, 1000))
    >>> year, shop = np.indices(counts.shape).reshape(2, -1)
    >>> result = panel({"shop": shop, "year": year, "n": counts.ravel()}, "shop", "year", "n")
    >>> result.describes, round(result.assumptions["lag_ratio"].measured, 1)
    (False, 0.5)
    """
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
    return judge(histories(members.astype(np.int64), periods, list(map(_label, distinct)), sizes))
