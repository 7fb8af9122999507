"""One table in every format, each written by another library than the one that reads it."""

import gzip
import io
import json
import sys
import zipfile
from collections import Counter

import openpyxl
import pandas as pd
import pytest
import xlwt
from refusing import refused
from samples import FIRMS
from saving import table, workbook, zipped

from stablesize.inputs import limits

FRAME = pd.DataFrame({"firm": [f"F{i}" for i in range(len(FIRMS))], "employees": FIRMS})
ROWS = [list(FRAME), *FRAME.to_numpy().tolist()]
CSV = FRAME.to_csv(index=False)


def saved(write, **options):
    write(stream := io.BytesIO(), **options)
    return stream.getvalue()


def xls(rows, change=lambda sheet: None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("firms", cell_overwrite_ok=True)
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    change(sheet)
    return saved(book.save)


def changed(archive, name, old, new):
    source = zipfile.ZipFile(io.BytesIO(archive))
    assert old in source.read(name)
    parts = {part: source.read(part) for part in source.namelist()}
    return zipped(parts | {name: parts[name].replace(old, new)})


STRICT = b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
ROOT = b"<office:document-content"
ENTITY = b"<!DOCTYPE a [<!ENTITY b 'c'>]>"
ODS = saved(FRAME.to_excel, engine="odf", index=False)
FORMATS = {
    "Stata 114": saved(FRAME.to_stata, write_index=False),
    "Stata 118": saved(FRAME.astype({"employees": float}).to_stata, write_index=False, version=118),
    "Parquet": saved(FRAME.to_parquet),
    "Parquet with an index": saved(FRAME.set_index("firm").to_parquet),
    "xls": xls(ROWS),
    "ods": ODS,
    **{
        f"JSON, {orient}": FRAME.to_json(orient=orient)
        for orient in ("records", "columns", "split", "values")
    },
    "JSON lines": FRAME.to_json(orient="records", lines=True),
    "JSON, a list": json.dumps(FIRMS),
    "JSON, a mapping": json.dumps(dict(ROWS[1:]), indent=1),
    "JSON, nested": json.dumps({"about": {"year": 2021}, "data": FRAME.to_dict("records")}),
    "JSON, rows under a header": json.dumps([[str(cell) for cell in row] for row in ROWS]),
    "zip": zipped({"data/firms.csv": CSV, "README.txt": "About", "__MACOSX/._firms.csv": "x"}),
    "a workbook in a zip": zipped({"firms.xlsx": workbook(ROWS)}),
    "gzipped Stata": gzip.compress(saved(FRAME.to_stata, write_index=False)),
}


@pytest.mark.parametrize("form", FORMATS)
def test_every_format_gives_the_same_sizes(opened, form):
    sample, report = opened(FORMATS[form])
    assert table(sample) == Counter(FIRMS) and not sample.left_out and not report.notes


@pytest.mark.parametrize("form", [form for form in FORMATS if "JSON" not in form])
def test_a_truncated_file_is_rejected(opened, form):
    with refused("unreadable"):
        opened(FORMATS[form][: len(FORMATS[form]) // 2])


def test_missing_values_and_fractions_of_a_stored_table(opened):
    frame = pd.DataFrame({"size": [1.125, None, 1200.0, 3.5]})
    for content in (saved(frame.to_parquet), saved(frame.to_stata, write_index=False)):
        sample, _ = opened(content, continuous=True)
        assert (table(sample), sample.left_out) == ({1.125: 1, 3.5: 1, 1200: 1}, {"missing": 1})


def test_parquet_names_its_extra(opened, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with refused("missing_extra") as caught:
        opened(FORMATS["Parquet"])
    assert "`parquet`" in str(caught.value)


@pytest.mark.parametrize(
    "content",
    [
        zipped({"a.csv": "1\n" * 60_000}),
        workbook([[1]] * 5000),
        saved(pd.DataFrame({"size": [1] * 60_000}).to_parquet),
    ],
    ids=["zip", "xlsx", "Parquet"],
)
def test_the_limit_applies_after_decompression(opened, monkeypatch, content):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    assert len(content) < limits.FILE_BYTES
    with refused("limit"):
        opened(content)


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_merged_cells_name_a_node_in_each_of_their_rows(opened, engine):
    links = [("a", "b"), ("a", "c"), ("a", "d"), ("b", "c"), ("b", "e")]
    index = pd.MultiIndex.from_tuples(links, names=["source", "target"])
    content = saved(pd.DataFrame({"weight": 1}, index=index).to_excel, engine=engine)
    assert table(opened(content, edges=True)[0]) == {1: 2, 2: 1, 3: 2}


def test_a_merged_size_counts_once(opened):
    rows = [["firm", "site", "size"], ["A", "north", 30], [None, "south", None], ["B", "east", 4]]
    book = openpyxl.load_workbook(io.BytesIO(workbook(rows)))
    book["part 0"].merge_cells("C2:C3")
    for content in (saved(book.save), xls(rows, lambda sheet: sheet.write_merge(1, 2, 2, 2, 30))):
        assert table(opened(content)[0]) == {30: 1, 4: 1}


@pytest.mark.parametrize(
    ("content", "kind", "facts"),
    [
        (workbook([["size"], [3], ["#REF!"], [9]]), "no_number", ["A3", "#REF!"]),
        (workbook([["#DIV/0!"], [3], [9]]), "no_number", ["A1", "#DIV/0!"]),
        (xls(ROWS, lambda page: page.row(3).set_cell_error(1, 0x17)), "no_number", ["B4", "#REF!"]),
        ("size\n3\n#REF!\n9\n", "no_number", ["line 3", "#REF!"]),
        (changed(workbook(ROWS), "xl/workbook.xml", *STRICT), "strict_xlsx", []),
        (changed(ODS, "content.xml", ROOT, ENTITY + ROOT), "xml_entities", []),
        ("[" * 100_000, "unreadable", ["JSON"]),
        ('[{"size": 3}, {"size": ', "unreadable", ["JSON"]),
    ],
    ids=range(8),
)
def test_a_bad_cell_or_format_is_rejected(opened, content, kind, facts):
    with refused(kind) as caught:
        opened(content)
    assert all(fact in str(caught.value) for fact in facts)
