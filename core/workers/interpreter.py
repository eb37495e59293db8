"""Find and start a Python interpreter for worker processes.

Inside QGIS, `sys.executable` may be QGIS itself. So the usual places of the installation are
searched, and each interpreter there is tested before it is used.
"""

from __future__ import annotations

import json
import os
import subprocess  # nosec B404  # only ever starts this installation's own Python
import sys
from functools import lru_cache
from pathlib import Path
from typing import Any

# The time that an interpreter has to run the test below. On a cold, busy machine with a virus
# scanner, the first import of numpy and scipy can take most of it.
PROBE_SECONDS = 60
PROBE = "import numpy, scipy.sparse; print(*sys.version_info[:2])"


def candidates(platform: str, executable: str, prefix: str) -> list[Path]:
    """List the interpreters of an installation, the most likely first, and never QGIS itself."""
    program, root = Path(executable), Path(prefix)
    version = f"python{sys.version_info[0]}.{sys.version_info[1]}"
    paths = [program] if program.name.lower().startswith("python") else []
    if platform == "win32":
        paths += [root / "pythonw.exe", root / "python.exe"]
    elif platform == "darwin":
        bundles = [folder for folder in program.parents if folder.name == "Contents"]
        for bundle in bundles:
            paths += [bundle / "MacOS" / "python", bundle / "MacOS" / "bin" / "python3"]
    if platform != "win32":
        paths += [root / "bin" / version, root / "bin" / "python3"]
    return [path for path in dict.fromkeys(paths) if path.is_file()]


def start(interpreter: Path, code: str) -> subprocess.Popen[bytes]:
    """Run `code` with this process's module path, with pipes for input and output."""
    preamble = "import json, os, sys; sys.path[:] = json.loads(os.environ['PATHSIGHT_PATH']); "
    environment = dict(os.environ, OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    environment["PATHSIGHT_PATH"] = json.dumps([str(entry) for entry in sys.path if entry])
    # No console window on Windows; elsewhere, Ctrl+C reaches the parent alone.
    detached: dict[str, Any] = {"start_new_session": True}
    if os.name == "nt":
        detached = {"creationflags": getattr(subprocess, "CREATE_NO_WINDOW", 0)}
    return subprocess.Popen(  # nosec B603  # a fixed argument list, no shell, no user input
        [str(interpreter), "-c", preamble + code],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
        cwd=Path(__file__).parent,
        **detached,
    )


def works(interpreter: Path, seconds: float = PROBE_SECONDS) -> bool:
    """Tell whether an interpreter has this Python's version and imports numpy and scipy in time."""
    try:
        with start(interpreter, PROBE) as process:
            try:
                answer = process.communicate(timeout=seconds)[0]
            finally:
                process.kill()
    except (OSError, subprocess.TimeoutExpired):
        return False
    return answer.split()[-2:] == [b"%d" % part for part in sys.version_info[:2]]


@lru_cache(maxsize=1)
def find_interpreter() -> Path | None:
    """Return the first interpreter that passes the test, or None. The answer is cached."""
    paths = candidates(sys.platform, sys.executable or "", sys.exec_prefix)
    return next((path for path in paths if works(path)), None)
