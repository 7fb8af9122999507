"""`read`: the sizes in a file, as ``stablesize fit`` finds them."""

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
from stablesize.inference.samples.sample import Sample, left_out_in_words
from stablesize.inputs.options import Item, ReadOptions, ReadReport, in_words
from stablesize.inputs.samples import read_sample

_CLASSES_SHOWN = 30


@dataclass(frozen=True, repr=False, eq=False)
class FileData(Tabular):
    """What was read from a file. `fit` takes it as it is, and keeps its notes.

    Attributes
    ----------
    read_as, measure
        How the file was read, and the name of what the sizes measure.
    n, sizes, counts
        The number of items, their distinct sizes in rising order, and how often each occurs. A size
        class is known by its least size. One whose count is withheld is not among them.
    upper_bounds
        The largest size of each class, or None for exact sizes.
    largest
        The label and the size of the three largest items.
    left_out, notes
        What was left out, counted by reason, and the warnings.
    """

    read_as: str
    measure: str
    n: int
    sizes: Floats
    counts: Floats
    upper_bounds: Floats | None
    largest: list[Item]
    left_out: dict[str, int]
    notes: list[Note]
    _sample: Sample = field(repr=False)
    _doubts: list[Note] = field(repr=False)  # the notes that hold whatever is fitted

    def _rows(self) -> LabelledRows:
        yield "read as", self.read_as
        yield from (("note", note) for note in self.notes)
        yield "items", f"{self.n:,}"
        yield from content_rows(self)
        yield "left out", left_out_in_words(self.left_out, self._sample.lines)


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
        The column of the sizes, and the one that says how often each occurs, by name or by number
        from 1. For an edge list, ``column`` is a pair of columns.
    bounds
        The pair of columns that hold the least and the largest size of each class.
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
        One or more marks of a missing or withheld cell.
    scale
        A factor for all sizes, such as 1000 if they are given in thousands. A product that
        misses a whole number by a millionth of itself or less is rounded.
    continuous
        Whether the sizes are real numbers.
    edges, bipartite, degree
        Whether the table is an edge list, whether the two ends of a link are different things, and
        "in" or "out" for the degrees of one direction.
    delimiter, decimal, header, comments, sheet, totals
        These settle what a file leaves in doubt. A refusal says which one is needed.

    Returns
    -------
    FileData
        What `fit` takes, with how it was read, its ``largest`` items and the ``notes``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from stablesize import fit, read
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "towns.csv")
    ...     _ = path.write_text("town,people\\nAlby,12.5\\nBurn,3\\nCoe,0.4\\nDale,C\\nEly,1")
    ...     towns = read(path, scale=1000, missing="C")
    >>> towns.largest[0]
    Item(label='Alby', size=12500.0)
    >>> fit(towns).n
    4
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    if not isinstance(path, str | bytes | os.PathLike):
        raise StablesizeError(f"path must name a file, and not be a {type(path).__name__}")
    return file_data(*read_sample(os.fspath(path), ReadOptions.of(**options)))


def file_data(sample: Sample, report: ReadReport) -> FileData:
    """What a user is given of a file that was read."""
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
        _doubts=report.notes,
    )


def size_classes(data: FileData) -> list[dict[str, int | None]]:
    """Each class under the keys of ``--json``. An open one goes to None."""
    if data.upper_bounds is None:
        return []
    return [
        {"from": int(low), "to": int(high) if high < math.inf else None, "count": int(count)}
        for low, high, count in zip(data.sizes, data.upper_bounds, data.counts, strict=True)
    ]


def content_rows(data: FileData) -> LabelledRows:
    """What lets a user see at a glance whether the right thing was read."""
    yield "measure", repr(data.measure)
    if data.largest:
        yield "largest", in_words(data.largest)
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
