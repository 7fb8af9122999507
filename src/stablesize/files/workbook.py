"""The rows of a sheet in an .xlsx workbook."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

from stablesize.base import limits
from stablesize.base.errors import StablesizeError
from stablesize.files.numerals import UNCALCULATED
from stablesize.files.source import TOO_LARGE, Row

MARK = b"PK\x03\x04"
_MOST_ROWS = 2**20  # the format's own limit
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")


def _cell_text(value: Any) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    text = repr(value).removesuffix(".0")
    # A stored number is never in doubt, so it must not look like thousands.
    return text + "0" if text[-4:-3] == "." else text


class _Workbook:
    """Its cells hold what a spreadsheet program last calculated, or else say that none did."""

    def __init__(self, data: bytes) -> None:
        import openpyxl

        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > limits.FILE_BYTES:
            raise StablesizeError(TOO_LARGE)
        has_formulas = self._placeholders = False
        for name in (name for name in archive.namelist() if name.endswith(".xml")):
            part = archive.read(name)
            if b"<!ENTITY" in part:
                raise StablesizeError("it declares XML entities, which no workbook needs")
            has_formulas |= _FORMULA.search(part) is not None
            # Some libraries store 0 for every formula, and ask to have it calculated on opening.
            self._placeholders |= re.search(rb'fullCalcOnLoad="(1|true)"', part) is not None
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            values, *formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)
                for only in (True, False)[: 1 + has_formulas]
            )
        self.titles = [page.title for page in values.worksheets]
        self._books = [values, *formulas]

    def _text(self, value: Any, written: Any) -> str:
        absent = value.value is None and value.data_type == "n"
        if written.data_type == "f" and (absent or (self._placeholders and value.value == 0)):
            return UNCALCULATED + written.coordinate
        return _cell_text(value.value)

    def rows(self, title: str) -> Iterator[Row]:
        pages = [book[title] for book in self._books]
        for page in pages:
            page.reset_dimensions()  # some programs store wrong ones
        try:
            for line, both in enumerate(zip(*(p.iter_rows() for p in pages), strict=True), start=1):
                if line > _MOST_ROWS:
                    raise ValueError(f"it has more than {_MOST_ROWS:,} rows")
                yield line, list(map(self._text, both[0], both[-1]))
        except Exception as error:
            raise StablesizeError(f"its sheet {title!r} is damaged ({error})") from error


def sheet_rows(data: bytes, sheet: str | None) -> tuple[str, Callable[[], Iterator[Row]]]:
    """The title of the named sheet, or of the only one with numbers, and a source of its rows."""
    try:
        book = _Workbook(data)
    except StablesizeError:
        raise
    except Exception as error:  # a damaged workbook can raise anything
        raise StablesizeError(f"it is a zip file but no readable .xlsx ({error})") from error

    def filled(test: Callable[[str], Any]) -> list[str]:
        tops = {title: itertools.islice(book.rows(title), 200) for title in book.titles}
        return [t for t, top in tops.items() if any(test(c) for _, cells in top for c in cells)]

    if sheet is not None:
        titles = [title for title in book.titles if title.casefold() == sheet.casefold()]
    else:
        titles = filled(lambda cell: cell.isdigit() or cell.startswith(UNCALCULATED))
        titles = titles or filled(bool) or book.titles
    if len(titles) != 1:
        names = ", ".join(map(repr, book.titles))
        raise StablesizeError(f"its sheets are {names}; choose one with --sheet")
    return titles[0], lambda: book.rows(titles[0])
