"""What the readers of a model's file share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

Arrays = Mapping[str, np.ndarray]


def tuples(value: Any) -> Any:
    """JSON's lists as the tuples that they were."""
    return tuple(map(tuples, value)) if isinstance(value, list) else value


def require(sound: Any) -> None:
    if not sound:
        raise ValueError("the parts of the file do not fit together")
