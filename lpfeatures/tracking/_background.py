"""A second process, to which an object's calls are sent while this one works on.

Importing MLflow, making a store and logging to it are all Python, so a thread would only take
turns with the training. This module imports no numerical library, so that the process starts first.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, cast

from .._errors import InputError, caught_warnings, warn
from .._progress import Progress

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_SECONDS_TO_END = 10


class BackgroundProcess:
    """Calls the methods of a copy of `target` in order. Each takes the keyword `progress`."""

    def __init__(self, target: object) -> None:
        command = [sys.executable, "-P", "-c", _START, *map(str, sys.path)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._send(target)

    def _send(self, message: object) -> None:
        pipe = cast(Any, self._process.stdin)
        with suppress(OSError):  # that it has ended shows when an answer is due
            pickle.dump(message, pipe)
            pipe.flush()

    def tell(self, method: str, *arguments: Any) -> None:
        """Start a call whose result and failure are of no interest."""
        self._send((method, arguments, False))

    def ask(self, method: str, progress: Progress | None, *arguments: Any) -> Any:
        """The result of a call, once the earlier ones have ended."""
        self._send((method, arguments, True))
        while True:
            try:
                kind, value = pickle.load(cast(Any, self._process.stdout))
            except (EOFError, ValueError, pickle.UnpicklingError):
                raise InputError("The process that logs to MLflow ended early.") from None
            if kind == "result":
                return value
            if kind == "error":
                raise value
            if kind == "warning":
                warn(value)
            elif progress is not None:
                progress(*value)

    def close(self) -> None:
        """End the process, whatever it is doing."""
        self._process.terminate()
        try:
            self._process.wait(_SECONDS_TO_END)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                cast(Any, pipe).close()


def serve() -> None:
    """The other process. It ends when its input does, so it never outlives a killed parent long."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # which removes temporary files
    gc.set_threshold(100_000)  # nearly all that it allocates is modules, which stay
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(kind: str, value: object) -> None:
        pickle.dump((kind, value), answers)
        answers.flush()

    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError, SystemExit):
        target = pickle.load(sys.stdin.buffer)
        while True:
            name, arguments, awaited = pickle.load(sys.stdin.buffer)
            _call(getattr(target, name), arguments, send if awaited else lambda *_: None)
    os._exit(0)  # unloading MLflow would take a second


def _call(method: Any, arguments: tuple, send: Callable[[str, object], None]) -> None:
    with caught_warnings() as caught:
        try:
            outcome = "result", method(*arguments, progress=lambda *done: send("progress", done))
        except InputError as error:
            outcome = "error", error
    for warning in caught:
        if type(warning).__module__.startswith("lpfeatures"):
            send("warning", str(warning))
    send(*outcome)
