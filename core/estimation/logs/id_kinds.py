"""Tell from their form whether a log's ids are number plates, devices, or neither for certain.

A camera sees nearly every vehicle, and a tag reader only those with a device. So the kind decides
whether counts may scale the flows up (`counts/scaling.py`).
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...common.plate_guard import bare

PLATES, DEVICES, OTHER_IDS = "plates", "devices", "other"
MOST = 0.9  # of the ids must have the form
ADDRESS = re.compile(r"[0-9A-F]{2}([:-][0-9A-F]{2}){4,7}|[0-9A-F]{4}(\.[0-9A-F]{4}){2}", re.I)
DEVICE_NAME = re.compile(
    r"(?i)(^|[\W_])(mac|tags?|epc|obu|bt|rfid)($|[\W_]|id|addr|n[ou])|bluetooth|wi-?fi|transponder|device"
)
HASH_NAME = re.compile("(?i)hash|anon|pseudo|sha|md5")
PLATE_NAME = re.compile(
    "(?i)plate|licen[cs]e|vr[mn]|regist|kennzeichen|kenteken|plaque|immatric|matr[ií]c|placa|targa|plaka"
)
PLATE = re.compile(r"(?=.*\d)(?=.*\D).{5,11}")
TAG = re.compile(r"\d{7,20}|[0-9A-F]{12}|[0-9A-F]{24}")  # a number, an address or an EPC


def id_kind(column: str, texts: Sequence[str]) -> str:
    """Return the kind of some ids, as they are written in the column with this name."""
    keys = [key for key in map(bare, texts) if key]

    def mostly(form: re.Pattern[str] | str, cells: Sequence[str]) -> bool:
        return bool(keys) and sum(bool(re.fullmatch(form, cell)) for cell in cells) >= MOST * len(
            keys
        )

    if mostly(ADDRESS, texts):
        return DEVICES
    if HASH_NAME.search(column):
        return OTHER_IDS
    if DEVICE_NAME.search(column):
        return DEVICES if mostly(TAG, keys) else OTHER_IDS
    if PLATE_NAME.search(column) and mostly(r"\d{5,8}", keys) and max(keys) > "5":
        return PLATES  # Some countries have plates of digits alone.
    # Running numbers, such as V0001, share their letters. Short hashes have only the letters A to
    # F.
    letters = {re.sub(r"\d", "", key) for key in keys}
    is_varied = len(letters) > min(len(keys) / 10, 20) and not mostly("[0-9A-F]+", keys)
    is_varied |= not "".join(letters).isascii()  # No hash has letters of other scripts.
    return PLATES if mostly(PLATE, keys) and is_varied else OTHER_IDS
