"""Unpack files that are compressed with Zstandard (`.zst`), as MATSim writes its outputs.

Python has a module for this format from version 3.14. An older Python needs an extra package, and
without one the error says how to unpack the file.
"""

from __future__ import annotations

import io
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

from ..common.errors import InputError
from ..common.language import tr

SIGNATURE = b"\x28\xb5\x2f\xfd"
MODULES = ("compression.zstd", "backports.zstd", "pyzstd", "zstandard")
# The packed bytes that are unpacked at once. They can grow at most 32,768-fold, which is 64 MiB.
PACKED_BLOCK_BYTES = 2048


def _library(source: str) -> Any:
    for name in MODULES:
        with suppress(ImportError):
            return import_module(name)
    text = tr(
        "{0}: it is compressed with Zstandard, which this Python cannot read. Unpack it with 7-Zip "
        "or with the command 'zstd -d {0}', or install the Python package zstandard.",
        source,
    )
    raise InputError(text)


class Unpacker(io.RawIOBase):
    """The unpacked bytes of a file, which may hold several frames. A damaged file is an OSError."""

    def __init__(self, packed: IO[bytes], source: str) -> None:
        self._packed = packed
        self._module = _library(source)
        self._frame: Any = None  # the decompressor of the frame that has begun and not ended
        self._unread = b""
        self._unpacked = io.BytesIO()

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        """Return the position in the packed file, which shows the progress of the reading."""
        return self._packed.tell()

    def readinto(self, buffer: Any) -> int:
        while not (size := self._unpacked.readinto(buffer)):
            block = self._unread or self._packed.read(PACKED_BLOCK_BYTES)
            self._unread = b""
            if not block and self._frame is not None:
                raise OSError(tr("it ends in the middle of the compressed data"))
            if not block:
                return 0
            self._unpacked = io.BytesIO(self._unpack(block))
        return size

    def _unpack(self, block: bytes) -> bytes:
        if self._frame is None:
            frame = self._module.ZstdDecompressor()
            self._frame = frame.decompressobj() if hasattr(frame, "decompressobj") else frame
        try:
            unpacked = self._frame.decompress(block)
        except self._module.ZstdError as error:
            raise OSError(str(error)) from error
        if self._frame.eof:
            self._unread = self._frame.unused_data
            self._frame = None
        return bytes(unpacked)
