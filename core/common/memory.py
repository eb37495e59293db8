"""Find how much memory a run can have at most, so that a larger input is refused at the start."""

from __future__ import annotations

import ctypes
import math
import os
import sys
from functools import lru_cache


@lru_cache(maxsize=1)
def _installed_bytes() -> float:
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong(0)
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return kilobytes.value * 1024 or math.inf
    try:
        size = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (ValueError, OSError):
        return math.inf
    return size if size > 0 else math.inf


def most_bytes() -> float:
    """Return the computer's memory, or the limit of this process if that is lower.

    Return infinity if neither is known.
    """
    if sys.platform == "win32":
        return _installed_bytes()
    import resource

    allowed = resource.getrlimit(resource.RLIMIT_AS)[0]
    return min(_installed_bytes(), allowed if allowed > 0 else math.inf)
