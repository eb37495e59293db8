"""Write files whole or not at all: into a folder beside their place, then by renaming."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from types import TracebackType

from ..common.errors import InputError
from ..common.language import tr

# What belongs to an earlier file of that name, and would be wrong beside a new one.
SIDECARS = {
    ".shp": (
        ".shp",
        ".shx",
        ".dbf",
        ".prj",
        ".cpg",
        ".qpj",
        ".qix",
        ".sbn",
        ".sbx",
        ".qml",
        "_full.csv",
    ),
    ".gpkg": (".gpkg-wal", ".gpkg-shm", ".gpkg-journal"),
    ".csv": (".csvt",),
}


class Staging:
    """A context manager. Leaving it without an error puts all staged files in place."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}
        self._targets: set[Path] = set()

    def __enter__(self) -> Staging:
        return self

    def path_for(self, target: Path) -> Path:
        """Return where to write a file. Whatever else is written beside it goes along."""
        target = target.absolute()
        if target in self._targets:
            raise InputError(tr("{}: two outputs cannot go to the same file.", target))
        if target.is_dir():
            raise InputError(tr("{}: this is a folder, so the output cannot be written.", target))
        self._targets.add(target)
        if target.parent not in self._folders:
            target.parent.mkdir(parents=True, exist_ok=True)
            self._folders[target.parent] = Path(
                tempfile.mkdtemp(prefix=".pathsight-", dir=target.parent)
            )
        return self._folders[target.parent] / target.name

    def _commit(self) -> None:
        new = [
            (file, place / file.name)
            for place, folder in self._folders.items()
            for file in folder.iterdir()
        ]
        old = {target for _, target in new}
        for target in self._targets:
            old |= {
                target.with_name(target.stem + end)
                for end in SIDECARS.get(target.suffix.lower(), ())
            }
        moves = [
            (file, self._folders[file.parent] / f"{file.name}.earlier")
            for file in sorted(old)
            if file.is_file()
        ]
        done = []
        try:
            for source, target in moves + new:
                source.rename(target)
                done.append((source, target))
        except BaseException:
            for source, target in reversed(done):
                target.rename(source)
            raise

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if error is None:
                self._commit()
        except OSError as failure:
            error = failure
        finally:
            for folder in self._folders.values():
                shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, OSError):
            raise InputError(
                tr("The outputs cannot be written, and none was changed: {}", error)
            ) from error
