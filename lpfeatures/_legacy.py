"""What keeps the pickles of earlier releases loading: they name private classes, and lack newer
attributes. tests/release holds samples of them.
"""

import inspect
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

# A class as old pickles name it, and the module that holds it now. Its old module ends with
# ``__getattr__ = moved_from(__name__)``.
MOVED: dict[str, str] = {}

# By class, the attributes that old pickles lack and that are no parameter of `__init__`.
ADDED: dict[str, dict[str, Any]] = {}

# Earlier versions that gave the same figures, so that their half-finished runs can be resumed.
RESUMABLE = ("0.1.0",)


def moved_from(module: str) -> Callable[[str], Any]:
    """A module's `__getattr__`, which finds the classes that have left it."""

    def find(name: str) -> Any:
        if (home := MOVED.get(f"{module}.{name}")) is None:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(home), name)

    return find


def upgraded(instance: object, state: Mapping[str, Any]) -> dict[str, Any]:
    """For `__setstate__`: the state, with the default of whatever was added since it was stored."""
    parameters = inspect.signature(type(instance)).parameters.values()
    defaults = {x.name: x.default for x in parameters if x.default is not x.empty}
    for base in reversed(type(instance).__mro__):
        defaults |= ADDED.get(base.__name__, {})
    return defaults | dict(state)
