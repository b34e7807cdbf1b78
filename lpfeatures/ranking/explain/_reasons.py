"""Why a pair scores as it does."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._runtime import serial_blas
from ...features._meaning import COMMON_NEIGHBOURS, OTHER_LAYERS, OWN_LINKS, Input
from ...features.families._direction import REVERSE
from ...features.families._weights import WEIGHT_BACK, WEIGHT_ELSEWHERE
from ...features.families.factors._columns import SIMILAR_PAIRS, Factors
from ...features.families.patterns._columns import PATTERNS
from ...heuristics._scorer import Scorer
from ...network._keys import contains, key_ends
from .._engine import Engine
from ._paths import PathWords, some

EXPLANATION = ("other_layers", "common_neighbours", "inputs", "reason")

_INPUTS_SHOWN = 5
_SIMILAR_SHOWN = 2


@serial_blas()
def explanations(engine: Engine, layer: int, u: np.ndarray, v: np.ndarray) -> list[tuple]:
    """The values of `EXPLANATION` for each pair."""
    net, scorer = engine.inputs.net, engine.inputs.scorer
    graph = scorer.graphs[layer]
    by_edges = Scorer(net, replace(scorer.options, correlations="edge", threshold=None))
    correlation = by_edges.correlation("e", [(layer, graph)])[0]
    rows, reasons = [], _Reasons(engine, layer)
    for part in engine.slices(len(u)):
        having = scorer.present(scorer.keys(u[part], v[part]))
        shared = graph.adjacency[u[part]].multiply(graph.reversed.adjacency[v[part]]).tocsr()
        admitted = net.spaces[layer].admits(u[part], v[part])
        for pair, effect in enumerate(effects(engine, layer, u[part], v[part])):
            others, nodes = (
                x.indices[x.indptr[pair] : x.indptr[pair + 1]] for x in (having, shared)
            )
            others = others[np.argsort(-correlation[others], kind="stable")]
            layers = {net.layers.as_tuple[i]: float(correlation[i]) for i in others if i != layer}
            nodes = nodes[np.lexsort((nodes, graph.folded.degree[nodes]))]
            neighbours = net.nodes.values[nodes].tolist()
            most = sorted(effect, key=lambda x: -abs(effect[x]))[:_INPUTS_SHOWN]
            reason = reasons.of(u[part][pair], v[part][pair], layers, neighbours, effect)
            if not admitted[pair]:
                most, reason = [], "this layer never links these kinds of node"
            rows.append((layers, neighbours, {x.name: effect[x] for x in most}, reason))
    return rows


def effects(engine: Engine, layer: int, u: np.ndarray, v: np.ndarray) -> Iterator[dict]:
    """For each pair of a block, what each `Input` adds to its log-odds."""
    found: list[Any] = [None] * len(u)
    for fitted, pairs in engine.models(u, v):
        inputs = [engine.inputs.meanings[name] for name in fitted.model.names]
        z = engine.prepared(fitted, np.array([layer]), u[pairs], v[pairs])
        added = fitted.model.contributions(z, np.array([x.of_layer for x in inputs]))
        for pair, values in zip(np.arange(len(u))[pairs], added.T, strict=True):
            found[pair] = inputs, values
    return (dict(zip(inputs, values.tolist(), strict=True)) for inputs, values in found)


class _Reasons:
    """One line for each pair in a layer: the evidence itself, then the kind that counts most."""

    def __init__(self, engine: Engine, layer: int) -> None:
        self._net, self._layer = engine.net, layer
        self._factors = Factors(**x) if (x := engine.fitted.states.get("factors")) else None
        self._tells_paths = engine.fitted.task.tells_paths

    def of(
        self,
        u: int,
        v: int,
        layers: dict[Any, float],
        shared: list[Any],
        effect: dict[Input, float],
    ) -> str:
        paths, facts = self._words.paths(u, v) if self._tells_paths else [], []
        if layers:
            facts.append(f"linked in {some([f'{x} (r={c:.2f})' for x, c in layers.items()])}")
        facts += (self._words.told(path) for path in paths)

        by_kind: dict[str, float] = {}
        for meaning, added in effect.items():
            by_kind[meaning.evidence] = by_kind.get(meaning.evidence, 0.0) + added
        # Lacking something can count for a pair too, but not under the name of having it.
        for kind, there in self._present(u, v, layers, shared, paths).items():
            if not there:
                by_kind.pop(kind, None)
        kind = max(by_kind, key=by_kind.__getitem__)
        drawn = [path.steps for path in paths if len(path.steps) == 2]
        wanted = kind == COMMON_NEIGHBOURS and ((self._layer, False),) * 2 not in drawn
        if shared and (wanted or not drawn):
            directed = self._net.directed[self._layer]
            facts.append(f"{'reached by way of' if directed else 'both link to'} {some(shared)}")
        verdict = f"counts most: {kind}{self._detail(kind, u, v)}"
        facts.append(verdict if by_kind[kind] > 0 else "nothing counts for it")
        return " ".join("; ".join(facts).split())

    def _present(self, u: int, v: int, layers: Any, shared: Any, paths: Any) -> dict[str, Any]:
        net, own = self._net, self._layer
        reverse = net.spaces[own].keys(np.array([v]), np.array([u]))
        returned = contains(net.keys[own], reverse)[0]
        triads = net.directed[own] and any(len(path.steps) == 2 for path in paths)
        return {
            OTHER_LAYERS: layers,
            COMMON_NEIGHBOURS: shared or triads,
            PATTERNS: paths,
            REVERSE: returned,
            WEIGHT_BACK: returned,
            WEIGHT_ELSEWHERE: layers,
        }

    def _detail(self, kind: str, u: int, v: int) -> str:
        net, layer = self._net, self._layer
        if kind == SIMILAR_PAIRS and self._factors is not None:
            ends = self._factors.similar(net, layer, u, v, _SIMILAR_SHOWN)
            if len(ends):
                drawn = (self._words.drawn(pair, [(layer, False)]) for pair in ends)
                return f", such as {' and '.join(drawn)}"
        if kind == OWN_LINKS:
            out, into = self._degrees
            return (
                f" ({out[u]:,} out and {into[v]:,} in)"
                if net.directed[layer]
                else f" ({out[u]:,} and {into[v]:,})"
            )
        return ""

    @cached_property
    def _words(self) -> PathWords:
        return PathWords(self._net, self._layer)

    @cached_property
    def _degrees(self) -> list[np.ndarray]:
        ends = key_ends(self._net.as_arcs.keys[self._layer], self._net.n)
        return [np.bincount(x, minlength=self._net.n) for x in ends]
