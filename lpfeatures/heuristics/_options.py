"""The settings of Katz and rooted PageRank."""

import math
from dataclasses import dataclass
from typing import Any

from .._errors import InputError, check_choice, check_number

PATH_METHODS = ("auto", "exact", "approximate")

_MOST_EXACT_NODES = 8192  # its dense inverse takes seconds, and 512 MiB while it is solved
_EXACT_BYTES = 4 * 2**30  # for the stored inverses of all layers together


@dataclass(frozen=True)
class PathSettings:
    beta: float | None  # None stands for "auto"
    alpha: float
    # A layer's components are solved exactly while their squared sizes sum to at most its square.
    exact_nodes: float

    @classmethod
    def of(cls, beta: Any, alpha: Any, paths: Any, n_layers: int) -> "PathSettings":
        """Check the user's values.

        The exact range depends on no edge, so that hiding edges cannot move it.
        """
        if isinstance(beta, str) and beta != "auto":
            raise InputError(f"beta must be 'auto' or a number above 0, not {beta!r}.")
        # Two scores keep half a matrix of 8-byte entries each.
        affordable = min(_MOST_EXACT_NODES, math.isqrt(_EXACT_BYTES // (8 * n_layers)))
        limits = {"auto": affordable, "exact": math.inf, "approximate": 0}
        return cls(
            None if isinstance(beta, str) else check_number("beta", beta, 0),
            check_number("alpha", alpha, 0, 1),
            limits[check_choice("path method", paths, PATH_METHODS)],
        )
