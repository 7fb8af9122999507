"""How a user asks for a file to be read, and the report of how it was."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from stablesize.base.errors import StablesizeError, in_range, integer_in_range
from stablesize.base.messages import Note, spelled
from stablesize.inputs import limits

DELIMITERS = {",": ",", ";": ";", "|": "|", "tab": "\t", "space": " ", "none": ""}
SHOWN = 3  # the largest items that a report names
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
    """How to read a file. What is None is worked out from the file."""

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
        """Whether an option says that the file holds links."""
        return self.edges or self.bipartite or self.degree is not None

    @property
    def column_names(self) -> list[str]:
        """The columns that the options name, by name or by number."""
        names = [self.column, self.counts, self.by, *(self.bounds or "").split(",")]
        return [name for name in names if name]

    def with_header(self, header: int | None) -> "ReadOptions":
        """With the header that a format declares, unless the user has given one."""
        return replace(self, header=header) if self.header is None else self

    def refuse(self, what: str, *names: str) -> None:
        """Refuse any of these options that is given, since it means nothing for ``what``."""
        for option in names:
            if getattr(self, option):
                message = f"it is read as {what}, which takes no {spelled(option)}"
                raise StablesizeError(message, "bad_option", option)

    @classmethod
    def of(cls, where: Any = None, missing: Any = None, **options: Any) -> "ReadOptions":
        """From options as Python or a config has them, with numbers, pairs, lists and mappings."""
        if isinstance(where, Mapping):
            where = [f"{key}={value}" for key, values in where.items() for value in _texts(values)]
        for name in ("column", "counts", "bounds", "by", "sheet"):
            if options.get(name) is not None:
                options[name] = ",".join(_texts(options[name]))
        marks = [mark.strip() for mark in _texts(missing)]
        return cls(where=_texts(where), missing=marks, **options)

    @classmethod
    def from_options(cls, options: object) -> "ReadOptions":
        """From the attributes of the same names: the command's flags, or a data set's keys."""
        names = (option.name for option in fields(cls) if hasattr(options, option.name))
        return cls.of(**{name: getattr(options, name) for name in names})


def _texts(value: Any) -> list[str]:
    """One value, several or none, as a list of texts."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [str(each) for each in value]
    return [] if value is None else [str(value)]


class Item(NamedTuple):
    """One thing that has a size, and what the file calls it."""

    label: str
    size: float


def in_words(items: list[Item]) -> str:
    """As in "'Alby' 12,500; 'Burn' 3,000"."""
    return "; ".join(f"{label!r} {size:,.15g}" for label, size in items)


@dataclass
class ReadReport:
    """What the sizes measure, the steps of reading them, the largest, and the warnings.

    ``way_to_leave_out`` is the advice on getting rid of an item that suits this file. ``skipped``
    has the lines that hold numbers, and were taken for titles or comments.
    """

    measure: str = "size"
    steps: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    largest: list[Item] = field(default_factory=list)
    way_to_leave_out: str = "remove each such item from the file"
    skipped: list[int] = field(default_factory=list)

    def warn(self, text: str, kind: str, option: str | None = None) -> None:
        """Add a warning to the notes."""
        self.notes.append(Note(text, kind, option))

    def __str__(self) -> str:
        return "; ".join(self.steps)
