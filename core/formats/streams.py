"""Open a plain or compressed file as bytes or as lines of text, and check its size.

The encoding is taken from the byte order mark, or else from the option 'Encoding', which does not
apply to a file that is plainly UTF-8. Without either, the text is read as UTF-16 if it looks like
it, and otherwise as UTF-8, where bytes that are not valid UTF-8 are read as Windows-1252 with a
warning. A damaged file raises InputError.
"""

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
from . import zstandard_files

# The number of bytes that are read at once.
BLOCK_BYTES = 1 << 22
# The first bytes of an SQLite database and of a ZIP archive, such as an xlsx workbook.
BINARY_SIGNATURES = (b"SQLite format 3", b"PK\x03\x04")
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# The UTF-8 decoder returns an invalid byte as a surrogate character. This table maps it to its
# Windows-1252 character. The five bytes that Windows-1252 does not define map to five different
# control characters, so different ids stay different.
WINDOWS_1252_FALLBACK = {
    0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)
}
# Text is taken as UTF-16 if more than this share of every second byte is zero.
UTF16_ZERO_SHARE = 0.6


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """Yield a file as a binary stream, unpacked if need be. Read errors become InputError."""
    try:
        with path.open("rb") as raw:
            start = raw.read(4)
            raw.seek(0)
            if start == zstandard_files.SIGNATURE:
                yield io.BufferedReader(zstandard_files.Unpacker(raw, path.name))
            else:
                yield gzip.GzipFile(fileobj=raw) if start.startswith(b"\x1f\x8b") else raw
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(tr("{}: the file cannot be read: {}.", path.name, reason)) from error


def check_size(path: Path, reading: Reading, count_rows: bool) -> int:
    """Raise InputError if a file is over a limit of size. None of its content is kept.

    With `count_rows`, also check the number and the length of its lines, and return the number of
    line ends. Otherwise return 0.
    """
    require_within(path.name, "bytes", path.stat().st_size)
    size = rows = bytes_without_line_end = 0
    with opened(path) as stream:
        while block := stream.read(BLOCK_BYTES):
            reading.progress.check()
            size += len(block)
            require_within(path.name, "bytes", size)
            if count_rows:
                ends = block.count(b"\n") or block.count(b"\r")
                rows = rows + ends
                bytes_without_line_end = 0 if ends else bytes_without_line_end + len(block)
                require_within(path.name, "rows", rows - 1)
                require_within(path.name, "line", bytes_without_line_end)
    return rows


def _encoding(start: bytes, given: str | None) -> str:
    """Return the encoding of a file from its first bytes and the encoding that the user gave."""
    for mark, name in BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return name
    if given:
        return given
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > UTF16_ZERO_SHARE * len(high_bytes):
            return name
    return "utf-8"


def is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with opened(path) as stream:
        try:
            while block := stream.read(BLOCK_BYTES):
                decoder.decode(block)
        except UnicodeError:
            return False
    return True


def _encoding_of(path: Path, reading: Reading) -> str:
    """Return a file's encoding. The option holds for all inputs, but may be meant for another.

    Text in another encoding is hardly ever valid UTF-8, unless it is UTF-16 or ISO 2022.
    """
    start = first_bytes(path)[:1024]
    given = reading.encoding
    is_plain = b"\0" not in start and not (given or "").startswith("iso2022")
    return _encoding(start, None if given and is_plain and is_utf8(path) else given)


def is_read_as_utf8(path: Path, reading: Reading) -> bool:
    return _encoding_of(path, reading).startswith("utf-8")


def is_guessed(path: Path, reading: Reading) -> bool:
    """Tell whether `lines` will meet bytes that are not UTF-8, and has to guess their meaning."""
    return is_read_as_utf8(path, reading) and not is_utf8(path)


def first_bytes(path: Path) -> bytes:
    with opened(path) as stream:
        return bytes(stream.read(16384))


def opening(path: Path) -> str:
    """Return the first few thousand characters of a file, by which its format is recognised."""
    start = first_bytes(path)
    if start.startswith(BINARY_SIGNATURES):
        return str(start[:16].decode("latin-1"))
    return str(start.decode(_encoding(start, None), "replace"))


def lines(path: Path, reading: Reading) -> Iterator[str]:
    """Yield the decoded lines of a file with their original line ends, and report progress."""
    encoding = _encoding_of(path, reading)
    with opened(path) as stream:
        lenient = encoding.startswith("utf-8")
        text = io.TextIOWrapper(stream, encoding, "surrogateescape" if lenient else "strict", "")
        number = 0
        warned = False
        longest = limit("line")
        try:
            while line := text.readline(longest + 1):
                number += 1
                if len(line) > longest:
                    require_within(path.name, "line", len(line))
                if number % 4096 == 0:
                    reading.progress.reach(share_read(stream, path))
                if (
                    not line.isascii()
                    and (decoded := line.translate(WINDOWS_1252_FALLBACK)) != line
                ):
                    if not warned:
                        reading.progress.note(_not_utf8(path, number))
                    line = decoded
                    warned = True
                yield line.replace("\x00", "")
        except UnicodeError:
            cause = tr(
                "{}: the text after row {} is not {}. Check the option 'Encoding' "
                "(--encoding), or save the file as UTF-8.",
                path.name,
                number,
                encoding,
            )
            raise InputError(cause) from None
        finally:
            text.close()


def whole_text(path: Path, reading: Reading) -> str:
    """Return all of a file's text, for a format that may have it in one long line."""
    encoding = _encoding_of(path, reading)
    with opened(path) as stream:
        data = stream.read()
    try:
        return str(data.decode(encoding))
    except UnicodeError:
        reading.progress.note(_not_utf8(path, 1))
        return str(data.decode("utf-8", "surrogateescape").translate(WINDOWS_1252_FALLBACK))


def share_read(stream: Any, path: Path) -> float:
    """Return the share of the file on disk that a stream of `opened` has read."""
    position = (getattr(stream, "fileobj", None) or stream.raw).tell()
    return float(position / (path.stat().st_size or 1))


def _not_utf8(path: Path, number: int) -> str:
    return tr(
        "{}, row {}: the text is not UTF-8, so it is read as Windows-1252. If ids look wrong, "
        "set the option 'Encoding' (--encoding).",
        path.name,
        number,
    )
