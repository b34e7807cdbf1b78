"""The one engine behind the transformers, the baselines and the ranker."""

import weakref
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import check_choices, warn
from .._runtime import Memo, R, thread_map
from ..network._indexed import IndexedNetwork
from ..network._keys import pair_keys
from ._correlation import Comparison, SparseColumns
from ._custom import own_scores
from ._graph import Graph
from ._maxima import searched_in_part, searched_maximum
from ._monoplex import NAMED_SCORES, SCORES, Pairs, Score
from ._multiplex import Weights, ccwh, cwc, cwh
from ._options import PathSettings
from ._options import ScoreOptions as ScoreOptions
from ._overlap import Overlaps
from ._properties import BUILT_IN, Correlation, Property, as_correlations
from .paths._scores import check_beta

_VALUES_A_BLOCK = 2**23  # 64 MiB of scores
_MOST_PAIRS_A_BLOCK = 2**16
_WORK_WORTH_THREADS = 2000  # pairs and edges a layer; below it, threads only queue for the GIL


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
        """The layers must be all directed or all undirected: see `IndexedNetwork.seen_from`."""
        if len(set(network.directed)) > 1:
            raise TypeError("A Scorer takes layers of one kind. Pass network.seen_from(layer).")
        self.network, self.options, self.threads = network, options.checked(), threads
        self.directed = network.directed[0]
        self._own = own_scores(options.scores)
        self._table = SCORES | NAMED_SCORES | self._own
        chosen = SCORES if options.heuristics is None else options.heuristics
        chosen = check_choices("monoplex score", chosen, self._table)
        self.scores = tuple(dict.fromkeys([*chosen, *self._own]))
        self.correlations = as_correlations(options.correlations, network.layers.as_tuple)
        self._settings = PathSettings.of(options, len(network.keys), self.directed)
        # Only the latest settings are cached, or a grid search would keep every inverse.
        settings, graphs = network.cache.get("graphs", (None, None))
        if settings != self._settings:
            weights = network.weights or [None] * len(network.keys)
            graphs = list(map(self._graph, network.keys, weights))
            network.cache["graphs"] = self._settings, graphs
        self.graphs: list[Graph] = graphs
        self._shared: Memo = network.cache.setdefault("memo", Memo())
        # A user's function may answer otherwise next time, so what it gave ends with this object.
        self._private = Memo()
        self._private_of: weakref.WeakKeyDictionary[Graph, Memo] = weakref.WeakKeyDictionary()

    def graph(self, keys: np.ndarray, layer: int | None = None) -> Graph:
        """A layer with these sorted edge keys, and the weights that they have in `layer`."""
        if layer is None or self.network.weights is None:
            return self._graph(keys, None)
        return self._graph(keys, self.network.weights_of(layer, keys))

    def _graph(self, keys: np.ndarray, weights: np.ndarray | None) -> Graph:
        net = self.network
        return Graph(keys, net.n, self._settings, self.directed, weights, net.known)

    def cached(self, key: Hashable, compute: Callable[[], R]) -> R:
        """A value that depends on the stored layers alone, and lasts as long as the network."""
        return self._shared(key, compute)

    def keys(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return pair_keys(u, v, self.network.n, self.directed)

    def score(self, name: str) -> Score:
        """A monoplex score: built in or the user's, and whether or not it is among `scores`."""
        return self._table[name]

    @property
    def multiplex(self) -> list[Heuristic]:
        """The multiplex heuristics, in the order of their columns."""
        return [Heuristic("cwc", c) for c in self.correlations] + self._built_on(self.scores)

    @property
    def heuristics(self) -> list[Heuristic]:
        """The monoplex heuristics, then the multiplex ones."""
        return [Heuristic(score=score) for score in self.scores] + self.multiplex

    def heuristics_of(self, score: str) -> list[Heuristic]:
        """A monoplex score, and its CWH and CCWH."""
        return [Heuristic(score=score), *self._built_on([score])]

    def _built_on(self, scores: Sequence[str]) -> list[Heuristic]:
        return [
            Heuristic(family, c, score)
            for family in ("cwh", "ccwh")
            for c in self.correlations
            for score in scores
        ]

    def named(self, names: Any) -> list[Heuristic]:
        """The heuristics that one name, or several, stand for."""
        further = (h for score in NAMED_SCORES for h in self.heuristics_of(score))
        known = {heuristic.name: heuristic for heuristic in (*self.heuristics, *further)}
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
        estimable = any(self.score(score).solver for score in scores)
        estimated = estimable and any(graph.approximate for graph in graphs.values())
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
        bits = self.present(self.keys(u, v)).T.toarray("C") if present else None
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
            pairs = Pairs(graph, u, v, max(1, threads // len(rows)), map(self.score, block.raw))
            for name, values in block.raw.items():
                values[row] = self.score(name).of(pairs)
            for name, values in block.scaled.items():
                if (maximum := self._maximum(name, graph)) > 0:
                    # An estimated maximum may be exceeded.
                    np.minimum(block.raw[name][row] / maximum, 1.0, out=values[row])

        thread_map(fill, rows, across)
        return block

    def _maximum(self, name: str, graph: Graph) -> float:
        """The score's maximum in the layer. The score divided by it is h in the paper."""
        score = self.score(name)
        if (shortcut := score.shortcut) is not None:
            return graph.memo(score, lambda: shortcut(graph))
        if self.options.paths == "auto" and searched_in_part(graph):
            message = (
                f"The score {name!r} is scaled by its largest value among a layer's likely pairs, "
                "because scoring all of them would take too long. Pass paths='approximate' to "
                "accept that, or paths='exact' to insist."
            )
            self._private(message, lambda: warn(message))
        memo = self._private_of.setdefault(graph, Memo()) if name in self._own else graph.memo
        return memo(
            score, lambda: searched_maximum(graph, lambda u, v: score.of(Pairs(graph, u, v)))
        )

    def correlation(self, name: str, targets: Sequence[tuple[int, Graph]]) -> np.ndarray:
        """A row for each (layer, graph): the graph's correlations, standing in for that layer."""
        rows, options = [], self.options
        for layer, graph in targets:
            row = self._row(self.correlations[name], layer, graph)
            if options.threshold is not None:
                row[self._overlaps(layer, graph).by_chance(options.null, options.threshold)] = 0.0
            row[layer] = 1.0
            rows.append(row)
        return np.array(rows)

    def _overlaps(self, layer: int, graph: Graph) -> Overlaps:
        shared = self.present(graph.keys).sum(axis=0, dtype=np.int64)
        return Overlaps(self.network, self.graphs, layer, graph, shared)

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
        if correlation == BUILT_IN["edge"]:
            return self._overlaps(layer, graph).correlation()
        built_in = correlation in BUILT_IN.values()
        memo, key = (self._shared, correlation) if built_in else (self._private, id(correlation))
        comparison = memo(key, lambda: Comparison(correlation, self.graphs))
        return comparison.row(layer if graph is self.graphs[layer] else graph)


def scores_of(heuristics: Iterable[Heuristic], *, scaled: bool = False) -> list[str]:
    """The monoplex scores that the heuristics use: all of them, or those used scaled."""
    return list(dict.fromkeys(h.score for h in heuristics if h.score and (h.family or not scaled)))
