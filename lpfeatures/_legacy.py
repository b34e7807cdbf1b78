"""What keeps the pickles of earlier releases loading. tests/release holds samples of them.

A pickle names each class by its private module. When such a class moves, enter it in `MOVED`.
"""

import inspect
import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# For each module that is gone: its pickled classes, and the module and name that each has now.
MOVED = {
    "evaluation._cuts": {"Window": "sampling._windows.Window"},
    "features._attributes": {
        "AttributeFeatures": "features._attribute_transformer.AttributeFeatures"
    },
    "features._direction": {"DirectionFeatures": "features._family_transformers.DirectionFeatures"},
    "features._extra": {"ExtraFeatures": "features._family_transformers.ExtraFeatures"},
    "features._temporal": {"TemporalFeatures": "features._family_transformers.TemporalFeatures"},
    "features._weights": {"WeightFeatures": "features._family_transformers.WeightFeatures"},
    "ranking._fitted": {"Fitted": "ranking.storage._earlier.PickledFit"},
    "ranking._forecast_task": {"FutureLinks": "ranking.forecast._task.FutureLinks"},
    "ranking._missing": {x: f"ranking.missing._task.{x}" for x in ("MissingLinks", "NewNodes")},
    "ranking._model": {"Model": "ranking.storage._earlier.PickledModel"},
}


class _MovedModules:
    """An import hook that stands in for the modules of `MOVED`."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package != __package__ or module not in MOVED:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes the empty module."""

    def exec_module(self, module: ModuleType) -> None:
        for name, place in MOVED[module.__name__.partition(".")[2]].items():
            home, _, now = place.rpartition(".")
            setattr(module, name, getattr(import_module(f"{__package__}.{home}"), now))


def serve_moved_modules() -> None:
    """Let the old names be imported. The hook comes first, so no stale file can answer."""
    sys.meta_path.insert(0, _MovedModules())


def upgraded(instance: object, state: Mapping[str, Any]) -> dict[str, Any]:
    """For `__setstate__`: the state, with the default of each parameter that it lacks."""
    parameters = inspect.signature(type(instance)).parameters.values()
    return {x.name: x.default for x in parameters if x.default is not x.empty} | dict(state)
