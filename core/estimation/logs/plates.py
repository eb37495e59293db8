"""Turn plates into vehicle numbers.

Spellings that differ only in case, punctuation or the script of their digits get one number. A word
that cameras write for an unread plate, such as NOREAD, gets `NO_PLATE`. Misread characters are
mended later, in `trips/look_alikes.py`.
"""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from ...common.arrays import Ints
from ...common.language import tr
from ...common.progress import Progress
from ...tables.ids import id_texts
from ...tables.moments import ascii_digits
from .cells import Cells

NO_PLATE = -1
# What cameras write for a plate that they could not read, without its punctuation.
STAND_INS = re.compile(
    r"0{4,}|X{3,}|F{10,}|[?*]*|NA|NAN|NULL|NONE|NIL|EMPTY|BLANK|ERROR|INVALID|MISSING|UNKNOWN|UNK"
    r"|(NO|NOT|UN|NON)(READ|READABLE|PLATE|TAG|MATCH|FOUND|DETECTED|RECOGNI[SZ]ED|LP|LU|LUE)"
    r"|UNBEKANNT|UNLESBAR|NICHT(ERKANNT|LESBAR)|(KEIN|OHNE)KENNZEICHEN|ONBEKEND|GEENKENTEKEN"
    r"|INCONNUE?|ILLISIBLE|SANSPLAQUE|DESCONOCID[AO]|DESCONHECID[AO]|(SIN|SEM)(PLACA|MATR[IÍ]CULA)"
    r"|NOLE[IÍ]D[AO]|IL[EL]+G[IÍ](BLE|VEL)|SCONOSCIUT[AO]|NONLETTA|NIEZNAN[AY]|BRAK|OKUNAMADI|PLAKASIZ"
    r"|НЕРАСПОЗНАНО?|БЕЗНОМЕРА|НЕИЗВЕСТНО|未[识識][别別]|[无無](车|車|号)?牌[车車]?|[无無]法[识識][别別]|未知"
    r"|不明|認識不可|미인식|인식불가|ناخوانا|نامشخص|غیرمعروف"
)
# An id that a spreadsheet took for a number, and rounded to fewer digits than it had.
ROUNDED = re.compile(r"\d(?:[.,](\d+))?E\+(\d\d+)", re.I)
MOST_ROUNDED = 0.1  # of the reads; with more, the log is refused
GAP = re.compile(r"[^\w?*]+|_+")  # ? and * stand for characters that were not read


def _pieces(text: str, encoding_guessed: bool) -> list[str]:
    """Split a plate at its punctuation. If the encoding is a guess, only ASCII is trusted."""
    if text.isascii():
        return [text.upper()] if text.isalnum() else GAP.split(text.upper())
    if encoding_guessed:  # any other byte may be a part of a character
        return re.split(r"[ .-]+", text)
    text = ascii_digits(text).upper().translate({0x64A: 0x6CC, 0x643: 0x6A9})  # Arabic for Persian
    kept = (c if unicodedata.category(c)[0] in "LMN" or c in "?*" else " " for c in text)
    return "".join(kept).split()


def _is_rounded(text: str) -> bool:
    found = ROUNDED.fullmatch(text)
    return bool(found and len(found[1] or "") < int(found[2]))


def _without_rounded(texts: list[str], cells: Cells, progress: Progress) -> list[str]:
    """Empty the ids that a spreadsheet has rounded, since different vehicles share them."""
    table = cells.table
    cause = tr(
        "a spreadsheet has rounded the vehicle ids, so different vehicles have the same id. Use "
        "the original file, or import the column as text."
    )
    # A spreadsheet keeps 15 digits, and writes zeros for the others.
    if len(texts) > 20 and all(
        len(t) > 15 and t.isdigit() and not t[15:].strip("0") for t in texts
    ):
        raise table.error(0, cause)
    if "+" not in "".join(texts):
        return texts
    is_rounded = np.array(list(map(_is_rounded, texts)))
    if is_rounded[cells.which].mean() > MOST_ROUNDED:
        raise table.error(int(is_rounded.argmax()), cause)
    if is_rounded.any():
        text = tr("a spreadsheet has rounded some vehicle ids, so they count as not read.")
        progress.fault(str(table.error(int(is_rounded.argmax()), text)))
    return ["" if rounded else text for text, rounded in zip(texts, is_rounded)]


class Plates:
    """Numbers the plates of all files of a survey."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._cuts: dict[str, int] = {}  # where a plate has had punctuation, as bits

    @property
    def texts(self) -> list[str]:
        """The plate of each vehicle number."""
        return list(self._numbers)

    def _number(self, text: str, encoding_guessed: bool) -> int:
        pieces = list(filter(None, _pieces(text, encoding_guessed)))
        key = "".join(pieces)
        cuts = 0
        place = 0
        if STAND_INS.fullmatch(key):
            return NO_PLATE
        for piece in pieces[:-1]:
            place += len(piece)
            cuts |= 1 << place
        if cuts:
            # Punctuation may be left out, but not moved: B-AB 12 is not BA-B 12, nor 1.23 12.3.
            known = self._cuts.setdefault(key, cuts)
            if known | cuts not in (known, cuts):
                key = " ".join(pieces)
        return self._numbers.setdefault(key, len(self._numbers))

    def number(self, cells: Cells, encoding_guessed: bool, progress: Progress) -> Ints:
        """Return each row's vehicle, or NO_PLATE."""
        texts = id_texts(cells.table, "")
        if encoding_guessed:
            raw = cells.table.columns[""]
            texts = [text if cell.isascii() else cell for text, cell in zip(texts, raw)]
        texts = _without_rounded(texts, cells, progress)
        for index in (at for at, text in enumerate(texts) if "\ufffd" in text):
            cause = tr("a plate has lost characters, since it was read in the wrong encoding.")
            raise cells.table.error(index, cause)
        return np.array([self._number(text, encoding_guessed) for text in texts], np.int32)[
            cells.which
        ]
