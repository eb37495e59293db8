"""One worker as its parent sees it: in another process, or in this one as a fallback."""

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
servant = getattr(import_module("pathsight_core.{module}"), "{name}")
import_module("pathsight_core.workers.child").serve(servant)
"""


class LocalWorker:
    """Does the work when its answer is asked for. Its servant gets the `progress` to heed."""

    def __init__(self, servant: type, progress: Progress) -> None:
        self._servant = servant()
        self._servant.progress = progress

    def send(self, method: str, arguments: dict[str, Any]) -> None:
        self._call = method, arguments

    def reply(self, seconds: float) -> dict[str, Any] | None:
        method, arguments = self._call
        return {"result": getattr(self._servant, method)(**arguments)}

    def close(self) -> None:
        """Nothing runs between calls."""


class ProcessWorker:
    """A thread does the blocking input and output, so the caller can always be cancelled."""

    def __init__(self, servant: type, interpreter: Path) -> None:
        core = __name__.rsplit(".", 2)[0]
        code = BOOTSTRAP.format(
            init=str(Path(__file__).resolve().parents[1] / "__init__.py"),
            module=servant.__module__[len(core) + 1 :],
            name=servant.__name__,
        )
        self.process = start(interpreter, code)
        self._requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        pipes = (self.process.stdin, self.process.stdout)
        self._thread = threading.Thread(target=self._relay, args=pipes, daemon=True)
        self._thread.start()

    def _relay(self, stdin: Any, stdout: Any) -> None:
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
        """Return a `result` or an `error`, or None if neither came in time."""
        try:
            return self._replies.get(timeout=seconds)
        except queue.Empty:
            return None

    def close(self) -> None:
        self._requests.put(None)
        self.process.kill()
        self.process.wait()
        self._thread.join(timeout=0.5)
