"""What keeps the files of earlier releases opening. tests/release holds samples of them.

Their pickles name private classes, so a class that moves must stay importable where it was.
"""

import inspect
from collections.abc import Mapping
from typing import Any

# Earlier versions that gave the same figures, so that their half-finished runs can be resumed.
RESUMABLE = ("0.1.0",)


def upgraded(instance: object, state: Mapping[str, Any]) -> dict[str, Any]:
    """For `__setstate__`: the state, with the default of each parameter that it lacks."""
    parameters = inspect.signature(type(instance)).parameters.values()
    return {x.name: x.default for x in parameters if x.default is not x.empty} | dict(state)
