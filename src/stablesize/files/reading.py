"""How a user asks for a file to be read, and the report of how it was."""

from dataclasses import dataclass, field, fields


@dataclass(frozen=True)
class Reading:
    """How to read a file. What is None is worked out from the file."""

    column: str | None = None
    counts: str | None = None
    edges: bool = False
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    comments: str | None = None
    sheet: str | None = None
    totals: str | None = None
    bipartite: bool = False
    degree: str | None = None
    continuous: bool = False

    @property
    def network(self) -> bool:
        """Whether an option says that the file holds links."""
        return self.edges or self.bipartite or self.degree is not None

    @classmethod
    def from_options(cls, options: object) -> "Reading":
        """From the attributes of the same names: the command's flags, or a data set's keys."""
        names = (option.name for option in fields(cls) if hasattr(options, option.name))
        return cls(**{name: getattr(options, name) for name in names})


@dataclass
class ReadingReport:
    """What the sizes measure, the steps of reading them, and sentences on what to doubt."""

    measure: str = "size"
    steps: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return "; ".join(self.steps)
