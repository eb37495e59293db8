"""Open plain or gzipped files within the limits, as bytes or as lines of text."""

from __future__ import annotations

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..common.language import tr
from ..common.limits import limit, require_within
from ..tables.columns import Reading

BLOCK = 1 << 22
BINARY = (b"SQLite format 3", b"PK\x03\x04")
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Bytes that are not UTF-8 arrive as surrogates, and are read as Windows-1252.
# The five that it lacks stay distinct too, so no two texts become one.
STRAY = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """Yield a binary stream, unpacked if need be. Damage becomes an InputError."""
    try:
        with path.open("rb") as raw:
            packed = raw.read(2) == b"\x1f\x8b"
            raw.seek(0)
            yield gzip.GzipFile(fileobj=raw) if packed else raw
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(tr("{}: the file cannot be read: {}.", path.name, reason)) from error


def check_size(path: Path, reading: Reading, count_rows: bool) -> int:
    """Refuse a file that is too large before any of it is kept, and return its line ends."""
    require_within(path.name, "bytes", path.stat().st_size)
    size = rows = unbroken = 0
    with opened(path) as stream:
        while block := stream.read(BLOCK):
            reading.progress.check()
            size += len(block)
            require_within(path.name, "bytes", size)
            if count_rows:
                ends = block.count(b"\n") or block.count(b"\r")
                rows, unbroken = rows + ends, 0 if ends else unbroken + len(block)
                require_within(path.name, "rows", rows - 1)
                require_within(path.name, "line", unbroken)
    return rows


def _encoding(start: bytes, given: str | None) -> str:
    for mark, name in MARKS:
        if start.startswith(mark):
            return name
    if given:
        return given
    for name, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high.count(0) > 0.6 * len(high):
            return name
    return "utf-8"


def is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with opened(path) as stream:
        try:
            while block := stream.read(BLOCK):
                decoder.decode(block)
        except UnicodeError:
            return False
    return True


def is_guessed(path: Path, reading: Reading) -> bool:
    """Tell whether `lines` has to guess at the encoding."""
    with opened(path) as stream:
        encoding = _encoding(stream.read(1024), reading.encoding)
    return encoding.startswith("utf-8") and not is_utf8(path)


def first_bytes(path: Path) -> bytes:
    with opened(path) as stream:
        return bytes(stream.read(16384))


def opening(path: Path) -> str:
    """Return the first few thousand characters, to tell the format by."""
    start = first_bytes(path)
    if start.startswith(BINARY):
        return str(start[:16].decode("latin-1"))
    return str(start.decode(_encoding(start, None), "replace"))


def lines(path: Path, reading: Reading) -> Iterator[str]:
    """Yield lines with their ends, whatever those are."""
    given = reading.encoding
    if given and path.with_suffix(".csvt").is_file() and is_utf8(path):
        given = None  # PathSight's own output, whatever the other inputs are in
    with opened(path) as stream:
        encoding = _encoding(stream.read(1024), given)
        stream.seek(0)
        lenient = encoding.startswith("utf-8")
        text = io.TextIOWrapper(stream, encoding, "surrogateescape" if lenient else "strict", "")
        number, warned, size = 0, False, path.stat().st_size or 1
        try:
            while line := text.readline(limit("line") + 1):
                number += 1
                require_within(path.name, "line", len(line))
                if number % 4096 == 0:
                    reading.progress.reach(getattr(stream, "fileobj", stream).tell() / size)
                if not line.isascii() and (mended := line.translate(STRAY)) != line:
                    if not warned:
                        reading.progress.warn(_not_utf8(path, number))
                    line, warned = mended, True
                yield line.replace("\x00", "")
        except UnicodeError:
            cause = tr("{}: the text after row {} is not {}.", path.name, number, encoding)
            raise InputError(cause) from None
        finally:
            text.close()


def _not_utf8(path: Path, number: int) -> str:
    return tr(
        "{}, row {}: the text is not UTF-8, so it is read as Windows-1252. If ids look wrong, "
        "set the option 'Encoding' (--encoding).",
        path.name,
        number,
    )
