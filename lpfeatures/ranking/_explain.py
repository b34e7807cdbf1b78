"""Why a pair scores as it does."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._runtime import serial_blas
from ..features._meaning import COMMON_NEIGHBOURS, OTHER_LAYERS, Input
from ..heuristics._scorer import Scorer
from ._engine import Engine

EXPLANATION = ("other_layers", "common_neighbours", "inputs", "reason")

_INPUTS_SHOWN = 5
_NAMES_IN_A_REASON = 2


@serial_blas()
def explanations(engine: Engine, layer: int, u: np.ndarray, v: np.ndarray) -> list[tuple]:
    """The values of `EXPLANATION` for each pair."""
    net, scorer = engine.inputs.net, engine.inputs.scorer
    graph = scorer.graphs[layer]
    by_edges = Scorer(net, replace(scorer.options, correlations="edge", threshold=None))
    correlation = by_edges.correlation("e", [(layer, graph)])[0]
    rows = []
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
            reason = _reason(layers, neighbours, effect)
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


def _reason(layers: dict[Any, float], neighbours: list[Any], effect: dict[Input, float]) -> str:
    by_kind: dict[str, float] = {}
    for meaning, added in effect.items():
        by_kind[meaning.evidence] = by_kind.get(meaning.evidence, 0.0) + added
    facts = []
    if layers:
        named = [f"{label} (r={c:.2f})" for label, c in layers.items()]
        facts.append(f"linked in {_some(named)}")
    else:
        by_kind.pop(OTHER_LAYERS, None)
    if neighbours:
        facts.append(f"both link to {_some(neighbours)}")
    else:
        by_kind.pop(COMMON_NEIGHBOURS, None)
    kind = max(by_kind, key=by_kind.__getitem__)
    facts.append(f"counts most: {kind}" if by_kind[kind] > 0 else "nothing counts for it")
    return " ".join("; ".join(facts).split())


def _some(names: Sequence[Any]) -> str:
    shown, more = ", ".join(map(str, names[:_NAMES_IN_A_REASON])), len(names) - _NAMES_IN_A_REASON
    return f"{shown} and {more:,} more" if more > 0 else shown
