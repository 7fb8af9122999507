"""A user's file as text or as the rows of a sheet, whatever it was packed and encoded in."""

import codecs
import gzip
import io
import itertools
import sys
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from stablesize import limits
from stablesize.errors import StablesizeError

Row = tuple[int, list[str]]  # a line number and its cells
_TOO_LARGE = (
    f"it holds more than the limit of {limits.FILE_BYTES >> 30} GiB; give a frequency table"
)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _read_limited(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    chunks: list[bytes] = []
    while chunk := stream.read(limits.LINE_BYTES):
        chunks.append(chunk)
        if len(chunks) * limits.LINE_BYTES > limits.FILE_BYTES:
            raise StablesizeError(_TOO_LARGE)
        packed = chunks[0].startswith((b"\x1f\x8b", b"PK\x03\x04"))
        if (
            not packed
            and len(chunk) == limits.LINE_BYTES
            and not (b"\n" in chunk or b"\r" in chunk)
        ):
            raise StablesizeError(f"it has a line above the limit of {limits.LINE_BYTES >> 20} MiB")
    return b"".join(chunks)


def read_bytes(path: str) -> bytes:
    """The content of ``path``, or of standard input for "-", with gzip undone."""
    try:
        if path == "-":
            data = _read_limited(sys.stdin.buffer)
        elif Path(path).stat().st_size > limits.FILE_BYTES:
            raise StablesizeError(_TOO_LARGE)
        else:
            with Path(path).open("rb") as stream:
                data = _read_limited(stream)
        if data.startswith(b"\x1f\x8b"):
            data = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise StablesizeError(f"its gzip data are damaged or cut short ({error})") from error
    except OSError as error:
        raise StablesizeError(f"cannot read it: {error.strerror or error}") from error
    return data


def as_utf8(data: bytes) -> bytes:
    """Text in UTF-8, UTF-16, UTF-32 or cp1252, as UTF-8 without a byte-order mark."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise StablesizeError("it is an old .xls or a protected workbook; save it as .xlsx or CSV")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if encoding == "utf-8-sig" and abs(even - odd) > len(data[:4096]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            raise StablesizeError(f"its {encoding.upper()} text is damaged or cut short") from error
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise StablesizeError("it is not text, gzip or xlsx")
    if text[:100].lstrip().startswith(("<?xml", "<graphml", "<!DOCTYPE", "<html", "{", "[{")):
        raise StablesizeError("it looks like XML or JSON; give a table or an edge list")
    return text.encode()


def _cell_text(value: Any) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    text = repr(value).removesuffix(".0")
    # A stored number is never in doubt, so it must not look like thousands.
    return text + "0" if text[-4:-3] == "." else text


def sheet_rows(data: bytes, sheet: str | None) -> Callable[[], Iterator[Row]]:
    """A function that gives the rows of the named sheet, or of the only one with numbers."""
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > (
            limits.FILE_BYTES
        ):
            raise StablesizeError(_TOO_LARGE)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except StablesizeError:
        raise
    except Exception as error:  # a damaged workbook can raise anything
        raise StablesizeError(f"it is a zip file but no readable .xlsx ({error})") from error

    def rows(page: Any) -> Iterator[Row]:
        page.reset_dimensions()  # some programs store wrong ones
        try:
            for line, values in enumerate(page.iter_rows(values_only=True), start=1):
                yield line, [_cell_text(value) for value in values]
        except Exception as error:
            raise StablesizeError(f"its sheet {page.title!r} is damaged ({error})") from error

    def filled(page: Any, test: Callable[[str], Any]) -> bool:
        return any(test(cell) for _, cells in itertools.islice(rows(page), 200) for cell in cells)

    if sheet is not None:
        pages = [page for page in book.worksheets if page.title.casefold() == sheet.casefold()]
    else:
        pages = [page for page in book.worksheets if filled(page, str.isdigit)]
        pages = pages or [page for page in book.worksheets if filled(page, bool)] or book.worksheets
    if len(pages) != 1:
        names = ", ".join(repr(page.title) for page in book.worksheets)
        raise StablesizeError(f"its sheets are {names}; choose one with --sheet")
    return lambda: rows(pages[0])
