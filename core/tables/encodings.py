"""Python's codecs for the encodings that QGIS, Qt and Windows name."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress

# Files labelled with a standard are mostly in Windows's extension of it.
WIDER = {"shift_jis": "cp932", "euc_kr": "cp949", "gb2312": "gbk", "tis-620": "cp874"}
QT_NAMES = {"apple roman": "mac_roman", "ms_kanji": "cp932", "sjis": "cp932"}


def codec_of(name: str) -> str | None:
    """Return None if Python has no such text encoding."""
    spelled = name.strip().lower()
    for guess in (
        QT_NAMES.get(spelled, spelled),
        re.sub(r"^(windows|ibm|ms|cp)[-_ ]?", "cp", spelled),
    ):
        with suppress(LookupError):
            codec = codecs.lookup(guess).name
            "".encode(codec)
            return WIDER.get(codec, codec)
    return None
