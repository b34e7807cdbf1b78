"""Sharing tasks between this process and workers.

`joblib.Parallel` would leave this process idle, with all its libraries loaded, while as many new
ones as there are cores load theirs. So this uses joblib's pool of processes directly.
"""

import gc
import os
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import cache
from queue import SimpleQueue
from typing import Any, TypeVar

from joblib import parallel_config
from joblib.externals.loky import ProcessPoolExecutor
from threadpoolctl import ThreadpoolController

T = TypeVar("T")
R = TypeVar("R")

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def shared_out(
    function: Callable[[T], R], pickled: bytes, tasks: Sequence[T], workers: int, threads: int
) -> Generator[R, None, None]:
    """The function's result for each task, as it finishes. `tasks` has the longest first.

    Workers take from the front and this process from the back. So a worker's result waits, to be
    passed on and saved, only for a task that is shorter than its own.
    """
    limits = dict.fromkeys(_THREAD_VARIABLES, str(threads))
    pool = ProcessPoolExecutor(workers, initializer=_start, initargs=(os.getpid(),), env=limits)
    waiting, left = deque(tasks), len(tasks)
    finished: SimpleQueue[Future[R]] = SimpleQueue()

    def send(task: T) -> Future[R]:
        try:
            return pool.submit(_in_worker, pickled, task)
        except RuntimeError as error:  # the pool is broken, or closed
            failed: Future[R] = Future()
            failed.set_exception(error)
            return failed

    def feed(future: Future[R]) -> None:
        rest = _emptying(waiting.popleft)
        while future.exception() is None and (task := next(rest, None)) is not None:
            finished.put(future)
            future = send(task)
        finished.put(future)

    try:
        for first in [send(waiting.popleft()) for _ in range(workers)]:
            threading.Thread(target=feed, args=(first,), daemon=True).start()
        openmp = ThreadpoolController().select(user_api="openmp")
        for task in _emptying(waiting.pop):
            with openmp.limit(limits=threads):
                result = _call(function, task)
            yield result
            left -= 1
            while not finished.empty():
                yield finished.get().result()
                left -= 1
        while left:
            yield finished.get().result()
            left -= 1
    finally:
        waiting.clear()
        pool.shutdown(kill_workers=left > 0)


def _emptying(take: Callable[[], T]) -> Iterator[T]:
    """Another thread may take the last item, so to ask first would not do."""
    with suppress(IndexError):
        while True:
            yield take()


def _call(function: Callable[[T], R], task: T) -> R:
    with parallel_config("threading"):  # or a user's `n_jobs=-1` starts a pool in every process
        return function(task)


def _in_worker(pickled: bytes, task: Any) -> Any:
    return _call(_loaded(pickled), task)


@cache
def _loaded(pickled: bytes) -> Any:
    """Once in a worker, so that what a network derives from its layers outlasts one task."""
    function = pickle.loads(pickled)
    gc.freeze()  # the libraries, which stay
    gc.enable()
    return function


def _start(parent: int) -> None:
    gc.disable()  # until the libraries are loaded
    if os.name == "posix":  # elsewhere a launcher may stand between the two
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A killed parent cannot stop its workers, so they watch for it."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
