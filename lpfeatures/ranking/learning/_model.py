"""The fitted model, as plain numbers: a linear score plus one hidden layer."""

from dataclasses import dataclass, replace

import numpy as np

from ..._runtime import kernel

LARGEST = 1e30  # what an input is cut to, since weights and users' scores can exceed 32 bits

_CELLS_A_PASS = 256  # so that they stay in the processor's cache


def squash(values: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Overwrite each input with asinh(x / scale): linear near 0, and a logarithm beyond."""
    with np.errstate(over="ignore"):
        values /= scale[:, None]
    return np.arcsinh(values.clip(-LARGEST, LARGEST, out=values), out=values)


@dataclass(frozen=True)
class Model:
    """With z the squashed inputs less `centre`, the log-odds are

    ``intercept + linear @ z + output @ max(hidden @ z + offsets, 0)``.

    Each of `bends` then changes their slope from some point on, which keeps their order.
    """

    names: tuple[str, ...]
    scale: np.ndarray
    centre: np.ndarray
    intercept: float
    linear: np.ndarray
    hidden: np.ndarray
    offsets: np.ndarray
    output: np.ndarray
    bends: tuple[tuple[float, float], ...] = ()

    def prepare(self, values: np.ndarray) -> np.ndarray:
        """Overwrite the inputs, a row each, with z."""
        return np.subtract(squash(values, self.scale), self.centre[:, None], out=values)

    def log_odds(self, z: np.ndarray) -> np.ndarray:
        plain = _forward(z, self.linear, self.hidden, self.offsets, self.output) + self.intercept
        return sum((by * np.maximum(plain - at, 0) for at, by in self.bends), plain)

    def rescaled(self, slope: float, shift: float) -> "Model":
        """The model whose log-odds are `slope` times these, plus `shift`."""
        linear, output = (np.float32(slope) * x for x in (self.linear, self.output))
        return replace(self, intercept=slope * self.intercept + shift, linear=linear, output=output)

    def contributions(self, z: np.ndarray, of_layer: np.ndarray) -> np.ndarray:
        """What each input adds to the log-odds, against an average example in the same layer.

        `of_layer` marks the inputs that describe the layer.

        These are integrated gradients (Sundararajan, Taly and Yan, ICML 2017).
        """
        of_layer = of_layer[:, None]
        start = self.hidden @ (z * of_layer) + self.offsets[:, None]
        moved = z * ~of_layer
        change = self.hidden @ moved
        # The exact share of the straight path on which each unit is active.
        rise = np.maximum(start + change, 0) - np.maximum(start, 0)
        active = np.divide(rise, change, out=(start > 0).astype(z.dtype), where=abs(change) > 1e-4)
        return moved * (self.linear[:, None] + self.hidden.T @ (self.output[:, None] * active))


@kernel
def _forward(
    z: np.ndarray, linear: np.ndarray, hidden: np.ndarray, offsets: np.ndarray, output: np.ndarray
) -> np.ndarray:
    """Not BLAS, whose rounding would depend on a cell's place in the batch."""
    inputs, cells = z.shape
    out = np.zeros(cells)
    part = np.zeros((inputs, _CELLS_A_PASS), np.float32)
    total = np.empty(_CELLS_A_PASS, np.float32)
    for first in range(0, cells, _CELLS_A_PASS):
        size = min(_CELLS_A_PASS, cells - first)
        for i in range(inputs):
            for cell in range(size):
                part[i, cell] = z[i, first + cell]
        for unit in range(-1, len(output)):
            weights = linear if unit < 0 else hidden[unit]
            total[:] = 0.0 if unit < 0 else offsets[unit]
            for i in range(inputs):
                weight = weights[i]
                for cell in range(_CELLS_A_PASS):
                    total[cell] += weight * part[i, cell]
            for cell in range(size):
                out[first + cell] += total[cell] if unit < 0 else output[unit] * max(total[cell], 0)
    return out
