"""One column of a table as numbers."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stablesize.base.arrays import Floats
from stablesize.files.bulk import Columns
from stablesize.files.numerals import column_values
from stablesize.files.reading import Reading
from stablesize.files.table import Table


def column_numbers(
    body: Columns, column: int, what: str, table: Table, reading: Reading, passed: Sequence[int]
) -> Floats:
    """The values of one column, with NaN for missing cells and in the rows ``passed``."""
    keys = body.keys[column]
    values, spelt = keys.astype(float), keys < 0
    spelt[passed], values[passed] = False, np.nan
    if not len(rows := np.flatnonzero(spelt)):
        return values
    codes, distinct = pd.factorize(keys[rows])
    firsts = rows[np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))]
    texts = [body.texts[~key] for key in distinct.tolist()]
    cells = dict(zip(texts, body.lines[firsts].tolist(), strict=True))
    # A plain number among them helps to tell a decimal mark from a thousands separator.
    plain = {"1": 0} if (keys >= 0).any() else {}
    first = int(body.lines[0])
    continuous = reading.continuous and what == "size"
    numbers = column_values(
        cells | plain, what, reading.decimal, table.delimiter, first, continuous
    )
    values[rows] = np.array([numbers[text] for text in texts])[codes]
    return values
