"""Users' own functions: checking their names, and pickling them so that they load anywhere."""

import pickle
import re
import sys
import sysconfig
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from ._errors import InputError

# A function's name becomes part of column names, MLflow keys and file names.
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*")
_LONGEST = 60
# cloudpickle keeps one list of modules for the whole process. A model's own functions nest in it.
_registry_lock = threading.RLock()


def check_functions(option: str, kind: str, given: Any, call: str) -> None:
    """Raise unless `given` is None, or maps usable names to functions. `call` shows their form."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{option} must be a dict such as {{'mine': function}}, not {given!r}.")
    for name, function in (given or {}).items():
        if not (isinstance(name, str) and len(name) <= _LONGEST and _NAME.fullmatch(name)):
            raise InputError(
                f"The {kind} {name!r} needs another name: a letter, then letters, digits and "
                f"single underscores, {_LONGEST} at most."
            )
        if not callable(function):
            raise InputError(f"The {kind} {name!r} is {function!r}. Give a function {call}.")


def portable(given: Any) -> Any:
    """A dict of functions or estimators, in a form that `pickle` takes and loads as it was.

    Lambdas are stored with their code. So is whatever comes from a module that is not installed,
    such as a file beside the user's script, for the case that the module cannot be imported later.
    """
    if not isinstance(given, Mapping):
        return given
    return {name: _Portable(value) for name, value in given.items()}


class _Portable:
    def __init__(self, value: Any) -> None:
        self._value = value

    def __call__(self, *arguments: Any) -> Any:
        """`copy.copy` takes an estimator's state without pickling it."""
        return self._value(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        with _registry_lock:
            by_name, with_code = cloudpickle.dumps(self._value), None
            registered = cloudpickle.list_registry_pickle_by_value()
            modules = [x for x in _local_modules() if x.__name__ not in registered]
            try:
                for module in modules:
                    cloudpickle.register_pickle_by_value(module)
                # A module's globals may hold what cannot be pickled, such as a connection.
                with suppress(Exception):
                    with_code = cloudpickle.dumps(self._value)
            finally:
                for module in modules:
                    with suppress(ValueError):
                        cloudpickle.unregister_pickle_by_value(module)
        return restored, (by_name, None if with_code == by_name else with_code)


def restored(by_name: bytes, with_code: bytes | None) -> Any:
    """Pickles name this function, so it keeps its name and its module."""
    try:
        return pickle.loads(by_name)
    except (ImportError, AttributeError):
        if with_code is None:
            raise
        return pickle.loads(with_code)


def _local_modules() -> list[ModuleType]:
    """The imported Python files that belong neither to an installed library nor to this one."""
    libraries = (sysconfig.get_path("stdlib"), str(Path(__file__).parent))
    local = []
    for name, module in list(sys.modules.items()):
        known = vars(module) if type(module) is ModuleType else {}
        file = str(known.get("__file__"))
        installed = file.startswith(libraries) or "-packages" in file
        if file.endswith(".py") and not installed and known.get("__name__") == name:
            local.append(module)
    return local
