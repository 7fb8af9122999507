"""The options for reading a file, and the report of how it was read.

The options are the keywords of `stablesize.read`, which are also flags of the command. In messages,
`spelled` writes an option as the user types it: ``header=3`` in Python, and ``--header 3`` on the
command line.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from stablesize.base.errors import StablesizeError, in_range, integer_in_range
from stablesize.base.messages import Note, spelled
from stablesize.inputs import limits

DELIMITERS = {",": ",", ";": ";", "|": "|", "tab": "\t", "space": " ", "none": ""}
SHOWN = 3  # the number of largest observations that a report names
CHOICES = {
    "delimiter": tuple(DELIMITERS),
    "decimal": (".", ","),
    "comments": ("skip", "none"),
    "totals": ("keep",),
    "degree": ("in", "out"),
    "sum": ("rows", "columns"),
}


@dataclass(frozen=True)
class ReadOptions:
    """The options for reading a file, as in `stablesize.read`. None means "detect it".

    ``header`` is the number of the header's line, from 1, or 0 if there is no header. ``comments``
    is "skip" to skip the lines that start like a comment, or "none" to read them as rows. ``sheet``
    chooses a sheet of a workbook, a file in an archive or a table in JSON. ``totals="keep"`` keeps
    the rows that look like totals.
    """

    column: str | None = None
    counts: str | None = None
    bounds: str | None = None
    where: Sequence[str] = ()
    missing: Sequence[str] = ()
    scale: float | None = None
    edges: bool = False
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    comments: str | None = None
    sheet: str | None = None
    totals: str | None = None
    by: str | None = None
    sum: str | None = None
    bipartite: bool = False
    degree: str | None = None
    continuous: bool = False

    def __post_init__(self) -> None:
        """Raise an error for an option whose value is invalid."""
        integer_in_range("header", self.header or 0, 0, limits.FILE_BYTES)
        if self.scale is not None:
            in_range("scale", self.scale, *limits.SCALE)
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                message = f"{spelled(name)} must be one of {' '.join(choices)}"
                raise StablesizeError(message, "bad_option", name)
        if self.bounds is not None and (self.column or self.bounds.count(",") != 1):
            message = f"takes two columns, LOWER,UPPER, in place of {spelled('column')}"
            raise StablesizeError(f"{spelled('bounds')} {message}", "bad_option", "bounds")

    @property
    def network(self) -> bool:
        """Whether an option says that the file holds the links of a network, and not sizes."""
        return self.edges or self.bipartite or self.degree is not None

    @property
    def column_names(self) -> list[str]:
        """The names or numbers of all the columns that the options refer to."""
        names = [self.column, self.counts, self.by, *(self.bounds or "").split(",")]
        return [name for name in names if name]

    def with_header(self, header: int | None) -> "ReadOptions":
        """Return these options with ``header`` as the header line, unless the user gave one."""
        return replace(self, header=header) if self.header is None else self

    def reject_if_given(self, what: str, *names: str) -> None:
        """Raise an error if one of the options ``names`` is given for a file read as ``what``."""
        for option in names:
            if getattr(self, option):
                message = f"{spelled(option)} does not apply, because the file is read as {what}"
                raise StablesizeError(message, "bad_option", option)

    @classmethod
    def of(cls, where: Any = None, missing: Any = None, **options: Any) -> "ReadOptions":
        """Build the options from Python or config values: numbers, pairs, lists and mappings.

        For example, ``where={"year": [2020, 2021]}`` becomes ["year=2020", "year=2021"], and
        ``column=(1, 2)`` becomes "1,2".
        """
        if isinstance(where, Mapping):
            where = [f"{key}={value}" for key, values in where.items() for value in _texts(values)]
        for name in ("column", "counts", "bounds", "by", "sheet"):
            if options.get(name) is not None:
                options[name] = ",".join(_texts(options[name]))
        marks = [mark.strip() for mark in _texts(missing)]
        return cls(where=_texts(where), missing=marks, **options)

    @classmethod
    def from_options(cls, options: object) -> "ReadOptions":
        """Build the options from the attributes of parsed flags, or of a data set in the config."""
        names = (option.name for option in fields(cls) if hasattr(options, option.name))
        return cls.of(**{name: getattr(options, name) for name in names})


def _texts(value: Any) -> list[str]:
    """Return None, a single value or an iterable of values as a list of strings."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [str(each) for each in value]
    return [] if value is None else [str(value)]


class LabelledSize(NamedTuple):
    """One observation: its label in the file, and its size."""

    label: str
    size: float


def format_observations(items: list[LabelledSize]) -> str:
    """Format observations for printing, as in "'Alby' 12,500; 'Burn' 3,000"."""
    return "; ".join(f"{label!r} {size:,.15g}" for label, size in items)


@dataclass
class ReadReport:
    """The record of how a file was read, which each stage adds to.

    ``measure`` names the quantity, ``steps`` describes what was detected, ``notes`` has the
    warnings and ``largest`` the largest observations. ``exclusion_advice`` tells the user how to
    leave an observation out of this kind of file. ``skipped`` has the numbers of the lines that
    contain numbers but were skipped as titles or comments.
    """

    measure: str = "size"
    steps: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    largest: list[LabelledSize] = field(default_factory=list)
    exclusion_advice: str = "remove it from the file"
    skipped: list[int] = field(default_factory=list)

    def warn(self, text: str, kind: str, option: str | None = None) -> None:
        """Add a warning to the notes.

        ``kind`` is a short name for its cause, such as "withheld", and ``option`` is the option
        that settles it, if one does.
        """
        self.notes.append(Note(text, kind, option))

    def __str__(self) -> str:
        return "; ".join(self.steps)
