"""Seeds, threads and compiled kernels: what keeps results equal on any number of cores."""

import os
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from numbers import Integral
from typing import Any, TypeVar

import joblib
import numpy as np
from threadpoolctl import ThreadpoolController

from ._errors import InputError, check_count

T = TypeVar("T")
R = TypeVar("R")

Seed = int | np.random.Generator | np.random.RandomState | None


def as_seed(random_state: Seed) -> int:
    """One integer from any of scikit-learn's and NumPy's ways to give a seed."""
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return int(np.random.default_rng(random_state).integers(2**31))
    return check_count("The seed (random_state)", random_state, 0)


@cache
def _cores() -> int:
    return int(joblib.cpu_count())


def core_count(n_jobs: int | None) -> int:
    """The cores that `n_jobs` stands for: -1 is all, and -2 all but one.

    None is all too, except inside a joblib or Dask worker, where it is the worker's share:
    both announce that share in OMP_NUM_THREADS.
    """
    if n_jobs is None:
        share = os.environ.get("OMP_NUM_THREADS", "")
        return min(_cores(), max(1, int(share))) if share.isdecimal() else _cores()
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(f"n_jobs must be a number of cores, or -1 for all, not {n_jobs!r}.")
    return int(n_jobs) if n_jobs > 0 else max(1, _cores() + 1 + int(n_jobs))


def thread_map(function: Callable[[T], R], items: Iterable[T], threads: int) -> list[R]:
    """Apply `function` to each item on up to `threads` threads, keeping the order."""
    items = list(items)
    if threads == 1 or len(items) < 2:
        return [function(item) for item in items]
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(function, items))
    finally:
        pool.shutdown(cancel_futures=True)


class Memo:
    """Values computed once, even when several threads ask at the same time."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, threading.Lock] = {}

    def __call__(self, key: Hashable, compute: Callable[[], R]) -> R:
        if key not in self._values:
            with self._locks.setdefault(key, threading.Lock()):
                if key not in self._values:
                    self._values[key] = compute()
        return self._values[key]


def kernel(function: Callable[..., R]) -> Callable[..., R]:
    """Compile with numba, cached on disk where some folder is writable.

    Kernels release the GIL and run in parallel through `thread_map`. numba's own
    ``parallel=True`` is avoided: depending on the threading layer that it finds, it aborts
    when called from two threads, or after a fork.
    """
    from ._kernel_cache import cached_kernel  # which loads numba

    return cached_kernel(function)


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)

    return ThreadpoolController().select(user_api="blas")


_blas_lock = threading.Lock()
_blas_limit = ExitStack()
_blas_users = 0


@contextmanager
def serial_blas() -> Iterator[None]:
    """Hold BLAS at one thread, since its rounding depends on how many it has.

    The limit is process-wide, so it is lifted only when the last thread leaves.
    """
    global _blas_users
    with _blas_lock:
        if _blas_users == 0:
            _blas_limit.enter_context(_blas().limit(limits=1))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if _blas_users == 0:
                _blas_limit.close()
