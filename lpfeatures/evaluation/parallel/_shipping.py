"""Sending a function, and the network that it holds, to joblib's worker processes."""

import os
import pickle
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any
from uuid import uuid4

import numpy as np
from joblib import wrap_non_picklable_objects

_loaded: dict[str, Callable[..., Any]] = {}  # in a worker, the latest job's function


class LoadedOnce:
    """A function that each worker unpickles only for its first task.

    What a network derives from its layers is kept with it, and so serves the later tasks too.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        pickled = pickle.dumps(wrap_non_picklable_objects(function, keep_wrapper=False))
        # As an array, since joblib shares a large one through a file and does not send it again.
        self._sent = uuid4().hex, np.frombuffer(pickled, np.uint8), os.getpid()

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return _load, self._sent


def _load(job: str, pickled: np.ndarray, parent: int) -> Callable[..., Any]:
    if os.name == "posix" and os.getppid() == parent:
        _end_with(parent)
    if (function := _loaded.get(job)) is None:
        _loaded.clear()
        function = _loaded[job] = pickle.loads(pickled.tobytes())
    return function


@cache
def _end_with(parent: int) -> None:
    """A killed parent cannot stop its workers, so they watch for it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
