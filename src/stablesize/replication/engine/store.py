"""The formats of the results. Each file carries a checksum, or has one in the JSON beside it.

A *record* is a JSON file with a checksum of its own content. Under "sha256" it may also have the
checksums of the tables, images or archives beside it. A table is written from `Rows`, which have a
dictionary for each row, and is read back as a data frame.
"""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stablesize.base.digests import json_digest, sha256
from stablesize.base.errors import StablesizeError
from stablesize.base.writing import plain, to_json, write_text
from stablesize.replication.engine import packages, provenance

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1
Rows = list[dict[str, Any]]
Tables = Mapping[str, "DataFrame"]


def rows_of(columns: Mapping[str, Any], **constants: Any) -> Rows:
    """Turn ``columns`` of equal length into rows, each of which starts with the ``constants``.

    For example, ``rows_of({"size": [1, 2]}, E=10)`` is
    ``[{"E": 10, "size": 1}, {"E": 10, "size": 2}]``.
    """
    lists = [plain(column) for column in columns.values()]
    return [constants | dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def with_columns(tables: Mapping[str, Rows], **constants: Any) -> dict[str, Rows]:
    """Return ``tables`` with the ``constants`` added at the end of every row."""
    return {name: [row | constants for row in rows] for name, rows in tables.items()}


def joined(parts: Iterable[Mapping[str, Rows]]) -> dict[str, Rows]:
    """Return the rows of all ``parts``, in order, table by table."""
    tables: dict[str, Rows] = {}
    for part in parts:
        for name, rows in part.items():
            tables.setdefault(name, []).extend(rows)
    return tables


class DamagedError(StablesizeError):
    """A result is not what was written."""


def _damaged(path: Path, how: str) -> DamagedError:
    """Return the error for a damaged file. ``how`` is a clause that says what is wrong."""
    return DamagedError(
        f"{path} is damaged: {how}. Delete it and run the workflow again.", "damaged"
    )


def check_sum(path: Path, found: str | None, recorded: str | None) -> None:
    """Raise an error if the checksum ``found`` for the file ``path`` is not the recorded one."""
    if found != recorded:
        raise _damaged(path, "its checksum does not match")


def read_file(path: Path) -> bytes:
    """Return the bytes of a result."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise StablesizeError(f"cannot read {path}: {error.strerror}", "cannot_read") from error


def write_record(path: str | Path, content: Mapping[str, Any]) -> None:
    """Write JSON with the format version, the job's provenance and packages, and a checksum.

    The provenance is the digests of the running job's parameters and inputs. It and the packages
    are left out if no job has set one.
    """
    record = {"format": FORMAT, **content}
    if source := provenance.CURRENT.get():
        record[provenance.KEY] = provenance.as_recorded(source, Path(path))
        record[packages.KEY] = packages.installed()
    record = plain(record)
    write_text(path, to_json(record | {"checksum": json_digest(record)}, indent=1))


def read_record(path: str | Path) -> dict[str, Any]:
    """Read a JSON record that `write_record` wrote, and check its format and its checksum."""
    path = Path(path)
    data = read_file(path)
    try:
        record = json.loads(data)
        version, checksum = int(record["format"]), record.pop("checksum")
    except (ValueError, KeyError, TypeError) as error:
        raise _damaged(path, "it is not the JSON that was written") from error
    if version > FORMAT:
        raise StablesizeError(
            f"{path} has format {version}, which needs a newer stablesize", "newer_format"
        )
    check_sum(path, json_digest(record), checksum)
    return record


def _cell(value: Any) -> Any:
    """Format a value for CSV: a float with 12 digits, and text so that it cannot be a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value  # or a spreadsheet would run it as a formula
    return f"{value:.12g}" if isinstance(value, float) else value


def write_table(path: str | Path, rows: Iterable[Mapping[str, Any]]) -> str:
    """Write ``rows`` as CSV, with empty cells for missing values, and return the checksum."""
    rows = plain(list(rows))
    text = io.StringIO()
    names = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(text, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)
    write_text(path, text.getvalue())
    return sha256(text.getvalue().encode())


def write_tables(
    record: str | Path, tables: Mapping[str, Rows], images: Iterable[Path] = (), **about: Any
) -> None:
    """Write each table as <name>.csv beside the JSON file ``record``, and then that file.

    It gets the entries of ``about``, and the checksums of the tables and of the existing
    ``images``.
    """
    sums = {image.name: sha256(read_file(image)) for image in images}
    for name, rows in tables.items():
        sums[f"{name}.csv"] = write_table(Path(record).with_name(f"{name}.csv"), rows)
    write_record(record, about | {"sha256": sums})


def read_checked(path: Path) -> bytes:
    """Read a file, and check it against the JSON of its own name, or else against about.json."""
    data, own = read_file(path), path.with_suffix(".json")
    record = read_record(own if own.exists() else path.with_name("about.json"))
    check_sum(path, sha256(data), record["sha256"].get(path.name))
    return data


def read_table(path: str | Path) -> "DataFrame":
    """Read a CSV file that `write_tables` wrote, and check its checksum."""
    import pandas as pd

    table = pd.read_csv(io.BytesIO(read_checked(Path(path))), keep_default_na=False, na_values=[""])
    return table.copy()  # in one block, or pandas warns whenever a wide table gets a column


def read_tables(paths: Iterable[str]) -> Tables:
    """Read the CSV files among ``paths``, under names such as "urns/summary"."""
    files = [Path(path) for path in paths if path.endswith(".csv")]
    return {f"{file.parent.name}/{file.stem}": read_table(file) for file in files}
