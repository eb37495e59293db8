"""Build the plugin ZIP: `python3 scripts/build_zip.py [FOLDER]`. It needs only Python."""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

from checkout import ROOT

FILES = ("__init__.py", "metadata.txt", "LICENSE", "README.md")
FOLDERS = ("core", "plugin", "ui", "resources")
SUFFIXES = (".py", ".svg", ".qml", ".csv", ".csvt", ".geojson", ".model3", ".qm")


def build(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    files = [ROOT / name for name in FILES]
    files += sorted(p for name in FOLDERS for p in (ROOT / name).rglob("*") if p.suffix in SUFFIXES)
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"pathsight-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for file in files:
            entry = zipfile.ZipInfo(f"pathsight/{file.relative_to(ROOT).as_posix()}")
            entry.external_attr = 0o100644 << 16  # and a fixed date, so builds are identical
            archive.writestr(entry, file.read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist"))
