"""Bringing a model's inputs to one scale, whichever learner takes them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

_LARGEST = 1e30  # what an input is cut to, since weights and users' scores can exceed 32 bits
_CONSTANT = 1e-4  # an input that spreads less is set to 0
# Like layers differ only by what the rounds hid, and the whole network lies far outside that range.
# So an input that describes the layer is never magnified beyond this spread.
_LEAST_LAYER_SPREAD = 0.3


@dataclass(frozen=True)
class Scaling:
    """An input x becomes ``(asinh(x / scale) - centre) * factor``.

    asinh is linear near 0 and a logarithm beyond. Values have a row for each input, and are
    overwritten.
    """

    scale: np.ndarray
    centre: np.ndarray
    factor: np.ndarray

    @classmethod
    def fit_transform(
        cls,
        values: np.ndarray,
        typical: Callable[[np.ndarray], Any] = np.median,
        of_layer: np.ndarray | bool = False,
    ) -> "Scaling":
        """`typical` picks an input's scale from its sizes. `of_layer` marks those of a layer."""
        sizes = (np.minimum(abs(x[x != 0]), _LARGEST) for x in values)
        scale = np.array([typical(x) if len(x) else 1 for x in sizes], np.float32)
        scale = np.maximum(scale, np.finfo(np.float32).smallest_subnormal)
        _compress(values, scale)
        centre, spread = values.mean(axis=1), np.array([x.std() for x in values], np.float32)
        spread[spread < _CONSTANT] = np.inf
        scaling = cls(
            scale, centre, 1 / np.maximum(spread, np.float32(_LEAST_LAYER_SPREAD) * of_layer)
        )
        scaling._standardise(values)
        return scaling

    def transform(self, values: np.ndarray) -> np.ndarray:
        return self._standardise(_compress(values, self.scale))

    def _standardise(self, values: np.ndarray) -> np.ndarray:
        values -= self.centre[:, None]
        values *= self.factor[:, None]
        return values


def _compress(values: np.ndarray, scale: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore"):
        values /= scale[:, None]
    return np.arcsinh(values.clip(-_LARGEST, _LARGEST, out=values), out=values)
