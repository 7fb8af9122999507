"""Drawing a figure from its files, and saving it with its numbers and its caption."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from stablesize.plotting import Sheet, styled
from stablesize.replication.store import read_file, read_tables, write_tables


def save(sheet: Sheet, record: str, **about: Any) -> None:
    """Write the .pdf, .png and .csv that belong with the JSON file ``record``."""
    path = Path(record)
    pictures = path.with_suffix(".pdf"), path.with_suffix(".png")
    sheet.save(*pictures)
    write_tables(path, {path.stem: sheet.rows}, pictures, **about)


def draw(function: str, inputs: Sequence[str], caption: str, record: str) -> None:
    """Call ``function``, given by its full name, on the tables among ``inputs``."""
    module, _, name = function.rpartition(".")
    tables, text = read_tables(inputs), " ".join(read_file(Path(caption)).decode().split())
    with styled():
        sheet = getattr(import_module(module), name)(tables)
        save(sheet, record, caption=text, code=function, sources=list(tables))
