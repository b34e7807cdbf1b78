"""The one engine behind the transformers, the baselines and the ranker."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import check_choice, check_choices, check_number
from .._runtime import Memo, thread_map
from ..network._indexed import IndexedNetwork
from ..network._keys import pair_keys
from ._correlation import Comparison, SparseColumns
from ._graph import Graph
from ._monoplex import SCORES, Pairs
from ._multiplex import Weights, ccwh, cwc, cwh
from ._options import PathSettings
from ._overlap import NULLS
from ._paths import check_beta
from ._properties import BUILT_IN, Correlation, Property, as_correlations

_VALUES_A_BLOCK = 2**23  # 64 MiB of scores
_MOST_PAIRS_A_BLOCK = 2**16
_WORK_WORTH_THREADS = 2000  # pairs and edges a layer; below it, threads only queue for the GIL


@dataclass(frozen=True)
class ScoreOptions:
    """The score options as users give them. `Scorer` checks them."""

    heuristics: Any = None  # monoplex scores; None is all
    correlations: Any = ("edge", "degree")
    beta: Any = "auto"
    alpha: Any = 0.85
    threshold: Any = None
    null: Any = "er"
    paths: Any = "auto"


@dataclass(frozen=True)
class Heuristic:
    """The parts of a name such as `cwh_e_ra`. A monoplex score has only `score`."""

    family: str = ""
    correlation: str = ""
    score: str = ""

    @property
    def name(self) -> str:
        return "_".join(part for part in (self.family, self.correlation, self.score) if part)


@dataclass(frozen=True)
class Block:
    """Some pairs as several layers see them. Each array has one row a layer, one column a pair."""

    raw: dict[str, np.ndarray]
    scaled: dict[str, np.ndarray]
    present: np.ndarray  # e in the paper

    def columns(self, pairs: np.ndarray | slice) -> "Block":
        return Block(
            {name: values[:, pairs] for name, values in self.raw.items()},
            {name: values[:, pairs] for name, values in self.scaled.items()},
            self.present[:, pairs],
        )


def evaluate(
    heuristic: Heuristic, weights: dict[str, Weights], own: Block, layers: Block
) -> np.ndarray:
    """One heuristic, with a row for each target. `own` is the targets, and `layers` all layers."""
    if not heuristic.family:
        return own.raw[heuristic.score]
    c = weights[heuristic.correlation]
    if heuristic.family == "cwc":
        return cwc(c, layers.present)
    h_own, h = own.scaled[heuristic.score], layers.scaled[heuristic.score]
    return cwh(c, h_own, h) if heuristic.family == "cwh" else ccwh(c, h_own, layers.present, h)


class Scorer:
    """Scores on a network's layers, and on variants of them with edges hidden.

    What it derives from the stored layers is cached on the network. A variant is a `Graph` of
    its own, and every use of one ignores the stored layer that it stands in for.
    """

    def __init__(self, network: IndexedNetwork, options: ScoreOptions, threads: int = 1) -> None:
        self.network, self.threads = network, threads
        chosen = SCORES if options.heuristics is None else options.heuristics
        self.scores = check_choices("monoplex score", chosen, SCORES)
        self.correlations = as_correlations(options.correlations, network.layers.as_tuple)
        self._null = NULLS[check_choice("null model", options.null, NULLS)]
        self._threshold = options.threshold
        if self._threshold is not None:
            check_number("threshold", self._threshold)
        self._settings = PathSettings.of(
            options.beta, options.alpha, options.paths, len(network.keys)
        )
        # Only the latest settings are cached, or a grid search would keep every inverse.
        settings, graphs = network.cache.get("graphs", (None, None))
        if settings != self._settings:
            graphs = [self.graph(keys) for keys in network.keys]
            network.cache["graphs"] = self._settings, graphs
        self.graphs: list[Graph] = graphs
        self._shared: Memo = network.cache.setdefault("memo", Memo())
        self._private = Memo()

    def graph(self, keys: np.ndarray) -> Graph:
        """A layer with these sorted edge keys."""
        return Graph(keys, self.network.n, self._settings)

    @property
    def multiplex(self) -> list[Heuristic]:
        """The multiplex heuristics, in the order of their columns."""
        return [Heuristic("cwc", c) for c in self.correlations] + [
            Heuristic(family, c, score)
            for family in ("cwh", "ccwh")
            for c in self.correlations
            for score in self.scores
        ]

    @property
    def heuristics(self) -> list[Heuristic]:
        """The monoplex heuristics, then the multiplex ones."""
        return [Heuristic(score=score) for score in self.scores] + self.multiplex

    def named(self, names: Any) -> list[Heuristic]:
        """The heuristics that one name, or several, stand for."""
        known = {heuristic.name: heuristic for heuristic in self.heuristics}
        return [known[name] for name in check_choices("heuristic", names, known)]

    def block_size(self) -> int:
        """How many pairs to score at a time in all layers."""
        fitting = _VALUES_A_BLOCK // (len(self.graphs) * len(self.scores))
        return int(np.clip(fitting, 256, _MOST_PAIRS_A_BLOCK))

    def check(self, graphs: dict[int, Graph], scores: Iterable[str]) -> str:
        """Check the scores' settings against layers, and say how path scores are computed there."""
        scores = list(scores)
        if "katz" in scores:
            labels = self.network.layers.as_tuple
            check_beta((f"layer {labels[layer]!r}", graph) for layer, graph in graphs.items())
        follows_paths = any(SCORES[score].follows_paths for score in scores)
        estimated = follows_paths and any(graph.approximate for graph in graphs.values())
        return "approximate" if estimated else "exact"

    def present(self, keys: np.ndarray) -> Any:
        """A sparse (len(keys), k) matrix: whether each stored layer has each pair."""
        layers = self.network.keys
        ones = (np.ones(len(part), dtype=np.int8) for part in layers)
        return self._shared("present", lambda: SparseColumns(layers, list(ones))).at(keys)

    def block(
        self,
        graphs: Sequence[Graph | None],
        u: np.ndarray,
        v: np.ndarray,
        scores: Iterable[str],
        *,
        scaled: Iterable[str] = (),
        present: bool = False,
        threads: int | None = None,
    ) -> Block:
        """Score pairs in each graph. The row of a None is 0.

        `scaled` is those of `scores` that are also wanted scaled. `present` asks which of the
        stored layers have the pairs.
        """
        shape = (len(graphs), len(u))
        bits = self.present(pair_keys(u, v, self.network.n)).T.toarray("C") if present else None
        block = Block(
            {name: np.zeros(shape) for name in scores},
            {name: np.zeros(shape) for name in scaled},
            np.zeros((0, len(u))) if bits is None else bits.astype(np.float64),
        )
        rows = [(row, graph) for row, graph in enumerate(graphs) if graph is not None]
        threads = threads or self.threads
        work = max((len(u) + len(graph.keys) for _, graph in rows), default=0)
        across = threads if work > _WORK_WORTH_THREADS else 1

        def fill(item: tuple[int, Graph]) -> None:
            row, graph = item
            pairs = Pairs(graph, u, v, max(1, threads // len(rows)))
            for name, values in block.raw.items():
                values[row] = SCORES[name].of(pairs)
            for name, values in block.scaled.items():
                values[row] = SCORES[name].scaled(graph, block.raw[name][row])

        thread_map(fill, rows, across)
        return block

    def correlation(self, name: str, targets: Sequence[tuple[int, Graph]]) -> np.ndarray:
        """A row for each (layer, graph): the graph's correlations, standing in for that layer."""
        rows = []
        for layer, graph in targets:
            row = self._row(self.correlations[name], layer, graph)
            if self._threshold is not None:
                mean, variance = self._null(graph, self.graphs)
                overlap = self.present(graph.keys).sum(axis=0, dtype=np.int64)
                # The margin keeps an overlap that equals the bar from falling to rounding.
                row[overlap < mean + self._threshold * np.sqrt(variance) - 1e-9] = 0.0
            row[layer] = 1.0
            rows.append(row)
        return np.array(rows)

    def weights(
        self, heuristics: Iterable[Heuristic], targets: Sequence[tuple[int, Graph]]
    ) -> dict[str, Weights]:
        """The weights that `evaluate` needs for these heuristics and targets."""
        layers = np.array([layer for layer, _ in targets])
        names = dict.fromkeys(h.correlation for h in heuristics if h.correlation)
        return {name: Weights(self.correlation(name, targets), layers) for name in names}

    def _row(self, correlation: Correlation, layer: int, graph: Graph) -> np.ndarray:
        if not isinstance(correlation, Property):
            return correlation[layer].copy()
        # A user's function may not give the same answer next time, so it is not cached for long.
        built_in = correlation in BUILT_IN.values()
        memo, key = (self._shared, correlation) if built_in else (self._private, id(correlation))
        comparison = memo(key, lambda: Comparison(correlation, self.graphs))
        return comparison.row(layer if graph is self.graphs[layer] else graph)


def scores_of(heuristics: Iterable[Heuristic], *, scaled: bool = False) -> list[str]:
    """The monoplex scores that the heuristics use: all of them, or those used scaled."""
    return list(dict.fromkeys(h.score for h in heuristics if h.score and (h.family or not scaled)))
