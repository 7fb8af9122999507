"""A user's file as text in UTF-8, whatever it was packed, encoded or stored in."""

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
from stablesize.inputs.unpack.stored import TOO_LARGE, as_text, chosen, reading_as

_DEEPEST = 3  # archives within archives
_NO_TABLE = re.compile(r"(?i)/$|(^|/)(\.|__MACOSX|read.?me|licen[cs]e|metadata)|\.(pdf|md|html)$")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Source(NamedTuple):
    """Each line of ``text`` ends in a line feed. ``name`` is that of the innermost file.

    If the file stored cells and not text, ``stored_as`` says how, and its rows are lines.
    """

    text: bytes
    name: str
    stored_as: str = ""
    header: int | None = None


@contextlib.contextmanager
def named(path: str) -> Iterator[None]:
    """Put the name of the file before the message of any refusal."""
    try:
        yield
    except StablesizeError as error:
        raise error.reworded(f"{'standard input' if path == '-' else path}: {error}") from error


def unpack(path: str, options: ReadOptions) -> Source:
    """The content of ``path``, or of standard input for "-"."""
    sheet = options.sheet
    try:
        with (
            contextlib.nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as f
        ):
            data, name = _read_limited(f), path
    except OSError as error:
        raise StablesizeError(f"cannot read it: {error.strerror or error}", "unreadable") from error
    for _ in range(_DEEPEST):
        if data.startswith(b"\x1f\x8b"):
            with reading_as("gzip, so it is damaged or cut short"):
                data = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
            name = name.removesuffix(".gz")
        elif data.startswith(workbooks.ZIP) and not workbooks.kind_of(data):
            with reading_as("zip, xlsx or ods"), zipfile.ZipFile(io.BytesIO(data)) as archive:
                names = archive.namelist()
                tables = [name for name in names if not _NO_TABLE.search(name)]
                name = chosen("files", names, tables, sheet if len(tables) > 1 else None)
                data, sheet = _read_limited(archive.open(name)), None if len(tables) > 1 else sheet
    if kind := workbooks.kind_of(data):
        title, rows = workbooks.read_sheet(
            kind, data, sheet, options.continuous or bool(options.scale)
        )
        return Source(as_text(rows), name, f"sheet {title!r} of a workbook")
    if kind := data_frames.kind_of(data):
        return Source(as_text(data_frames.read_rows(kind, data)), name, kind, header=1)
    text = _as_utf8(data)
    if found := data_frames.json_rows(text, sheet):
        return Source(as_text(found.rows), name, "JSON", found.header)
    return Source(text, name)


def _read_limited(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    data = stream.read(limits.FILE_BYTES + 1)
    if len(data) > limits.FILE_BYTES:
        raise StablesizeError(TOO_LARGE, "limit")
    return data


def _decoded(data: bytes) -> bytes:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if encoding == "utf-8-sig" and abs(even - odd) > len(start) / 4:  # UTF-16 without its mark
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding == "utf-8-sig" and data.isascii():
        return data
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            raise StablesizeError(
                f"its {encoding.upper()} text is damaged or cut short", "unreadable"
            ) from error
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return text.replace("\ufeff", "").encode()


def _as_utf8(data: bytes) -> bytes:
    data = _decoded(data).rstrip(b"\x1a\x00")
    if b"\x00" in data:
        raise StablesizeError(
            "it is not text, nor in any other format that can be read", "unreadable"
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data if data.endswith(b"\n") else data + b"\n"
