"""The function `read`, which reads the sizes in a file as ``stablesize fit`` does."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.display import LabelledRows, Tabular
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note
from stablesize.inference.samples.sample import Sample, describe_left_out
from stablesize.inputs.options import LabelledSize, ReadOptions, ReadReport, format_observations
from stablesize.inputs.samples import read_sample

_CLASSES_SHOWN = 30


@dataclass(frozen=True, repr=False, eq=False)
class FileData(Tabular):
    """The data that were read from a file. Pass them to `fit`, which keeps their notes.

    Attributes
    ----------
    read_as, measure
        A description of how the file was read, and the name of the quantity that the sizes measure.
    n, sizes, counts
        The number of observations, their distinct sizes in increasing order, and how often each
        occurs. A size class is listed under its minimum size, unless its count is withheld.
    upper_bounds
        The maximum size of each class, or None for exact sizes.
    largest
        The labels and sizes of the three largest observations.
    left_out, notes
        The number of observations that were left out for each reason, and the warnings.
    """

    read_as: str
    measure: str
    n: int
    sizes: Floats
    counts: Floats
    upper_bounds: Floats | None
    largest: list[LabelledSize]
    left_out: dict[str, int]
    notes: list[Note]
    _sample: Sample = field(repr=False)
    _read_notes: list[Note] = field(repr=False)  # the warnings that apply to every fit of the data

    def _rows(self) -> LabelledRows:
        yield "read as", self.read_as
        yield from (("note", note) for note in self.notes)
        yield "observations", f"{self.n:,}"
        yield from content_rows(self)
        yield "left out", describe_left_out(self.left_out, self._sample.lines)


def read(
    path: str | os.PathLike[str],
    *,
    column: str | int | tuple[str | int, str | int] | None = None,
    counts: str | int | None = None,
    bounds: str | tuple[str | int, str | int] | None = None,
    by: str | int | Iterable[str | int] | None = None,
    sum: str | None = None,
    where: str | Iterable[str] | Mapping[Any, Any] = (),
    missing: str | float | Iterable[str | float] = (),
    scale: float | None = None,
    continuous: bool = False,
    edges: bool = False,
    bipartite: bool = False,
    degree: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    comments: str | None = None,
    sheet: str | None = None,
    totals: str | None = None,
) -> FileData:
    """Read sizes, size classes or a network from a file. Each keyword is a flag of the command.

    Parameters
    ----------
    path
        A table in any of the formats of ``stablesize fit``, or a network.
    column, counts
        The column of sizes and the column of their frequencies, by name or by number from 1. For an
        edge list, ``column`` is a pair of columns.
    bounds
        The pair of columns that hold the minimum and the maximum size of each class.
    by
        One or more columns of names, such as "species". The size of each name is the number of its
        rows, or their sum in ``column``.
    sum
        "rows" or "columns", to take the sum of each row or each column of a matrix as a size.
        ``column`` may then name its first and last column, as "FIRST:LAST".
    where
        The rows to read, as in ``"year=2021"``, ``["year=2021", "area!=World"]`` or
        ``{"year": 2021}``.
    missing
        One or more strings or numbers that stand for a missing or withheld value.
    scale
        A factor for all sizes, such as 1000 if they are given in thousands. A product within a
        relative error of 1e-6 of an integer is rounded to that integer.
    continuous
        Whether the sizes are continuous. By default they must be integers.
    edges, bipartite, degree
        Whether the table is an edge list, whether the two ends of a link are different kinds of
        node, and "in" or "out" for the degrees in one direction.
    delimiter, decimal, header, comments, sheet, totals
        These are detected by default. If a file is ambiguous, the error names the one to give.

    Returns
    -------
    FileData
        The data for `fit`, with how they were read, the ``largest`` sizes and the ``notes``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from stablesize import fit, read
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "towns.csv")
    ...     _ = path.write_text("town,people\\nAlby,12.5\\nBurn,3\\nCoe,0.4\\nDale,C\\nEly,1")
    ...     towns = read(path, scale=1000, missing="C")
    >>> towns.largest[0]
    LabelledSize(label='Alby', size=12500.0)
    >>> fit(towns).n
    4
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    if not isinstance(path, str | bytes | os.PathLike):
        message = f"path must be the name of a file, not a {type(path).__name__}"
        raise StablesizeError(message, "bad_option", "path")
    return file_data(*read_sample(os.fspath(path), ReadOptions.of(**options)))


def file_data(sample: Sample, report: ReadReport) -> FileData:
    """Return the public result for a sample that was read from a file, and its report."""
    return FileData(
        read_as=str(report),
        measure=report.measure,
        n=sample.n,
        sizes=sample.sizes.copy(),
        counts=sample.counts.copy(),
        upper_bounds=None if sample.upper_bounds is None else np.copy(sample.upper_bounds),
        largest=report.largest,
        left_out=dict(sample.left_out),
        notes=[*report.notes, *sample.notes_on_zeros],
        _sample=sample,
        _read_notes=report.notes,
    )


def size_classes(data: FileData) -> list[dict[str, int | None]]:
    """Return the size classes as ``--json`` lists them. An open-ended class has "to": None.

    The class 5 to 9 with 1,480 members is {"from": 5, "to": 9, "count": 1480}.
    """
    if data.upper_bounds is None:
        return []
    return [
        {"from": int(low), "to": int(high) if high < math.inf else None, "count": int(count)}
        for low, high, count in zip(data.sizes, data.upper_bounds, data.counts, strict=True)
    ]


def content_rows(data: FileData) -> LabelledRows:
    """Yield the printed rows by which a user can check that the right data were read.

    Classes are listed as in "1–4: 5,210; 5–9: 1,480; 10+: 24". A long list keeps only its start and
    its last two classes.
    """
    yield "measure", repr(data.measure)
    if data.largest:
        yield "largest", format_observations(data.largest)
    shown = []
    for low, high, count in map(dict.values, size_classes(data)):
        end = "+" if high is None else "" if high == low else f"–{high:,}"
        shown.append(f"{low:,}{end}: {count:,}")
    if len(shown) > _CLASSES_SHOWN:
        shown[_CLASSES_SHOWN - 3 : -2] = ["…"]
    if shown:
        yield "classes", "; ".join(shown)
    if data._sample.withheld:
        yield "without a count", "; ".join(name for _, _, name in data._sample.withheld)
