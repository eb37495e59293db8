"""The parent's end of one worker, which runs in another process or in this one.

Both classes have the same three methods: `send` starts a call on the worker's handler object,
`reply` waits for the answer, and `close` ends the worker.
"""

from __future__ import annotations

import queue
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..common.language import tr
from ..common.progress import Progress
from .interpreter import start
from .messages import encode, receive

# The child loads `core` from its folder under a fixed name, so the plugin's folder may have any
# name, and neither the plugin's root nor the caller's script is imported again.
BOOTSTRAP = """from importlib import import_module, util
spec = util.spec_from_file_location("pathsight_core", {init!a})
sys.modules[spec.name] = util.module_from_spec(spec)
handler_class = getattr(import_module("pathsight_core.{module}"), "{name}")
import_module("pathsight_core.workers.child").serve(handler_class)
"""


class LocalWorker:
    """A worker in the calling process, which does the work when `reply` is called.

    It cannot be ended from outside, so its handler gets `progress` to check for a cancel.
    """

    def __init__(self, handler_class: type, progress: Progress) -> None:
        self._handler = handler_class()
        self._handler.progress = progress

    def send(self, method: str, arguments: dict[str, Any]) -> None:
        self._call = method, arguments

    def reply(self, seconds: float) -> dict[str, Any] | None:
        return {"result": self.call(*self._call)}

    def call(self, method: str, arguments: dict[str, Any]) -> Any:
        return getattr(self._handler, method)(**arguments)

    def close(self) -> None:
        """Do nothing, because nothing runs between calls."""


class ProcessWorker:
    """A worker in a child process.

    A thread does the blocking input and output, so the caller can always react to a cancel.
    """

    def __init__(self, handler_class: type, interpreter: Path) -> None:
        core = __name__.rsplit(".", 2)[0]
        code = BOOTSTRAP.format(
            init=str(Path(__file__).resolve().parents[1] / "__init__.py"),
            module=handler_class.__module__[len(core) + 1 :],
            name=handler_class.__name__,
        )
        self.process = start(interpreter, code)
        self._requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        pipes = (self.process.stdin, self.process.stdout)
        self._thread = threading.Thread(target=self._relay, args=pipes, daemon=True)
        self._thread.start()

    def _relay(self, stdin: Any, stdout: Any) -> None:
        """Pass each request to the process and queue its reply, until the worker closes or dies."""
        try:
            for request in iter(self._requests.get, None):
                stdin.write(encode(request))
                stdin.flush()
                self._replies.put(receive(stdout))
        except (OSError, EOFError, ValueError):
            self._replies.put({"error": tr("its process ended")})
        finally:
            for pipe in (stdin, stdout):
                with suppress(OSError):
                    pipe.close()

    def send(self, method: str, arguments: dict[str, Any]) -> None:
        self._requests.put([method, arguments])

    def reply(self, seconds: float) -> dict[str, Any] | None:
        """Return a dict with a `result` or an `error`, or None if no reply came in `seconds`."""
        try:
            return self._replies.get(timeout=seconds)
        except queue.Empty:
            return None

    def close(self) -> None:
        self._requests.put(None)
        self.process.kill()
        self.process.wait()
        self._thread.join(timeout=0.5)
