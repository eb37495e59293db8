"""Hidden folders beside the outputs, in which a run writes its files before they go into place.

A run holds a lock on its folder for as long as it lives. A folder that can be locked was therefore
left by a run that was killed, and the next run removes it.
"""

from __future__ import annotations

import secrets
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO

PREFIX = ".pathsight-"
LOCK = ".lock"
EARLIER = ".earlier"


def _lock(folder: Path) -> IO[bytes]:
    """Lock a folder, and return the open file that holds the lock.

    Raise BlockingIOError if a live run holds it. A lock ends when its file is closed or its process
    ends.
    """
    file = (folder / LOCK).open("ab")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        file.close()
        raise BlockingIOError from None
    except OSError:  # a file system with no locks
        return file
    return file


def _remove_abandoned(place: Path) -> None:
    """Remove the scratch folders that killed runs left in `place`.

    Release 1.0 used no lock file, and moved earlier outputs into the folder. Those are put back.
    """
    for folder in place.glob(PREFIX + "*"):
        with suppress(OSError):
            moved = [] if (folder / LOCK).exists() else list(folder.glob("*" + EARLIER))
            _lock(folder).close()
            for file in moved:
                if not (place / file.stem).exists():
                    file.rename(place / file.stem)
            shutil.rmtree(folder)


class Scratch:
    """A new, locked scratch folder inside the folder `place`."""

    def __init__(self, place: Path) -> None:
        place.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(place)
        # `mkdtemp` would make the folder private, and on Windows the files moved out of it too.
        self.folder = place / f"{PREFIX}{secrets.token_hex(4)}"
        self.folder.mkdir()
        self._lock = _lock(self.folder)

    def files(self) -> list[Path]:
        return sorted(file for file in self.folder.iterdir() if file.name != LOCK)

    def remove(self) -> None:
        self._lock.close()
        shutil.rmtree(self.folder, ignore_errors=True)
