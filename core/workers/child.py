"""What runs in a worker process: answer calls on one object until the parent goes away."""

from __future__ import annotations

import gc
import os
import queue
import threading
import traceback
from typing import IO, Any, Callable

from .messages import encode, receive


def _listen(requests: IO[bytes], calls: queue.SimpleQueue[Any]) -> None:
    try:
        while True:
            calls.put(receive(requests))
    finally:
        os._exit(0)  # also in the middle of a call: no worker outlives its parent


def serve(factory: Callable[[], Any]) -> None:
    # On Windows, a thread that waits on descriptor 0 blocks the import of scipy.optimize.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # HiGHS may print
    gc.disable()  # the searches make millions of tuples and no cycles
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    servant = factory()
    while True:
        method, arguments = calls.get()
        try:
            reply = {"result": getattr(servant, method)(**arguments)}
        except Exception:
            reply = {"error": traceback.format_exc(limit=-1)}
        replies.write(encode(reply))
        replies.flush()
