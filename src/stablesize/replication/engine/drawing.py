"""Drawing a figure from its files, and saving it with its numbers and its caption."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stablesize.replication.engine.logs import note
from stablesize.replication.engine.store import read_tables, write_tables

if TYPE_CHECKING:
    from stablesize.plotting.figure import RecordedFigure


def save(figure: "RecordedFigure", record: str, **about: Any) -> None:
    """Write the figure as PNG, PDF and SVG, and its numbers as CSV, under the name of ``record``.

    ``record`` is the JSON file that gets their checksums, and the entries of ``about``.
    """
    path = Path(record)
    images = [path.with_suffix(suffix) for suffix in (".png", ".pdf", ".svg")]
    figure.save(*images)
    write_tables(path, {path.stem: figure.rows}, images, **about)


def draw(params: Any, inputs: Sequence[str], record: str) -> None:
    """Draw the figure that the JSON file ``record`` is named after, and save it.

    For fig4.json, the function ``fig4`` of ``params.module`` is called on the tables among the
    ``inputs``. ``params`` are those of the Snakemake rule. They also have the ``caption``, the
    user's ``style``, and any ``options`` of the function.
    """
    from stablesize.plotting.style import styled
    from stablesize.plotting.style_file import read_style

    name, tables = Path(record).stem, read_tables(inputs)
    code = f"{params.module}.{name}"
    note(f"runs {code}")
    with styled(read_style(params.style["path"])):
        figure = getattr(import_module(params.module), name)(tables, **params.get("options", {}))
        save(figure, record, caption=params.caption, code=code, sources=list(tables))
