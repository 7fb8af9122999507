"""Read the rows of a sheet in an xlsx, xls or ods workbook.

Every cell is returned as text. Two control characters serve as prefixes: `MERGED` marks a cell that
is merged with the one above, and `UNREADABLE` marks one that holds an error or a formula without a
result. Such a cell raises an error only if a later stage needs its value.
"""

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
from stablesize.inputs.unpack.stored import (
    MERGED,
    UNREADABLE,
    cell_text,
    check_file_size,
    choose_table,
    errors_as_unreadable,
)

ZIP = b"PK\x03\x04"
_MAX_ROWS, _MAX_COLUMNS = 2**20, 2**14  # the formats' own limits
_ROWS_SEARCHED = 200  # a sheet counts as a table if so many first rows contain a number
_DECIMAL = re.compile(r"\d+[.,]\d+|[\d.]+e[-+]\d+")
_RESULT_OF_FORMULA = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)\s*<(?:\w+:)?v>([^<]+)")
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
Merge = tuple[int, int, int]  # a column, and its first and last row, all from 0
# A sheet is a generator of its rows. It also appends its vertically merged cells to a given list.
Sheet = Callable[[list[Merge]], Iterator[list[str]]]


def detect_format(data: bytes) -> str | None:
    """Return "xlsx", "xls" or "ods" if ``data`` is such a workbook, or None."""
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
    kind: str, data: bytes, wanted: str | None, allows_fractions: bool
) -> tuple[str, list[list[str]]]:
    """Return the title and rows of the ``wanted`` sheet, or else of the only one with numbers.

    The text of a vertically merged cell is repeated in its lower rows, with the prefix `MERGED`.
    ``kind`` is "xlsx", "xls" or "ods", and ``allows_fractions`` says whether the sizes may have
    fractions.
    """
    with errors_as_unreadable(f"an {kind} workbook, so it is damaged or protected"):
        sheets = {"xlsx": _xlsx_sheets, "xls": _xls_sheets, "ods": _ods_sheets}[kind](data)
        likely = _likely_sheets(sheets, allows_fractions)
        title = choose_table("sheets", list(sheets), likely, wanted)
        merges: list[Merge] = []
        rows = list(islice(sheets[title](merges), _MAX_ROWS))
    for column, first, last in merges:
        if first < len(rows) and any(rows[first][column : column + 1]):
            for row in rows[first + 1 : last + 1]:
                row += [""] * (column + 1 - len(row))
                row[column] = MERGED + rows[first][column]
    return title, rows


def _likely_sheets(sheets: dict[str, Sheet], allows_fractions: bool) -> list[str]:
    """Return the titles of the sheets that have numbers, or else of all that are not empty.

    A sheet with only decimals counts if the sizes may have fractions, or if it has more decimals
    than any sheet has integers. One or two decimals, as in "Version | 1.2", never count. An
    unreadable cell counts as an integer.
    """
    integers, decimals = {}, {}
    for title, sheet in sheets.items():
        if cells := [cell for row in islice(sheet([]), _ROWS_SEARCHED) for cell in row if cell]:
            integers[title] = sum(cell.isdigit() or cell[0] == UNREADABLE for cell in cells)
            decimals[title] = sum(bool(_DECIMAL.fullmatch(cell)) for cell in cells)
    too_few = 2 if allows_fractions else max([2, *integers.values()])
    titles = list(integers)
    return [title for title in titles if integers[title] or decimals[title] > too_few] or titles


def _unreadable_cell(row: int, column: int, error: str | None) -> str:
    """Return the text for a cell that holds an ``error``, or else an uncalculated formula.

    The text is `UNREADABLE` followed by the message to show if that cell is needed. ``row`` and
    ``column`` count from 0, so (1, 2, "#REF!") gives the message "cell C2 holds the error #REF!;
    correct it, or empty the cell". "#N/A" and "#NV" are returned unchanged, as missing values.
    """
    from openpyxl.utils import get_column_letter

    if error in ("#N/A", "#NV"):  # the usual way to say that a value is missing
        return error
    cell = f"{UNREADABLE}cell {get_column_letter(column + 1)}{row + 1} holds"
    if error:
        return f"{cell} the error {error}; correct it, or empty the cell"
    return f"{cell} an uncalculated formula; open and save the workbook in a spreadsheet program"


