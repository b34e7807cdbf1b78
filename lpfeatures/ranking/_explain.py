"""Why a pair scores as it does."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._runtime import serial_blas
from ..heuristics._scorer import Scorer
from ._fitted import Engine

EXPLANATION = ("other_layers", "common_neighbours", "inputs", "reason")

_INPUTS_SHOWN = 5
_NAMES_IN_A_REASON = 2
# The first pattern that an input's name matches says in words what kind of evidence it is.
_WITHIN_A_LAYER = {
    r"(cn|jc|ra|aa|cross2)(_|$)": "common neighbours",
    r"l3|katz|rpr|cross3": "longer paths in this layer",
    r"": "its ends' links in this layer",
}
_KINDS = {
    r"expected_fit|elsewhere_expected|(union|c?cwh_.*)_pa$": "its ends' links in other layers",
    r"cwc_|ccwh_|elsewhere": "the other layers that have it",
    r"cross": "walks from this layer into others",
    r"(union|other)_(degree|layers)|.*_fit_|degree_(?!scaled|low|high)": (
        "its ends' links in other layers"
    ),
    r"cwh_|union_": "closeness across the layers",
} | _WITHIN_A_LAYER


@serial_blas()
def explanations(engine: Engine, layer: int, u: np.ndarray, v: np.ndarray) -> list[tuple]:
    """The values of `EXPLANATION` for each pair."""
    net, model, options = engine.net, engine.model, engine.inputs.options
    graph = engine.inputs.scorer.graphs[layer]
    by_edges = Scorer(net, replace(options, correlations="edge", threshold=None))
    correlation = by_edges.correlation("e", [(layer, graph)])[0]
    kinds = np.array([_kind(name, len(net.keys) == 1) for name in model.names])
    rows = []
    for part in engine.slices(len(u)):
        effects = model.contributions(engine.prepared(np.array([layer]), u[part], v[part])).T
        having = engine.inputs.structure.bits(u[part], v[part])
        shared = graph.adjacency[u[part]].multiply(graph.adjacency[v[part]]).tocsr()
        for pair, effect in enumerate(effects):
            others, nodes = (
                x.indices[x.indptr[pair] : x.indptr[pair + 1]] for x in (having, shared)
            )
            others = others[np.argsort(-correlation[others], kind="stable")]
            layers = {net.layers.as_tuple[i]: float(correlation[i]) for i in others if i != layer}
            nodes = nodes[np.lexsort((nodes, graph.degree[nodes]))]
            neighbours = net.nodes.values[nodes].tolist()
            most = np.argsort(-abs(effect), kind="stable")[:_INPUTS_SHOWN]
            inputs = {model.names[i]: float(effect[i]) for i in most}
            by_kind = {kind: float(effect[kinds == kind].sum()) for kind in _KINDS.values()}
            rows.append((layers, neighbours, inputs, _reason(layers, neighbours, by_kind)))
    return rows


def _kind(name: str, one_layer: bool) -> str:
    kinds = _KINDS
    if one_layer:  # it is its own union, and CWH is its own score
        kinds, name = _WITHIN_A_LAYER, re.sub(r"^(union|c?cwh_[^_]+)_", "", name)
    return next(kind for pattern, kind in kinds.items() if re.match(pattern, name))


def _reason(layers: dict[Any, float], neighbours: list[Any], by_kind: dict[str, float]) -> str:
    facts = []
    if layers:
        named = [f"{label} (r={c:.2f})" for label, c in layers.items()]
        facts.append(f"linked in {_some(named)}")
    else:
        del by_kind["the other layers that have it"]
    if neighbours:
        facts.append(f"both link to {_some(neighbours)}")
    else:
        del by_kind["common neighbours"]
    kind = max(by_kind, key=by_kind.__getitem__)
    facts.append(f"counts most: {kind}" if by_kind[kind] > 0 else "nothing counts for it")
    return " ".join("; ".join(facts).split())


def _some(names: Sequence[Any]) -> str:
    shown, more = ", ".join(map(str, names[:_NAMES_IN_A_REASON])), len(names) - _NAMES_IN_A_REASON
    return f"{shown} and {more:,} more" if more > 0 else shown
