"""A user's file as bytes and as text, whatever it was packed and encoded in."""

import codecs
import contextlib
import gzip
import io
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from stablesize.base import limits
from stablesize.base.errors import StablesizeError

Row = tuple[int, list[str]]  # a line number and its cells
TOO_LARGE = f"it holds more than the limit of {limits.FILE_BYTES >> 30} GiB; give a frequency table"
_LONG_LINE = f"it has a line above the limit of {limits.LINE_BYTES >> 20} MiB"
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
            raise StablesizeError(TOO_LARGE)
        packed = chunks[0].startswith((b"\x1f\x8b", b"PK\x03\x04"))
        if (
            not packed
            and len(chunk) == limits.LINE_BYTES
            and not (b"\n" in chunk or b"\r" in chunk)
        ):
            raise StablesizeError(_LONG_LINE)
    return b"".join(chunks)


@contextlib.contextmanager
def named(path: str) -> Iterator[None]:
    """Put the name of the file before the message of any refusal."""
    try:
        yield
    except StablesizeError as error:
        raise StablesizeError(f"{'standard input' if path == '-' else path}: {error}") from error


def read_bytes(path: str) -> bytes:
    """The content of ``path``, or of standard input for "-", with gzip undone."""
    try:
        if path == "-":
            data = _read_limited(sys.stdin.buffer)
        elif Path(path).stat().st_size > limits.FILE_BYTES:
            raise StablesizeError(TOO_LARGE)
        else:
            with Path(path).open("rb") as stream:
                data = stream.read() if Path(path).is_file() else _read_limited(stream)
        if data.startswith(b"\x1f\x8b"):
            data = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise StablesizeError(f"its gzip data are damaged or cut short ({error})") from error
    except OSError as error:
        raise StablesizeError(f"cannot read it: {error.strerror or error}") from error
    return data


def _decoded(data: bytes) -> bytes:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if encoding == "utf-8-sig" and abs(even - odd) > len(data[:4096]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding == "utf-8-sig" and data.isascii():
        return data
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            raise StablesizeError(f"its {encoding.upper()} text is damaged or cut short") from error
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return text.replace("\ufeff", "").encode()


def as_utf8(data: bytes) -> bytes:
    """Text in UTF-8, UTF-16, UTF-32 or cp1252, as plain UTF-8 whose lines end in a line feed."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise StablesizeError("it is an old .xls or a protected workbook; save it as .xlsx or CSV")
    data = _decoded(data).rstrip(b"\x1a\x00")
    if b"\x00" in data:
        raise StablesizeError("it is not text, gzip or xlsx")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    start = 0
    while len(data) - start > limits.LINE_BYTES:
        start = data.rfind(b"\n", start, start + limits.LINE_BYTES + 1) + 1
        if not start:
            raise StablesizeError(_LONG_LINE)
    return data
