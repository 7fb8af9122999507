"""The rows of the formats that name their columns: Stata, Parquet and JSON."""

import io
import json
import re
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from typing import Any, NamedTuple

from stablesize.base.errors import StablesizeError
from stablesize.inputs import limits
from stablesize.inputs.unpack.stored import TOO_LARGE, cell_text, chosen, reading_as

_STARTS = {"Parquet": rb"PAR1", "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01"}


class JsonTable(NamedTuple):
    """``header`` is None where the first row may be one."""

    rows: list[list[str]]
    header: int | None


def kind_of(data: bytes) -> str | None:
    """Which of the two binary formats ``data`` is in, if either."""
    return next((kind for kind, start in _STARTS.items() if re.match(start, data)), None)


def read_rows(kind: str, data: bytes) -> Iterator[Sequence[str]]:
    """The names of the columns, and then the rows."""
    import pandas as pd

    with reading_as(kind):
        frame = _parquet(data) if kind == "Parquet" else pd.read_stata(io.BytesIO(data))
        if any(frame.index.names):
            frame = frame.reset_index()
        columns = []
        for _, column in frame.items():
            codes, distinct = pd.factorize(column)  # a missing value gets the code −1
            texts = [*map(cell_text, distinct.array), "NA"]
            columns.append(map(texts.__getitem__, codes.tolist()))
    yield [cell_text(name) for name in frame.columns]
    yield from zip(*columns, strict=True)


def _parquet(data: bytes) -> Any:
    if not find_spec("pyarrow"):
        raise StablesizeError(
            "Parquet needs the extra `parquet`: pip install pyarrow", "unreadable"
        )
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(io.BytesIO(data))
    about = file.metadata
    unpacked = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    if max(unpacked, 2 * about.num_rows * about.num_columns) > limits.FILE_BYTES:
        raise StablesizeError(TOO_LARGE, "limit")
    return file.read().to_pandas()


def json_rows(text: bytes, wanted: str | None) -> JsonTable | None:
    """The table in a JSON text, or in one with a record on each line; None if it is no JSON."""
    if not re.match(rb"\s*(\{|\[\s*([\[{\"]|[^\[\]]*\]\s*\Z))", text):
        return None
    with reading_as("JSON"):
        has_lines = re.match(rb"\s*\{.*\}[ \t]*\n\s*\{", text)
        lines = [line for line in text.splitlines() if line.strip()] if has_lines else []
        tables = dict(_tables([*map(json.loads, lines)] or json.loads(text), ""))
        return tables[chosen("tables", list(tables), list(tables), wanted)]


def _tables(value: Any, path: str) -> Iterator[tuple[str, JsonTable]]:
    """Each table in ``value``, under the keys that lead to it."""
    if isinstance(value, dict) and {"columns", "data"} <= value.keys():  # as pandas can write it
        value = [dict(zip(value["columns"], row, strict=True)) for row in value["data"]]
    if not (isinstance(value, list | dict) and value):
        return
    parts = dict(enumerate(value)) if isinstance(value, list) else value
    kinds = {type(part) if isinstance(part, list | dict) else None for part in parts.values()}
    if kinds == {None} and isinstance(value, list):
        yield path, _table([[part] for part in value], 0)
    elif kinds == {None} and not path:
        yield path, _table([["key", "value"], *parts.items()], 1)
    elif kinds == {list} and isinstance(value, list):
        yield path, _table(value, None)
    elif kinds == {dict} and isinstance(value, list):
        names = list({name: None for record in value for name in record})
        yield path, _table([names, *([record.get(name) for name in names] for record in value)], 1)
    elif kinds in ({list}, {dict}) and _are_columns(list(parts.values())):
        columns = [part.values() if kinds == {dict} else part for part in parts.values()]
        yield path, _table([list(value), *zip(*columns, strict=True)], 1)
    else:
        for key, part in parts.items():
            yield from _tables(part, f"{path}.{key}".lstrip("."))


def _are_columns(parts: list[Any]) -> bool:
    """Whether they all have the same rows, and hold plain values."""
    rows = [list(part) if isinstance(part, dict) else len(part) for part in parts]
    cells = (cell for part in parts for cell in (part.values() if isinstance(part, dict) else part))
    return rows.count(rows[0]) == len(rows) and not any(isinstance(c, list | dict) for c in cells)


def _table(rows: list[Any], header: int | None) -> JsonTable:
    return JsonTable([[cell_text(cell) for cell in row] for row in rows], header)
