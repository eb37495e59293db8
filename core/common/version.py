"""The release number. It stands only in `metadata.txt`, where QGIS reads it too."""

from configparser import ConfigParser
from pathlib import Path

_metadata = ConfigParser(interpolation=None)
_metadata.read(Path(__file__).resolve().parents[2] / "metadata.txt", encoding="utf-8")
VERSION = _metadata["general"]["version"]
