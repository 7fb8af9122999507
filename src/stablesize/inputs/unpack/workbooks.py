"""The rows of a sheet in an xlsx, xls or ods workbook."""

import contextlib
import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any
from xml.etree import ElementTree

from stablesize.base.errors import StablesizeError
from stablesize.inputs import limits
from stablesize.inputs.unpack.stored import (
    MERGED,
    TOO_LARGE,
    UNREADABLE,
    cell_text,
    chosen,
    reading_as,
)

ZIP = b"PK\x03\x04"
_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14  # the formats' own limits
_TOP = 200  # rows in which a sheet must show a number, to count as a table
_DECIMAL = re.compile(r"\d+[.,]\d+|[\d.]+e[-+]\d+")
_RESULT_OF_FORMULA = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)\s*<(?:\w+:)?v>([^<]+)")
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
Merge = tuple[int, int, int]  # a column, and its first and last row, all from 0
# A sheet yields its rows, and meanwhile adds to a list the cells that are merged downwards.
Sheet = Callable[[list[Merge]], Iterator[list[str]]]


def kind_of(data: bytes) -> str | None:
    """The format of a workbook; None for any other file."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if data.startswith(ZIP):
        with contextlib.suppress(zipfile.BadZipFile):
            names = zipfile.ZipFile(io.BytesIO(data)).namelist()
            if "[Content_Types].xml" in names:
                return "xlsx"
            return "ods" if "content.xml" in names else None
    return None


def read_sheet(
    kind: str, data: bytes, wanted: str | None, has_fractions: bool
) -> tuple[str, list[list[str]]]:
    """The title and the rows of the ``wanted`` sheet, or else of the only one with numbers."""
    with reading_as(f"an {kind} workbook, so it is damaged or protected"):
        sheets = {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](data)
        tops = {t: [c for row in islice(s([]), _TOP) for c in row if c] for t, s in sheets.items()}
        likely = _with_numbers(tops, has_fractions)
        title = chosen("sheets", list(tops), likely or [t for t in tops if tops[t]], wanted)
        merges: list[Merge] = []
        rows = list(islice(sheets[title](merges), _MOST_ROWS))
    for column, first, last in merges:
        if first < len(rows) and any(rows[first][column : column + 1]):
            for row in rows[first + 1 : last + 1]:
                row += [""] * (column + 1 - len(row))
                row[column] = MERGED + rows[first][column]
    return title, rows


def _with_numbers(cells: dict[str, list[str]], has_fractions: bool) -> list[str]:
    """The titles of the sheets that may hold the sizes, given the first ``cells`` of each.

    A sheet of decimals alone counts if the sizes may have fractions, or if it has more numbers than
    any other has integers. A decimal or two, such as a version, make no table.
    """
    integers = {t: sum(c.isdigit() or c[0] == UNREADABLE for c in cells[t]) for t in cells}
    decimals = {t: sum(bool(_DECIMAL.fullmatch(c)) for c in cells[t]) for t in cells}
    too_few = 2 if has_fractions else max([2, *integers.values()])
    return [title for title in cells if integers[title] or decimals[title] > too_few]


def _unreadable(row: int, column: int, error: str | None) -> str:
    """What stands for a cell with an error or, without one, for a formula with no value."""
    from openpyxl.utils import get_column_letter

    if error in ("#N/A", "#NV"):  # the usual way to say that a value is missing
        return error
    cell = f"{UNREADABLE}cell {get_column_letter(column + 1)}{row + 1} holds"
    if error:
        return f"{cell} the error {error}; correct it, or empty the cell"
    return (
        f"{cell} a formula that was never calculated; open the workbook in a spreadsheet program, "
        "and save it again"
    )


def _xml_parts(data: bytes) -> dict[str, bytes]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > limits.FILE_BYTES:
        raise StablesizeError(TOO_LARGE, "limit")
    names = [name for name in archive.namelist() if name.endswith((".xml", ".rels"))]
    parts = {name: archive.read(name) for name in names}
    if any(b"<!ENTITY" in part for part in parts.values()):
        raise StablesizeError("it declares XML entities, which no workbook needs", "unreadable")
    return parts


def _related_part(parts: dict[str, bytes], source: str, attribute: str, value: str) -> str | None:
    """The part of an xlsx archive to which the part ``source`` points, or None.

    The relationships of "xl/a.xml" are listed in "xl/_rels/a.xml.rels", and those of the archive
    itself, whose name is "", in "_rels/.rels". The one whose ``attribute`` has ``value`` is taken.
    """
    folder, name = posixpath.split(source)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    if listing not in parts:
        return None
    for relationship in ElementTree.fromstring(parts[listing]):
        if relationship.get(attribute) == value:
            # A target is relative to the folder of the source, unless it starts with a slash.
            path = posixpath.join(folder, relationship.attrib["Target"])
            return posixpath.normpath(path).lstrip("/")
    return None


def _sheet_xml(parts: dict[str, bytes], title: str) -> bytes:
    """The part that holds a sheet. Its name need not follow from the sheet's title or place."""
    workbook = _related_part(parts, "", "Type", f"{_RELATIONSHIPS}/officeDocument")
    workbook = workbook or "xl/workbook.xml"
    for sheet in ElementTree.fromstring(parts[workbook]).iterfind("{*}sheets/{*}sheet"):
        if sheet.get("name") == title:
            part = _related_part(parts, workbook, "Id", sheet.attrib[f"{{{_RELATIONSHIPS}}}id"])
            if part is not None:
                return parts[part]
    raise ValueError(f"it does not say where the sheet {title} is")


