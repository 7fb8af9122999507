"""Read a file as UTF-8 text, whatever its compression, encoding or format.

A format that stores cells (a workbook, Parquet, Stata or JSON) is written out by `as_text`, with a
line for each row and a control character between cells.
"""

import codecs
import contextlib
import gzip
import io
import re
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

from stablesize.base.errors import StablesizeError
from stablesize.inputs import limits
from stablesize.inputs.options import ReadOptions
from stablesize.inputs.unpack import data_frames, workbooks
from stablesize.inputs.unpack.stored import (
    as_text,
    check_file_size,
    choose_table,
    errors_as_unreadable,
)

_MAX_NESTING = 3  # archives within archives
# The members of a zip archive that are not data: folders, hidden files and documentation.
_NO_TABLE = re.compile(r"(?i)/$|(^|/)(\.|__MACOSX|read.?me|licen[cs]e|metadata)|\.(pdf|md|html)$")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Source(NamedTuple):
    """The content of a file as UTF-8 text, in which every line ends in a line feed.

    ``name`` is the name of the innermost file, if it was in an archive. For a format that stores
    cells, such as Parquet, ``stored_as`` names the format and each row is a line. ``header`` is the
    header line, if the format defines one.
    """

    text: bytes
    name: str
    stored_as: str = ""
    header: int | None = None


@contextlib.contextmanager
def named(path: str) -> Iterator[None]:
    """Prefix the name of the file to the message of any error that the block raises."""
    try:
        yield
    except StablesizeError as error:
        raise error.reworded(f"{'standard input' if path == '-' else path}: {error}") from error


def unpack(path: str, options: ReadOptions) -> Source:
    """Return the content of the file ``path``, or of standard input for "-", as text.

    The format is detected from the content, not from the name. If the sizes may have fractions,
    because they are continuous or will be scaled, a sheet of decimals is a candidate for the table
    too.
    """
    data, name, sheet = _decompress(_read_bytes(path), path, options.sheet)
    if kind := workbooks.detect_format(data):
        allows_fractions = options.continuous or bool(options.scale)
        title, rows = workbooks.read_sheet(kind, data, sheet, allows_fractions)
        return Source(as_text(rows), name, f"sheet {title!r} of a workbook")
    if kind := data_frames.detect_format(data):
        return Source(as_text(data_frames.read_rows(kind, data)), name, kind, header=1)
    text = _as_lines(_as_utf8(data))
    if table := data_frames.json_rows(text, sheet):
        rows, header = table
        return Source(as_text(rows), name, "JSON", header)
    return Source(text, name)


def _read_bytes(path: str) -> bytes:
    """Return the bytes of the file ``path``, or of standard input for "-"."""
    try:
        if path == "-":
            return _read_limited(sys.stdin.buffer)
        with Path(path).open("rb") as stream:
            return _read_limited(stream)
    except OSError as error:
        raise StablesizeError(f"cannot read it: {error.strerror or error}", "unreadable") from error


def _decompress(data: bytes, name: str, sheet: str | None) -> tuple[bytes, str, str | None]:
    """Undo any gzip or zip compression. Return the innermost data, their name and ``sheet``.

    If a zip archive has several tables, ``sheet`` chooses one. It is then returned as None, so that
    it does not also choose a sheet within that file.
    """
    for _ in range(_MAX_NESTING):
        if data.startswith(b"\x1f\x8b"):
            with errors_as_unreadable("gzip, so it is damaged or truncated"):
                data = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
            name = name.removesuffix(".gz")
        elif data.startswith(workbooks.ZIP) and not workbooks.detect_format(data):
            with (
                errors_as_unreadable("zip, xlsx or ods"),
                zipfile.ZipFile(io.BytesIO(data)) as archive,
            ):
                names = archive.namelist()
                tables = [name for name in names if not _NO_TABLE.search(name)]
                wanted, sheet = (sheet, None) if len(tables) > 1 else (None, sheet)
                name = choose_table("files", names, tables, wanted)
                data = _read_limited(archive.open(name))
    return data, name, sheet


def _read_limited(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    """Read all of ``stream``, but raise an error as soon as it exceeds the limit on file size."""
    data = stream.read(limits.FILE_BYTES + 1)
    check_file_size(len(data))
    return data


def _as_utf8(data: bytes) -> bytes:
    """Convert text to UTF-8 without a byte-order mark.

    UTF-16 and UTF-32 are recognised by their byte-order marks. UTF-16 is also recognised without
    one, because every other byte of mostly ASCII text is then 0. Any other text that is not valid
    UTF-8 is decoded as Windows-1252.
    """
    marks = _BYTE_ORDER_MARKS.items()
    encoding = next((name for mark, name in marks if data.startswith(mark)), "utf-8-sig")
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if encoding == "utf-8-sig" and abs(even - odd) > len(start) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding == "utf-8-sig" and data.isascii():
        return data
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            message = f"its {encoding.upper()} text is damaged or truncated"
            raise StablesizeError(message, "unreadable") from error
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return text.replace("\ufeff", "").encode()


def _as_lines(text: bytes) -> bytes:
    """Return ``text`` with a line feed after every line, or raise an error if it is binary."""
    text = text.rstrip(b"\x1a\x00")  # an end-of-file character, or padding
    if b"\x00" in text:
        raise StablesizeError("it is neither text nor in another supported format", "unreadable")
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text if text.endswith(b"\n") else text + b"\n"
