"""Users' own scores, features and models, from the text that names them. This runs their code."""

import hashlib
import inspect
import sys
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from .._errors import InputError, unknown


def located(given: Any, folder: Path, kind: str = "score") -> dict[str, str]:
    """Each reference as "module:function", or as "/path/file.py:function" if `folder` has the file.

    A run's config.toml then finds the function from anywhere. `kind` is for the messages.
    """
    if not (isinstance(given, Mapping) and all(isinstance(x, str) for x in given.values())):
        raise InputError(f'{kind}s must be a table such as {{ mine = "my_module:my_function" }}.')
    found = {}
    for name, text in given.items():
        module, _, function = text.rpartition(":" if ":" in text else ".")
        if not (module and function.isidentifier()):
            form = "module:Class" if kind == "model" else "module:function"
            raise InputError(f"The {kind} {name!r} is {text!r}. Give it as {form}.")
        relative = module if module.endswith(".py") else f"{module.replace('.', '/')}.py"
        file = folder / Path(relative).expanduser()
        # A package's module is imported as such, since it may import its neighbours.
        alone = file.is_file() and not file.with_name("__init__.py").exists()
        found[name] = f"{file.resolve() if alone or module.endswith('.py') else module}:{function}"
    return found


def import_named(references: Mapping[str, str], kind: str = "score") -> tuple[dict[str, Any], str]:
    """The objects that `located` found, and a digest of the files that define them."""
    functions, digest = {}, hashlib.sha256()
    for name, text in references.items():
        place, _, attribute = text.rpartition(":")
        try:
            module = _run_file(Path(place)) if place.endswith(".py") else import_module(place)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"Cannot import {place} for the {kind} {name!r}: {type(error).__name__}: {error}. "
                "Name an installed module, or a .py file."
            ) from None
        names = vars(module) | {attribute: getattr(module, attribute, None)}  # it may load lazily
        offered = {k: x for k, x in names.items() if callable(x) or hasattr(type(x), "fit")}
        if attribute not in offered:
            cause = unknown("class" if kind == "model" else "function", attribute, offered)
            raise InputError(f"The {kind} {name!r} is not in {place}. {cause}")
        functions[name] = offered[attribute]
        digest.update(f"{name}={attribute}".encode())
        with suppress(OSError, TypeError):  # a compiled module has no source
            digest.update(Path(inspect.getfile(module)).read_bytes())
    return functions, digest.hexdigest()[:16]


def _run_file(path: Path) -> ModuleType:
    """A module that is left out of `sys.modules`, so that its functions reach workers whole."""
    spec = spec_from_file_location(f"_scores_in_{path.stem}", path)
    assert spec is not None and spec.loader is not None  # so it is for every .py
    module = sys.modules[spec.name] = module_from_spec(spec)
    sys.path.append(str(path.parent))
    try:
        spec.loader.exec_module(module)
    finally:
        sys.path.remove(str(path.parent))
        del sys.modules[spec.name]
    return module


def with_functions(options: Mapping[str, Any]) -> dict[str, Any]:
    """Score options from flags, with the functions that they name."""
    if "scores" not in options:
        return dict(options)
    return {**options, "scores": import_named(located(options["scores"], Path()))[0]}