def _xml_parts(data: bytes) -> dict[str, bytes]:
    """Return the XML files of a zipped workbook by name, rejecting huge ones and XML entities."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_file_size(sum(part.file_size for part in archive.infolist()))
    names = [name for name in archive.namelist() if name.endswith((".xml", ".rels"))]
    parts = {name: archive.read(name) for name in names}
    if any(b"<!ENTITY" in part for part in parts.values()):
        raise StablesizeError("it declares XML entities, which no workbook needs", "xml_entities")
    return parts


def _related_part(parts: dict[str, bytes], source: str, attribute: str, value: str) -> str | None:
    """Return the name of the part of an xlsx archive that the part ``source`` points to, or None.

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
    """Return the XML of a sheet, whose file name need not follow from its title or position."""
    workbook = _related_part(parts, "", "Type", f"{_RELATIONSHIPS}/officeDocument")
    workbook = workbook or "xl/workbook.xml"
    for sheet in ElementTree.fromstring(parts[workbook]).iterfind("{*}sheets/{*}sheet"):
        if sheet.get("name") == title:
            part = _related_part(parts, workbook, "Id", sheet.attrib[f"{{{_RELATIONSHIPS}}}id"])
            if part is not None:
                return parts[part]
    raise ValueError(f"it does not say where the sheet {title} is")


def _xlsx_merges(parts: dict[str, bytes], title: str) -> Iterator[Merge]:
    """Yield the merged cells of a sheet, which openpyxl does not list in its read-only mode.

    A range that is several columns wide is given by its leftmost column.
    """
    from openpyxl.utils import range_boundaries

    for cells in re.findall(rb'mergeCell ref="([\w:]+)"', _sheet_xml(parts, title)):
        left, top, _, bottom = range_boundaries(cells.decode())
        yield left - 1, top - 1, bottom - 1


def _xlsx_sheets(data: bytes) -> dict[str, Sheet]:
    """Return the sheets of an xlsx workbook by title, as read by openpyxl.

    openpyxl gives either the stored results of formulas or the formulas themselves. A workbook with
    formulas is therefore loaded both ways, to tell an uncalculated formula from an empty cell.
    """
    from openpyxl import load_workbook
    from openpyxl.utils.escape import unescape

    parts = _xml_parts(data)
    if b"purl.oclc.org/ooxml" in parts.get("xl/workbook.xml", b""):
        message = "it is a Strict Open XML workbook; save it as an ordinary xlsx"
        raise StablesizeError(message, "strict_xlsx")
    # Some libraries store 0 for every formula, and ask to have it calculated on opening. If any
    # formula has another result, a 0 is a result too.
    recalculates = re.search(rb'fullCalcOnLoad="(1|true)"', parts.get("xl/workbook.xml", b""))
    results = (found[1] for part in parts.values() for found in _RESULT_OF_FORMULA.finditer(part))
    has_placeholders = recalculates and all(result == b"0" for result in results)
    books = [load_workbook(io.BytesIO(data), read_only=True, data_only=True)]
    if any(re.search(rb"<(\w+:)?f[ >/]", part) for part in parts.values()):
        books.append(load_workbook(io.BytesIO(data), read_only=True))  # with its formulas

    def text(cell: Any, written: Any) -> str:
        """Return the value of ``cell`` as text, or an `_unreadable_cell` if it has none.

        ``written`` is the same cell with its formula, if any. A cell is unreadable if it holds an
        error (data type "e"), or a formula (type "f") whose result is absent or is a placeholder 0.
        """
        is_absent = cell.value is None and cell.data_type == "n"
        is_uncalculated = is_absent or (has_placeholders and cell.value == 0)
        if cell.data_type == "e" or (written.data_type == "f" and is_uncalculated):
            return _unreadable_cell(written.row - 1, written.column - 1, cell.value)
        # Excel writes a carriage return as _x000D_.
        return cell_text(unescape(cell.value) if isinstance(cell.value, str) else cell.value)

    def rows(title: str, merges: list[Merge]) -> Iterator[list[str]]:
        """Yield the rows of the sheet ``title``, and then add its merged cells to ``merges``."""
        pages = [book[title] for book in books]
        for page in pages:
            page.reset_dimensions()  # some programs store wrong ones
        for both in zip(*(page.iter_rows() for page in pages), strict=True):
            yield list(map(text, both[0], both[-1]))
        merges += _xlsx_merges(parts, title)

    return {page.title: partial(rows, page.title) for page in books[0].worksheets}


