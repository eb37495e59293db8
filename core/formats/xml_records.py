"""Read a long list of XML records quickly, such as the rows of a sheet.

Most records of such a list have the same markup, and differ only in their texts and their number.
The XML parser of `markup.py` reads one of them, and a regular expression takes the texts from all
that have exactly its markup. The parser also reads each record that has no such twin. If the file
cannot safely be cut into records, the parser reads all of it.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, islice
from operator import not_
from typing import IO, Any, Callable, NamedTuple

from ..common.errors import InputError
from ..common.progress import Progress
from .markup import Element, elements

BLOCK_BYTES = 1 << 19  # read at once; a longer record is left to the parser
FEWEST_RECORDS = 16  # for fewer, the parser is quicker than a new regular expression
LONGEST_SAMPLE = 10_000  # characters of a record that is made into a regular expression
MOST_RARE_SAMPLES = 4  # after so many samples with few twins, the parser reads the block's rest
UTF8_DECLARATION = re.compile(
    rb"""(?:\xef\xbb\xbf)?(?:<\?xml version=["']1\.0["'](?: encoding=["']utf-8["'])?"""
    rb"""(?: standalone=["']\w+["'])? ?\?>)?""",
    re.I,
)
# A character that the parser returns as it stands.
PLAIN = r"[^<>&\x00-\x08\x0b-\x1f\ufffe\uffff]"
# What may differ between twins: a record's number, a text, a cell's row number, and a formula.
VARYING = re.compile(
    r'(?P<number>(?<= r=")[0-9]+(?="))|(?<=>)(?P<text>[^<]+)(?=</(?:\w+:)?[vt]>)'
    r'|(?<=[A-Z])(?P<row>[0-9]+)(?=")|(?<=>)(?P<formula>[^<]+)(?=</f>)'
)
SLOT = "\ue000"  # with a number, it stands in a sample for a text that varies


class Records(NamedTuple):
    """One kind of record, and how to read it.

    `read` turns the elements with these `tags` into records. `read_twins` takes the elements of a
    sample whose texts are keys of a dictionary, which holds each twin's text for that place. It
    returns a record for each twin, or raises KeyError if the sample is not a simple record.
    """

    tag: str
    tags: set[str]
    read: Callable[[Iterable[Element]], Iterator[Any]]
    read_twins: Callable[[list[Element], dict[str, Sequence[str]]], Iterable[Any]]


class _CannotCut(Exception):
    """The file has something that changes the meaning of the records, or hides where they end."""


def _pattern(record: str) -> tuple[re.Pattern[str], str]:
    """Return the expression that matches a record's twins, and the record with numbered slots."""
    pattern = []
    sample = []
    slots = 0
    done = 0
    for found in VARYING.finditer(record):
        markup = record[done : found.start()]
        done = found.end()
        part = "[0-9]+" if found["number"] or found["row"] else PLAIN + "+"
        text = found[0]
        if found["number"] or found["text"]:
            slots += 1
            part = f"({part})"
            text = f"{SLOT}{slots}"
        elif found["row"] and not re.search(r' r="[A-Z]+\Z', markup):
            part = text
        pattern += [re.escape(markup), part]
        sample += [markup, text]
    return re.compile("".join(pattern) + re.escape(record[done:])), "".join(sample) + record[done:]


class _Cutter:
    """Cuts a file into pieces that each end with a record's end tag, and reads them."""

    def __init__(self, kind: Records, source: str, progress: Progress) -> None:
        self._kind = kind
        self._source = source
        self._progress = progress
        self._end = ""

    def _parse(self, document: bytes) -> Iterator[Element]:
        return elements(io.BytesIO(document), self._source, self._kind.tags, self._progress)

    def _parse_piece(self, piece: str) -> Iterator[Element]:
        return self._parse(f"<list>{piece}{self._end}</list>".encode())

    def _twins(self, sample: str, pieces: list[str]) -> tuple[list[Any], Iterable[Any]]:
        """Return for each piece a match if it is a twin of `sample`, and the twins' records."""
        if len(sample) > LONGEST_SAMPLE or SLOT in sample or "&#" in sample:
            return [], ()
        pattern, with_slots = _pattern(sample)
        matches = list(map(pattern.fullmatch, pieces))
        columns = zip(*map(re.Match.groups, filter(None, matches)))
        texts: dict[str, Sequence[str]] = {
            f"{SLOT}{slot}": column for slot, column in enumerate(columns, 1)
        }
        try:
            parsed = list(self._parse_piece(with_slots))
            return (matches, self._kind.read_twins(parsed, texts)) if texts else ([], ())
        except KeyError:
            return [], ()

    def _read_block(self, block: str) -> Iterable[Any]:
        pieces = block.split(self._end)
        places = list(range(len(pieces)))
        rare = 0
        found: list[Iterable[Any]] = [()] * len(pieces)  # the records of each piece
        while len(pieces) >= FEWEST_RECORDS and rare < MOST_RARE_SAMPLES:
            sample = pieces[len(pieces) * (rare + 1) // (MOST_RARE_SAMPLES + 1)]
            matches, records = self._twins(sample, pieces)
            if matches and len(pieces) == len(found) and all(matches):
                return records
            count = len(pieces)
            if matches:
                for place, record in zip(compress(places, matches), records):
                    found[place] = (record,)
                others = list(map(not_, matches))
                places, pieces = list(compress(places, others)), list(compress(pieces, others))
            rare += count - len(pieces) < FEWEST_RECORDS
        for place, piece in zip(places, pieces):
            found[place] = self._kind.read(self._parse_piece(piece))
        return chain.from_iterable(found)

    def blocks(self, stream: IO[bytes], size: int) -> Iterator[list[Any]]:
        """Yield the records of a stream of `size` bytes, some thousands at a time."""
        start = UTF8_DECLARATION.sub(b"", stream.read(BLOCK_BYTES), 1)
        first = re.search(rb"<((?:\w+:)?%b)[ >/]" % self._kind.tag.encode(), start)
        if not first or re.search(b"<[!?]", start):
            raise _CannotCut
        head = start[: first.start()]
        rest = start[first.start() :]
        end = b"</%b>" % first[1]
        self._end = end.decode()
        while True:
            block, found, rest = rest.rpartition(end)
            # A comment, for one, may hold what looks like records.
            if b"<!" in block or b"<?" in block or len(rest) > BLOCK_BYTES:
                raise _CannotCut
            if found:
                yield list(self._read_block(block.decode()))
            self._progress.reach(stream.tell() / max(size, 1))
            if not (more := stream.read(BLOCK_BYTES)):
                break
            rest += more
        yield list(self._kind.read(self._parse(head + rest)))


def records(
    stream: IO[bytes], size: int, kind: Records, source: str, progress: Progress
) -> Iterator[Any]:
    """Yield the records of an XML file of `size` bytes, and move the progress bar."""
    count = 0
    try:
        for block in _Cutter(kind, source, progress).blocks(stream, size):
            yield from block
            count += len(block)
    except (_CannotCut, InputError, UnicodeError):
        stream.seek(0)  # The parser also gives an error its true line number.
        found = kind.read(elements(stream, source, kind.tags, progress))
        for record in islice(found, count, None):
            progress.advance(stream.tell() / max(size, 1))
            yield record
