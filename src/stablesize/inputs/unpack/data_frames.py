"""Read the rows of the formats that name their columns: Stata, Parquet and JSON.

Each value is converted to text by `cell_text`, which writes 12.0 as "12", so that later stages can
treat these formats like a text file.
"""

import io
import json
import re
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from typing import Any

from stablesize.base.errors import StablesizeError
from stablesize.inputs.unpack.stored import (
    cell_text,
    check_file_size,
    choose_table,
    errors_as_unreadable,
)

_STARTS = {"Parquet": rb"PAR1", "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01"}
# The rows of a table, and its header line: 1, or 0 for none, or None if it must be detected.
JsonTable = tuple[list[Any], int | None]


def detect_format(data: bytes) -> str | None:
    """Return "Parquet" or "Stata" if ``data`` starts with that format's signature, or None."""
    return next((kind for kind, start in _STARTS.items() if re.match(start, data)), None)


def read_rows(kind: str, data: bytes) -> Iterator[Sequence[str]]:
    """Yield the column names of a Parquet or Stata file, and then its rows, all as text.

    ``kind`` is "Parquet" or "Stata". A missing value becomes "NA", and a named index becomes a
    column.
    """
    import pandas as pd

    with errors_as_unreadable(kind):
        frame = _read_parquet(data) if kind == "Parquet" else pd.read_stata(io.BytesIO(data))
        if any(frame.index.names):
            frame = frame.reset_index()
        columns = []
        for _, column in frame.items():
            codes, distinct = pd.factorize(column)  # a missing value gets the code −1
            texts = [*map(cell_text, distinct.array), "NA"]
            columns.append(map(texts.__getitem__, codes.tolist()))
    yield [cell_text(name) for name in frame.columns]
    yield from zip(*columns, strict=True)


def _read_parquet(data: bytes) -> Any:
    """Return a Parquet file as a data frame, after checking its uncompressed size."""
    if not find_spec("pyarrow"):
        message = "reading Parquet needs the extra `parquet`: pip install pyarrow"
        raise StablesizeError(message, "missing_extra")
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(io.BytesIO(data))
    metadata = file.metadata
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    check_file_size(sum(group.total_byte_size for group in groups))
    check_file_size(2 * metadata.num_rows * metadata.num_columns)  # the minimum size as text
    return file.read().to_pandas()


def json_rows(text: bytes, wanted: str | None) -> JsonTable | None:
    """Return the ``wanted`` or only table in JSON or JSON Lines, or None for any other text.

    The result is the rows as text, and the header line as in `JsonTable`. ``wanted`` is the keys
    that lead to the table, such as "data.firms". An error is raised unless exactly one table
    matches.
    """
    # JSON starts with an object, or an array of objects, arrays or strings, or is one flat array.
    if not re.match(rb"\s*(\{|\[\s*([\[{\"]|[^\[\]]*\]\s*\Z))", text):
        return None
    with errors_as_unreadable("JSON"):
        if re.match(rb"\s*\{.*\}[ \t]*\n\s*\{", text):  # a record on each line
            value = [json.loads(line) for line in text.splitlines() if line.strip()]
        else:
            value = json.loads(text)
        tables = dict(_find_tables(value, ""))
        rows, header = tables[choose_table("tables", list(tables), list(tables), wanted)]
        return [[cell_text(cell) for cell in row] for row in rows], header


def _find_tables(value: Any, path: str) -> Iterator[tuple[str, JsonTable]]:
    """Yield each table within a JSON ``value``, with the keys that lead to it, as "data.firms"."""
    if isinstance(value, dict) and {"columns", "data"} <= value.keys():  # pandas' orient="split"
        value = [dict(zip(value["columns"], row, strict=True)) for row in value["data"]]
    if not (isinstance(value, list | dict) and value):
        return
    parts = dict(enumerate(value)) if isinstance(value, list) else value
    # The types of the parts: list, dict, or None for a scalar.
    kinds = {type(part) if isinstance(part, list | dict) else None for part in parts.values()}
    if kinds == {None} and isinstance(value, list):  # [5, 9]
        yield path, ([[part] for part in value], 0)
    elif kinds == {None} and not path:  # {"Alby": 5, "Burn": 9}
        yield path, ([["key", "value"], *parts.items()], 1)
    elif kinds == {list} and isinstance(value, list):  # [["Alby", 5], ["Burn", 9]]
        yield path, (value, None)
    elif kinds == {dict} and isinstance(value, list):  # [{"size": 5}, {"size": 9}]
        names = list({name: None for record in value for name in record})
        yield path, ([names, *([record.get(name) for name in names] for record in value)], 1)
    elif kinds in ({list}, {dict}) and _are_columns(list(parts.values())):  # {"size": [5, 9]}
        columns = [part.values() if kinds == {dict} else part for part in parts.values()]
        yield path, ([list(value), *zip(*columns, strict=True)], 1)
    else:
        for key, part in parts.items():
            yield from _find_tables(part, f"{path}.{key}".lstrip("."))


def _are_columns(parts: list[Any]) -> bool:
    """Return whether ``parts`` are lists of one length, or dicts with the same keys, of scalars."""
    rows = [list(part) if isinstance(part, dict) else len(part) for part in parts]
    cells = (cell for part in parts for cell in (part.values() if isinstance(part, dict) else part))
    return rows.count(rows[0]) == len(rows) and not any(isinstance(c, list | dict) for c in cells)
