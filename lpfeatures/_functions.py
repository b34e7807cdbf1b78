"""Users' own functions, in a form that can be pickled."""

from collections.abc import Mapping
from typing import Any


def portable(given: Any) -> Any:
    """The option `scores` in a form that `pickle` takes, lambdas too, and loads as it was."""
    from joblib import wrap_non_picklable_objects

    if not isinstance(given, Mapping):
        return given
    return {name: wrap_non_picklable_objects(f, keep_wrapper=False) for name, f in given.items()}
