"""The schema of an entry of the config's ``datasets``, and the names of its files."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stablesize.base.digests import json_digest
from stablesize.inference import limits
from stablesize.inference.fitting.families import FAMILY_KEYS
from stablesize.inputs.limits import SCALE
from stablesize.replication.engine.schema import Section, within

# YAML reads a name such as 2021 as an integer, so `Text` turns integers back into strings.
Text = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]
Texts = Text | list[Text]
Size = Annotated[float, within(*limits.CONTINUOUS_SIZE)]


class Dataset(Section):
    """One data set: its name, its file, and the options of ``stablesize fit`` for it."""

    name: Annotated[Text, Field(min_length=1, max_length=200)]
    path: str
    column: Text | None = None
    counts: Text | None = None
    bounds: Texts | None = None
    by: Texts | None = None
    sum: Literal["rows", "columns"] | None = None
    where: Texts | dict[Text, Texts] | None = None
    missing: Texts | None = None
    scale: Annotated[float, within(*SCALE)] | None = None
    edges: bool = False
    bipartite: bool = False
    degree: Literal["in", "out"] | None = None
    totals: Literal["keep"] | None = None
    delimiter: Literal[",", ";", "|", "tab", "space", "none"] | None = None
    decimal: Literal[".", ","] | None = None
    header: Annotated[int, within(0, 1e9)] | None = None
    comments: Literal["skip", "none"] | None = None
    sheet: Text | None = None
    continuous: bool = False
    xmin: Size | Literal["auto"] | None = None
    xmax: Size | None = None
    law: Literal[tuple(FAMILY_KEYS)] = "cutoff"  # type: ignore[valid-type]
    resamples: Annotated[int, within(0, limits.RESAMPLES)] | None = None

    @model_validator(mode="after")
    def _check_path_and_limits(self) -> Self:
        """Raise an error if the file is missing, or if xmin and xmax are not a valid range."""
        if not Path(self.path).expanduser().is_file():
            raise ValueError(f"has the path {self.path!r}, which is not a file")
        for key in ("xmin", "xmax"):
            size = getattr(self, key)
            is_discrete = not isinstance(size, float) or (size % 1 == 0 and size <= limits.SIZE)
            if not (is_discrete or self.continuous):
                raise ValueError(
                    f"has {key} {size:g}, which must be an integer up to {limits.SIZE:g} "
                    "unless `continuous` is true"
                )
        if isinstance(self.xmin, float) and self.xmax is not None and self.xmax <= self.xmin:
            raise ValueError("has an xmax that is not above its xmin")
        return self


def by_stem(datasets: list[Dataset]) -> dict[str, Dataset]:
    """Return the data sets, each keyed by a distinct stem that is safe as a file name.

    For example, "Firms" gets the stem firms. "US firms" gets us_firms and a hash of the name.
    """
    result = {}
    for dataset in datasets:
        stem = re.sub(r"[^a-z0-9]+", "_", dataset.name.lower()).strip("_")[:40]
        if stem != dataset.name.lower():  # different names must not share a file
            stem = f"{stem or 'data'}_{json_digest(dataset.name)[:6]}"
        while stem in result:
            stem += "_"
        result[stem] = dataset.model_copy(update={"path": str(Path(dataset.path).expanduser())})
    return result
