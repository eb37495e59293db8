"""Keep numpy's linear algebra library on one thread, for work on many small matrices.

OpenBLAS shares even small products among threads that wait for each other in a busy loop. That
gains nothing, and if another program uses a core, the work takes several times as long.
"""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib import import_module
from typing import Any

# The names that builds of OpenBLAS give to their functions.
FUNCTION_NAMES = ("openblas_{}", "openblas_{}64_", "scipy_openblas_{}", "scipy_openblas_{}64_")
_LOCK = threading.Lock()
_THREADS_BEFORE: list[int] = []  # one entry for each context that is open


@lru_cache(maxsize=1)
def _thread_functions() -> tuple[Any, Any] | None:
    """Return the functions that get and set the threads, or None if they cannot be reached.

    They cannot on Windows, or with another library than OpenBLAS.
    """
    with suppress(ImportError, OSError):
        library = ctypes.CDLL(import_module("numpy.linalg._umath_linalg").__file__)
        for name in FUNCTION_NAMES:
            getter, setter = name.format("get_num_threads"), name.format("set_num_threads")
            if hasattr(library, getter):
                return library[getter], library[setter]
    return None


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Use one thread in this context. The last context to close restores the earlier number."""
    if (functions := _thread_functions()) is None:
        yield
        return
    get_threads, set_threads = functions
    with _LOCK:
        _THREADS_BEFORE.append(get_threads())
        set_threads(1)
    try:
        yield
    finally:
        with _LOCK:
            set_threads(_THREADS_BEFORE.pop())
