"""Feature matrices for one target layer, whose edges may differ from row to row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._errors import InputError, warn
from .._runtime import thread_map
from ..heuristics._graph import Graph
from ..heuristics._multiplex import Weights
from ..heuristics._scorer import Block, Heuristic, Scorer, evaluate, scores_of
from ._names import safe_names

_MOST_BYTES = 16 * 2**30

# Rows of the matrix, in rising order, and how to build the target layer that they are scored on.
# It is built late and dropped early, because it can hold a dense inverse.
Part = tuple[np.ndarray, Callable[[], Graph]]


@dataclass(frozen=True)
class Columns:
    """A matrix's columns: perhaps every layer's raw scores, then some heuristics."""

    scorer: Scorer
    layer: int
    every_layer: bool
    heuristics: Sequence[Heuristic]

    @property
    def _raw(self) -> tuple[str, ...]:
        return self.scorer.scores if self.every_layer else ()

    @property
    def _own_scores(self) -> list[str]:
        return list(dict.fromkeys([*self._raw, *scores_of(self.heuristics)]))

    @property
    def _other_scores(self) -> list[str]:
        return list(dict.fromkeys([*self._raw, *scores_of(self.heuristics, scaled=True)]))

    def names(self) -> list[str]:
        layers = safe_names(self.scorer.network.layers.as_tuple)
        raw = [f"{score}__{layer}" for layer in layers for score in self._raw]
        return raw + [heuristic.name for heuristic in self.heuristics]

    def check(self, target: Graph) -> str:
        """Check the options against the layers in use, and say how path scores are computed."""
        others = dict(enumerate(self.scorer.graphs)) | {self.layer: target}
        methods = (
            self.scorer.check(others, self._other_scores),
            self.scorer.check({self.layer: target}, self._own_scores),
        )
        return "approximate" if "approximate" in methods else "exact"

    def compute(self, u: np.ndarray, v: np.ndarray, parts: Sequence[Part]) -> np.ndarray:
        """The matrix. The other layers are scored once, however many parts there are."""
        scorer, heuristics, raw = self.scorer, self.heuristics, self._raw
        first = len(raw) * len(scorer.graphs)
        out = allocate(len(u), first + len(heuristics))
        scaled = scores_of(heuristics, scaled=True)

        def score_target(part: Part) -> tuple[Block, dict[str, Weights]]:
            rows, graph = part[0], part[1]()
            threads = max(1, scorer.threads // len(parts))
            own = scorer.block(
                [graph], u[rows], v[rows], self._own_scores, scaled=scaled, threads=threads
            )
            return own, scorer.weights(heuristics, [(self.layer, graph)])

        targets = thread_map(score_target, parts, scorer.threads)
        others = [None if i == self.layer else graph for i, graph in enumerate(scorer.graphs)]
        present = any(heuristic.family in ("cwc", "ccwh") for heuristic in heuristics)
        size = scorer.block_size()
        for start in range(0, len(u), size):
            chunk = slice(start, start + size)
            layers = scorer.block(
                others, u[chunk], v[chunk], self._other_scores, scaled=scaled, present=present
            )
            for column, score in enumerate(raw):
                out[chunk, column : first : len(raw)] = layers.raw[score].T
            layers = Block({}, layers.scaled, layers.present)
            for (rows, _), (own, weights) in zip(parts, targets, strict=True):
                inside = slice(*np.searchsorted(rows, [start, start + size]))
                here, own, theirs = (
                    rows[inside],
                    own.columns(inside),
                    layers.columns(rows[inside] - start),
                )
                for column, score in enumerate(raw, self.layer * len(raw)):
                    out[here, column] = own.raw[score][0]
                for column, heuristic in enumerate(heuristics, first):
                    out[here, column] = evaluate(heuristic, weights, own, theirs)[0]
        return out


def allocate(rows: int, columns: int) -> np.ndarray:
    """An empty matrix, unless it is too large to be meant."""
    if 8 * rows * columns > _MOST_BYTES:
        raise InputError(
            f"{rows:,} pairs with {columns:,} columns need {8 * rows * columns / 2**30:,.0f} GiB, "
            f"and the limit is {_MOST_BYTES // 2**30}. Pass fewer pairs at a time, or ask for "
            "fewer columns: the multiplex set has 34."
        )
    return np.empty((rows, columns))


def announce_paths(method: str, asked: str) -> None:
    """Say so when path scores are estimates that the user did not ask for."""
    if method == "approximate" and asked == "auto":
        warn(
            "katz and rpr are approximate here, because a layer is too large to solve exactly. "
            "Pass paths='approximate' to accept that, or paths='exact' to insist."
        )