def _xls_sheets(data: bytes) -> dict[str, Sheet]:
    """Return the sheets of an xls workbook by title, as read by xlrd."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def text(row: int, column: int, cell: Any) -> str:
        """Return the text of ``cell``, or an `_unreadable_cell` if it holds an error.

        ``row`` and ``column`` are its position, from 0, for the message.
        """
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return _unreadable_cell(row, column, xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    def rows(page: Any, merges: list[Merge]) -> Iterator[list[str]]:
        """Add the merged cells of the sheet ``page`` to ``merges``, and yield its rows."""
        merges += [(left, top, end - 1) for top, end, left, _ in page.merged_cells]
        for row, cells in enumerate(page.get_rows()):
            yield [text(row, column, cell) for column, cell in enumerate(cells)]

    return {page.name: partial(rows, page) for page in book.sheets()}


def _ods_sheets(data: bytes) -> dict[str, Sheet]:
    """Return the sheets of an ods workbook by title, as read by odfpy."""
    from odf import opendocument, table, teletype

    _xml_parts(data)  # for its checks
    book = opendocument.load(io.BytesIO(data)).spreadsheet

    def attributes(element: Any) -> dict[str, str]:
        """Return the XML attributes of ``element``, without their namespaces."""
        return {name: value for (_, name), value in element.attributes.items()}

    def text(row: int, column: int, cell: Any) -> str:
        """Return the stored value of ``cell`` as text, or else the text that it displays.

        A formula that displays an error, or has no stored result, gives an `_unreadable_cell`.
        ``row`` and ``column`` are its position, from 0, for the message.
        """
        shown = " ".join(teletype.extractText(p) for p in cell.childNodes if p.tagName == "text:p")
        stored = attributes(cell)
        if "formula" in stored and (shown.startswith(("#", "Err:")) or "value-type" not in stored):
            return _unreadable_cell(row, column, shown)
        if "value" in stored:
            return cell_text(float(stored["value"]))
        return stored.get("date-value", "").replace("T", " ") or cell_text(shown)

    def rows(page: Any, merges: list[Merge]) -> Iterator[list[str]]:
        """Yield the rows of the sheet ``page``, and add its merged cells to ``merges``."""
        row = 0
        for element in page.getElementsByType(table.TableRow):
            cells: list[str] = []
            for cell in (child for child in element.childNodes if "table-cell" in child.tagName):
                if height := attributes(cell).get("number-rows-spanned"):
                    merges.append((len(cells), row, row + int(height) - 1))
                repeats = int(attributes(cell).get("number-columns-repeated", 1))
                cells += [text(row, len(cells), cell)] * min(repeats, _MAX_COLUMNS)
            while cells and not cells[-1]:
                cells.pop()
            for _ in range(int(attributes(element).get("number-rows-repeated", 1))):
                yield cells  # perhaps a million times, so it is not copied
                row += 1

    pages = book.getElementsByType(table.Table)
    return {attributes(page)["name"]: partial(rows, page) for page in pages}
