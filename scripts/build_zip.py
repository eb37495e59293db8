"""Build the plugin ZIP: `python3 scripts/build_zip.py [FOLDER]`. It needs only Python.

The ZIP holds the plugin, and its manual with the pictures and the example script.
"""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

from checkout import ROOT

FILES = ("__init__.py", "metadata.txt", "LICENSE", "README.md")
FOLDERS = ("core", "plugin", "ui", "resources")
SUFFIXES = (".py", ".svg", ".qml", ".csv", ".csvt", ".geojson", ".model3", ".qm")
MANUAL = ("CONTRIBUTING.md", "docs/**/*.md", "docs/images/*.png", "docs/examples/*.py")


def build(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    files = [ROOT / name for name in FILES]
    files += sorted(p for name in FOLDERS for p in (ROOT / name).rglob("*") if p.suffix in SUFFIXES)
    files += sorted(page for pattern in MANUAL for page in ROOT.glob(pattern))
    contents = {file.relative_to(ROOT).as_posix(): file.read_bytes() for file in files}
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"pathsight-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in contents.items():
            entry = zipfile.ZipInfo(f"pathsight/{name}")
            entry.external_attr = 0o100644 << 16  # and a fixed date, so builds are identical
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist"))
