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
from ...features.families.patterns._columns import PATTERNS, Path
from ...heuristics._scorer import Scorer
from ...network._keys import contains, key_ends
from .._engine import Engine
from ._attributes import AttributeWords
from ._paths import PathWords
from ._words import Words, amount, listed, paragraph

EXPLANATION = ("other_layers", "common_neighbours", "inputs", "reason", "paths")

_INPUTS_SHOWN = 5
_SIMILAR_SHOWN = 2
_NOT_ADMITTED = "This layer never links these kinds of node."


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
            if admitted[pair]:
                elsewhere = others[others != layer].tolist()
                told = reasons.of(u[part][pair], v[part][pair], elsewhere, nodes.tolist(), effect)
            else:
                most, told = [], (_NOT_ADMITTED, [])
            rows.append((layers, neighbours, {x.name: effect[x] for x in most}, *told))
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
    """Sentences for each pair in a layer: the evidence itself, then the kind that counts most."""

    def __init__(self, engine: Engine, layer: int) -> None:
        self._net, self._layer, self._words = engine.net, layer, Words(engine.net)
        self._factors = Factors(**x) if (x := engine.fitted.states.get("factors")) else None
        self._tells_paths = engine.fitted.task.tells_paths
        self._attributes = AttributeWords(engine.net, layer, engine.inputs.scorer.graphs[layer])
        # What a family derives may word its own evidence: see `Derived`.
        derived = map(engine.inputs.derived, engine.fitted.states)
        self._describers = [x.describe for x in derived if hasattr(x, "describe")]

    def of(
        self, u: int, v: int, layers: list[int], shared: list[int], effect: dict[Input, float]
    ) -> tuple[str, list[Path]]:
        """The reason, and the paths in it. `layers` are the others that have the pair."""
        net, words, own = self._net, self._words, self._layer
        paths = self._paths.paths(u, v) if self._tells_paths else []
        facts = [f"{words.node(x)} has no link yet." for x in (u, v) if not net.linked[x]]
        if layers:
            ends = f"{words.node(u)} and {words.node(v)}"
            facts.append(f"{ends} are already linked{words.within(*layers)}.")
        facts += (self._paths.told(path) for path in paths)

        by_kind: dict[str, float] = {}
        for meaning, added in effect.items():
            by_kind[meaning.evidence] = by_kind.get(meaning.evidence, 0.0) + added
        # Lacking something can count for a pair too, but not under the name of having it.
        for kind, there in self._present(u, v, layers, shared, paths).items():
            if not there:
                by_kind.pop(kind, None)
        kinds = sorted((x for x in by_kind if by_kind[x] > 0), key=lambda x: -by_kind[x])
        if shared and not any(len(path.steps) == 2 for path in paths):
            facts.append(self._shared(u, v, shared))
        if not kinds:
            return paragraph([*facts, "No kind of evidence counts for this link."]), paths
        detail, named = self._detail(kinds[0], u, v) or ("", words.evidence(kinds[0]))
        if kinds[0] == COMMON_NEIGHBOURS and shared and self._shared(u, v, shared) not in facts:
            told = any(path.steps == ((own, False),) * 2 for path in paths)
            detail = "" if told else self._shared(u, v, shared)
        if not (net.linked[u] and net.linked[v]):  # only its content can say why it is this node
            own_words = (self._content(kind, u, v) for kind in kinds)
            if (found := next(filter(None, own_words), None)) and found[0] != detail:
                facts.append(found[0])
        return paragraph([*facts, detail, f"The score rests mostly on {named}."]), paths

    def _shared(self, u: int, v: int, shared: list[int]) -> str:
        words, where = self._words, self._words.within(self._layer)
        if self._net.directed[self._layer]:
            return (
                f"{words.node(u)} reaches {words.node(v)}{where} by way of {words.nodes(shared)}."
            )
        return f"Both are linked to {words.nodes(shared)}{where}."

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

    def _content(self, kind: str, u: int, v: int) -> tuple[str, str] | None:
        for describe in self._describers:
            if sentence := describe(self._layer, u, v, kind, self._words.node):
                return sentence, self._words.evidence(kind)
        return self._attributes.describe(kind, u, v)

    def _detail(self, kind: str, u: int, v: int) -> tuple[str, str] | None:
        """A sentence about this kind of evidence, and what to call the kind."""
        net, layer, words = self._net, self._layer, self._words
        if kind == SIMILAR_PAIRS and self._factors is not None:
            if len(ends := self._factors.similar(net, layer, u, v, _SIMILAR_SHOWN)):
                links = listed([words.link(a, b, layer) for a, b in ends], ", and ")
                return f"Similar pairs have this link: {links}.", words.evidence(kind)
        elif kind == OWN_LINKS:
            out, into = self._degrees
            ways = (" outgoing", " incoming") if net.directed[layer] else ("", "")
            counts = [
                f"{words.node(node)} has {amount(count, f'{way} link'.strip())}"
                for node, count, way in zip((u, v), (out[u], into[v]), ways, strict=True)
                if net.linked[node]  # or the reason has said so already
            ]
            if counts:
                counts[0] += words.within(layer)
                return f"{listed(counts, ', and ')}.", words.evidence(kind)
        return self._content(kind, u, v)

    @cached_property
    def _paths(self) -> PathWords:
        return PathWords(self._net, self._layer)

    @cached_property
    def _degrees(self) -> list[np.ndarray]:
        ends = key_ends(self._net.as_arcs.keys[self._layer], self._net.n)
        return [np.bincount(x, minlength=self._net.n) for x in ends]
