"""The options for reading text."""

from __future__ import annotations

from dataclasses import dataclass

from ..common.language import later
from ..common.settings import option


@dataclass(frozen=True)
class TextSettings:
    encoding: str | None = option(
        later("Encoding"),
        later("Such as cp1251, for text files that are neither UTF-8, UTF-16 nor Windows-1252."),
        str,
        None,
    )
    decimal: str = option(
        later("Decimal mark"),
        later("For numbers such as 1,234 that read either way."),
        {"auto": later("Automatic"), "point": later("Point"), "comma": later("Comma")},
        "auto",
    )
