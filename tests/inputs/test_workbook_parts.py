"""Merged cells are found through the relationships of an xlsx workbook, without openpyxl's help."""

import io
import zipfile

import openpyxl
import pytest
from saving import workbook, zipped

from stablesize.inputs.unpack.stored import MERGED
from stablesize.inputs.unpack.workbooks import read_sheet

ROWS = [["a", 1], [None, 2], [None, 3]]
TITLE = "R&D <2>"


class Public:
    """A workbook or a sheet of openpyxl with its private members taken away."""

    def __init__(self, wrapped):
        self.wrapped = wrapped

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        if name == "worksheets":
            return [Public(sheet) for sheet in self.wrapped.worksheets]
        return getattr(self.wrapped, name)

    def __getitem__(self, title):
        return Public(self.wrapped[title])


def two_merged_sheets():
    """The parts of a workbook. Its second sheet merges two cells, and its third sheet three."""
    book = openpyxl.load_workbook(io.BytesIO(workbook(ROWS, ROWS)))
    book["part 0"].merge_cells("A1:A2")
    book["part 1"].merge_cells("A1:A3")
    book["part 1"].title = TITLE
    book.save(stream := io.BytesIO())
    archive = zipfile.ZipFile(stream)
    return {name: archive.read(name).decode() for name in archive.namelist()}


def renamed(parts, old, new):
    return {name.replace(old, new): text.replace(old, new) for name, text in parts.items()}


def with_swapped_names(parts):
    parts = renamed(parts, "sheet2.xml", "spare.xml")
    parts = renamed(parts, "sheet3.xml", "sheet2.xml")
    return renamed(parts, "spare.xml", "sheet3.xml")


LAYOUTS = {
    "as saved": lambda parts: parts,
    "swapped names": with_swapped_names,
    "relative targets": lambda parts: renamed(parts, 'Target="/xl/', 'Target="'),
    "targets through the parent": lambda parts: renamed(parts, 'Target="/xl/', 'Target="../xl/'),
    "another workbook part": lambda parts: renamed(parts, "workbook.xml", "book.xml"),
    "no root relationships": lambda parts: {n: t for n, t in parts.items() if n != "_rels/.rels"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_sheet_gets_its_own_merged_cells(monkeypatch, layout):
    content = zipped(LAYOUTS[layout](two_merged_sheets()))
    load = openpyxl.load_workbook
    monkeypatch.setattr(openpyxl, "load_workbook", lambda *a, **k: Public(load(*a, **k)))
    for title, last in (("part 0", ""), (TITLE, MERGED + "a")):
        _, rows = read_sheet("xlsx", content, title, False)
        assert [row[0] for row in rows] == ["a", MERGED + "a", last]
