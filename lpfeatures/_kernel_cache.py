"""numba's cache on disk, kept fresh, and harmless when it is damaged or cannot be written.

numba compiles a kernel's helpers and constants into it, but checks only the kernel's own file for
changes. It names the cache's files after the kernel, so a digest of all that the kernel uses is
added to that name.
"""

import hashlib
import inspect
import secrets
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import njit
from numba.core.errors import NumbaError
from numba.extending import is_jitted

_PYTHON = "py{}{}".format(*sys.version_info)  # as in the names of the cache's files


def cached_kernel(function: Callable[..., Any]) -> Any:
    """The numba dispatcher of `function`. Its cache is opened when it is first needed."""
    dispatcher = njit(function, nogil=True)
    if is_jitted(dispatcher):  # which it is not under NUMBA_DISABLE_JIT
        dispatcher.compile = _CachedCompiler(dispatcher)  # type: ignore[method-assign,assignment]
    return dispatcher


class _CachedCompiler:
    """Stands in for a dispatcher's `compile`, which numba calls for each new signature."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher, self._compile = dispatcher, dispatcher.compile
        self._digest, self._lock = "", threading.Lock()

    def __call__(self, signature: Any) -> Any:
        with self._lock:
            if not self._digest:  # not earlier, since a helper may be defined below its kernel
                self._open(_digest(self._dispatcher.py_func))
        try:
            return self._compile(signature)
        except (NumbaError, MemoryError):
            raise
        except Exception:  # a damaged file can raise almost anything as it is unpickled
            with self._lock:
                if not self._remove_files():
                    self._open(secrets.token_hex(8))
        # If it was the write that failed, the kernel is compiled by now, and this only returns it.
        count = len(self._dispatcher.signatures)
        try:
            return self._compile(signature)
        except OSError:
            if len(self._dispatcher.signatures) == count:
                raise
            return self._compile(signature)

    def _open(self, digest: str) -> None:
        function, self._digest = self._dispatcher.py_func, digest
        name = function.__qualname__
        function.__qualname__ = f"{name}-{digest}"
        try:
            with suppress(RuntimeError, OSError):  # no folder is writable
                self._dispatcher.enable_caching()
        finally:
            function.__qualname__ = name
        self._remove_files(keep=digest)

    def _remove_files(self, keep: str | None = None) -> bool:
        """Remove the kernel's files, except those of the digest `keep`. False if one remains."""
        function, folder = self._dispatcher.py_func, self._dispatcher.stats.cache_path
        pattern = f"{Path(function.__code__.co_filename).stem}.{function.__qualname__}-*.{_PYTHON}*"
        try:
            for path in Path(folder).glob(pattern) if folder else ():
                if keep is None or keep not in path.name:
                    path.unlink(missing_ok=True)
        except OSError:
            return False
        return True


def _digest(kernel: FunctionType) -> str:
    """Of the code and constants that `kernel` reaches within its package, as they were imported."""
    package = kernel.__module__.partition(".")[0]
    digest, seen, waiting = hashlib.sha256(), {kernel}, [kernel]
    while waiting:
        function = waiting.pop()
        digest.update(_text(function.__code__).encode())
        for value in _used_by(function, package):
            helper = _function_of(value)
            if helper is None:
                digest.update(_text(value).encode())
            elif helper.__module__.partition(".")[0] == package:
                # A plain function may be compiled from an `overload` elsewhere in its module.
                overloaded = helper is value and helper.__module__ != function.__module__
                for found in _module_functions(helper) if overloaded else [helper]:
                    if found not in seen:
                        seen.add(found)
                        waiting.append(found)
    return digest.hexdigest()[:16]


def _used_by(function: FunctionType, package: str) -> Iterator[Any]:
    names = _names(function.__code__)
    yield from function.__defaults__ or ()
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    for value in (function.__globals__.get(name) for name in names):
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package:
            yield from (vars(value).get(name) for name in names)
        else:
            yield value


def _names(code: CodeType) -> list[str]:
    inner = (x for x in code.co_consts if isinstance(x, CodeType))
    return [*code.co_names, *(name for x in inner for name in _names(x))]


def _function_of(value: Any) -> FunctionType | None:
    """A function itself, or that of a kernel or an intrinsic."""
    function = inspect.unwrap(value) if callable(value) else None
    return function if isinstance(function, FunctionType) else None


def _module_functions(helper: FunctionType) -> list[FunctionType]:
    functions = (_function_of(value) for value in list(helper.__globals__.values()))
    return [helper, *(x for x in functions if x and x.__module__ == helper.__module__)]


def _text(value: Any) -> str:
    """Code or a constant as text that is the same in every process. Anything else is empty."""
    if isinstance(value, CodeType):
        return _text((value.co_code, value.co_consts, value.co_names, value.co_varnames))
    if isinstance(value, tuple):
        return repr([_text(item) for item in value])
    if isinstance(value, frozenset):
        return repr(sorted(map(_text, value)))
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.shape, value.tobytes()))
    constants = (int, float, complex, str, bytes, type, np.generic, np.dtype)
    return repr(value) if isinstance(value, constants) else ""