def _xlsx_merges(parts: dict[str, bytes], title: str) -> Iterator[Merge]:
    """The merged cells of a sheet, which openpyxl does not list in its read-only mode."""
    from openpyxl.utils import range_boundaries

    for cells in re.findall(rb'mergeCell ref="([\w:]+)"', _sheet_xml(parts, title)):
        left, top, _, bottom = range_boundaries(cells.decode())
        yield left - 1, top - 1, bottom - 1


def _xlsx(data: bytes) -> dict[str, Sheet]:
    from openpyxl import load_workbook
    from openpyxl.utils.escape import unescape

    parts = _xml_parts(data)
    if b"purl.oclc.org/ooxml" in parts.get("xl/workbook.xml", b""):
        raise StablesizeError(
            "it is a Strict Open XML workbook; save it as an ordinary xlsx", "unreadable"
        )
    # Some libraries store 0 for every formula, and ask to have it calculated on opening. If any
    # formula has another result, a 0 is a result too.
    asks = re.search(rb'fullCalcOnLoad="(1|true)"', parts.get("xl/workbook.xml", b""))
    results = (found[1] for part in parts.values() for found in _RESULT_OF_FORMULA.finditer(part))
    placeholders = asks and all(result == b"0" for result in results)
    books = [load_workbook(io.BytesIO(data), read_only=True, data_only=True)]
    if any(re.search(rb"<(\w+:)?f[ >/]", part) for part in parts.values()):
        books.append(load_workbook(io.BytesIO(data), read_only=True))  # with its formulas

    def text(cell: Any, written: Any) -> str:
        is_absent = cell.value is None and cell.data_type == "n"
        is_uncalculated = is_absent or (placeholders and cell.value == 0)
        if cell.data_type == "e" or (written.data_type == "f" and is_uncalculated):
            return _unreadable(written.row - 1, written.column - 1, cell.value)
        # Excel writes a carriage return as _x000D_.
        return cell_text(unescape(cell.value) if isinstance(cell.value, str) else cell.value)

    def rows(title: str, merges: list[Merge]) -> Iterator[list[str]]:
        pages = [book[title] for book in books]
        for page in pages:
            page.reset_dimensions()  # some programs store wrong ones
        for both in zip(*(page.iter_rows() for page in pages), strict=True):
            yield list(map(text, both[0], both[-1]))
        merges += _xlsx_merges(parts, title)

    return {page.title: partial(rows, page.title) for page in books[0].worksheets}


def _xls(data: bytes) -> dict[str, Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def text(row: int, column: int, cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return _unreadable(row, column, xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    def rows(page: Any, merges: list[Merge]) -> Iterator[list[str]]:
        merges += [(left, top, end - 1) for top, end, left, _ in page.merged_cells]
        for row, cells in enumerate(page.get_rows()):
            yield [text(row, column, cell) for column, cell in enumerate(cells)]

    return {page.name: partial(rows, page) for page in book.sheets()}


def _ods(data: bytes) -> dict[str, Sheet]:
    from odf import opendocument, table, teletype

    _xml_parts(data)  # for its checks
    book = opendocument.load(io.BytesIO(data)).spreadsheet

    def about(element: Any) -> dict[str, str]:
        return {name: value for (_, name), value in element.attributes.items()}

    def text(row: int, column: int, cell: Any) -> str:
        shown = " ".join(teletype.extractText(p) for p in cell.childNodes if p.tagName == "text:p")
        stored = about(cell)
        if "formula" in stored and (shown.startswith(("#", "Err:")) or "value-type" not in stored):
            return _unreadable(row, column, shown)
        if "value" in stored:
            return cell_text(float(stored["value"]))
        return stored.get("date-value", "").replace("T", " ") or cell_text(shown)

    def rows(page: Any, merges: list[Merge]) -> Iterator[list[str]]:
        row = 0
        for element in page.getElementsByType(table.TableRow):
            cells: list[str] = []
            for cell in (child for child in element.childNodes if "table-cell" in child.tagName):
                if height := about(cell).get("number-rows-spanned"):
                    merges.append((len(cells), row, row + int(height) - 1))
                repeats = min(int(about(cell).get("number-columns-repeated", 1)), _MOST_COLUMNS)
                cells += [text(row, len(cells), cell)] * repeats
            while cells and not cells[-1]:
                cells.pop()
            for _ in range(int(about(element).get("number-rows-repeated", 1))):
                yield cells  # perhaps a million times, so it is not copied
                row += 1

    return {
        about(page)["name"]: partial(rows, page) for page in book.getElementsByType(table.Table)
    }
