"""A user's own split on the network's integers, with an account of every row that is irregular."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from ...features._base import is_edge
from ...io._pairs import read_pairs
from ...network._indexed import IndexedNetwork
from ...network._keys import contains, distinct, without
from ...network._labels import Labels, as_array, as_text
from ...network._multiplex import Multiplex
from ...network._user_pairs import pair_columns, split_rows
from ...network._user_tables import as_pandas
from ...ranking._examples import by_layer

OVERLAPS = ("hide", "skip")

_ROLES = ["source", "target", "layer"]
_EXAMPLES = 3  # in a note
_WHOLE_SHARE = 0.9  # of the training edges
_WORDS = {
    "repeated_rows": ("Rows that repeat a test edge or a negative", "Each counts once."),
    "in_training": ("Test edges that stand in training", "They were {}."),
    "reversed_in_training": (
        "Test arcs whose reverse stands in training",
        "It stays there, unless the layer runs both ways throughout.",
    ),
    "unseen_nodes": ("Nodes of the test with no edge in training", ""),
    "unseen_edges": (
        "Test edges at those nodes",
        "One whose node the network lacks counts as a miss: add such nodes to have them scored.",
    ),
    "unknown_layers": ("Layers of the test that the network lacks", "Their edges count as misses."),
    "inadmissible": ("Test edges that their layer does not admit", "They count as misses."),
    "unscored_negatives": ("Negatives that could not be edges of the network", "They rank last."),
    "false_negatives": ("Negatives that are edges", "They were left out."),
    "unused_negatives": ("Negatives in layers with no test edge", "They were left out."),
}


@dataclass(frozen=True)
class Part:
    """Pairs to be scored in one layer."""

    keys: np.ndarray  # sorted
    unscored: int  # further ones, which cannot be

    def __len__(self) -> int:
        return len(self.keys) + self.unscored


@dataclass(frozen=True)
class GivenSplit:
    """A layer that the network lacks has a number past its last, and nothing to score."""

    train: IndexedNetwork
    layers: list[Any]  # labels, by number
    test: dict[int, Part]
    negatives: dict[int, Part]
    known: list[np.ndarray]  # a layer's edges in training or validation, less those of the test
    named: dict[str, list[Any]]
    overlap: str

    def counts(self) -> dict[str, int]:
        totals = {"test_edges": self.test, "negatives": self.negatives}
        sizes = {name: sum(map(len, parts.values())) for name, parts in totals.items()}
        return sizes | {name: len(self.named[name]) for name in _WORDS}

    def notes(self) -> list[str]:
        fate = "taken out of training" if self.overlap == "hide" else "left out of the test"
        notes = []
        for name, (what, then) in _WORDS.items():
            if found := self.named[name]:
                some = ", ".join(map(repr, found[:_EXAMPLES])) + ", ..." * (len(found) > _EXAMPLES)
                notes.append(f"{what}: {len(found):,} ({some}). {then.format(fate)}".strip())
        return notes


def given_split(
    net: IndexedNetwork, test: Any, valid: Any, negatives: Any, overlap: str
) -> GivenSplit:
    table = _table(net, test, "test", 1)
    if not table["edge"].any():
        raise InputError("The test has no edge. Give at least one, as source, target and layer.")
    if negatives is not None:
        others = _table(net, negatives, "negatives", 0)
        if others["edge"].any():
            raise InputError(
                "The negatives have rows with the label 1. Remove those, or give the labelled "
                "table as the test, whose rows with 0 are then the negatives."
            )
        table = pd.concat([table, others], ignore_index=True)
    rows, layers = _coded(net, table)
    _check_shared(net, rows[rows["edge"]])
    named = {"repeated_rows": _names(rows[rows["again"]])}
    rows = rows[~rows["again"]]
    edges, others = rows[rows["edge"]], rows[~rows["edge"]]

    known = list(net.keys)
    if valid is not None:
        checked = _coded(net, _table(net, valid, "validation set", 1))[0]
        checked = checked[checked["edge"]]
        if len(checked):
            _check_shared(net, checked, "validation set")
        known = [distinct(np.r_[x]) for x in zip(known, _keys(net, checked), strict=True)]
    true = [distinct(np.r_[x]) for x in zip(known, _keys(net, edges), strict=True)]

    directed = edges["code"].isin(np.flatnonzero(net.directed)) & (edges["key"] >= 0)
    reverse = edges.assign(key=np.where(directed, edges["v"] * net.n + edges["u"], -1))
    as_it_is, turned = _among(net.keys, edges), _among(net.keys, reverse)
    named["in_training"], named["reversed_in_training"] = map(
        _names, (edges[as_it_is], edges[turned])
    )
    mutual = [layer for layer, space in enumerate(net.spaces) if space.mutual]
    given_away = as_it_is | (turned & edges["code"].isin(mutual))
    if overlap == "skip":
        edges = edges[~given_away]
        if not len(edges):
            raise InputError(
                "Every test edge stands in training. Pass overlap='hide' to hide them."
            )
    elif given_away.any():
        _check_overlap(net, int(given_away.sum()), len(edges))
        net = _hidden(net, _keys(net, edges[given_away]))

    named |= _strangers(net, edges)
    false, unused = _among(true, others), ~others["code"].isin(edges["code"])
    named["false_negatives"] = _names(others[false])
    named["unused_negatives"] = _names(others[unused & ~false])
    others = others[~false & ~unused]
    named["unscored_negatives"] = _names(others[others["key"] < 0])
    known = [without(*x) for x in zip(known, _keys(net, edges), strict=True)]
    return GivenSplit(net, layers, _parts(edges), _parts(others), known, named, overlap)


def _check_overlap(net: IndexedNetwork, both: int, tested: int) -> None:
    """A test that holds nearly all of training is the whole network, not the part held out."""
    training = sum(map(len, net.keys))
    if both >= _WHOLE_SHARE * training and tested > both:
        raise InputError(
            f"The test also holds {both:,} of the {training:,} training edges, so hiding them "
            f"would leave next to nothing to learn from. `--overlap skip` (overlap='skip') tests "
            f"on the other {tested - both:,} edges."
        )


def _table(net: IndexedNetwork, given: Any, what: str, label: int) -> pd.DataFrame:
    """The columns source, target and layer as labels, and whether each row is an `edge`."""
    remedy = f"Give the {what} as a file, a DataFrame or (source, target, layer) rows."
    given = as_pandas(given)
    if isinstance(given, str | os.PathLike):
        given = read_pairs(given, like=net)
    elif isinstance(given, Multiplex):
        given = given.to_frame()
    elif not isinstance(given, pd.DataFrame):
        if not np.iterable(given):
            raise InputError(f"{given!r} holds no rows. {remedy}")
        rows = list(given)
        width = (
            2
            if rows and isinstance(rows[0], tuple | list | np.ndarray) and len(rows[0]) == 2
            else 3
        )
        given = pd.DataFrame(dict(zip(_ROLES, split_rows(rows, width, remedy), strict=False)))
    if "layer" not in given and len(net.keys) > 1:
        raise InputError(
            f"The table of the {what} names no layer, and the network has {len(net.keys)}. Add a "
            "column 'layer'."
        )
    layer = given["layer"] if "layer" in given else [net.layers.as_tuple[0]] * len(given)
    columns = map(as_array, (*pair_columns(given), layer))
    table = pd.DataFrame({role: x.astype(object) for role, x in zip(_ROLES, columns, strict=True)})
    if (gaps := table.isna().any(axis=1)).any():
        raise InputError(
            f"Row {gaps.argmax()} of the {what} lacks a label. Fill it in or remove it."
        )
    return table.assign(
        edge=is_edge(given["label"], len(given)) if "label" in given else bool(label)
    )


def _positions(labels: Labels, given: np.ndarray) -> tuple[np.ndarray, list[Any]]:
    """Each label's position, with new ones numbered on from the last; and the label of each."""
    every = list(labels.as_tuple)
    place = {as_text(x): i for i, x in enumerate(every)} | {x: i for i, x in enumerate(every)}
    which, different = pd.factorize(given)
    codes = []
    for label in different:
        codes.append(
            place[label] if label in place else place.setdefault(as_text(label), len(every))
        )
        if codes[-1] == len(every):
            every.append(label)
    return np.array(codes, np.int64)[which], every


def _with_kinds(net: IndexedNetwork, *ends: np.ndarray) -> tuple[np.ndarray, ...]:
    """Where ids collided across two kinds, a bare id is of its column's kind: 1 is "user:1"."""
    kinds = () if net.types is None else net.types.names[:2]
    if len(kinds) < 2 or not str(net.nodes.as_tuple[0]).startswith(f"{kinds[0]}:"):
        return ends
    known = set(net.nodes.as_tuple)
    return tuple(
        as_array(x if x in known else f"{kind}:{as_text(x)}" for x in column)
        for kind, column in zip(kinds, ends, strict=True)
    )


def _coded(net: IndexedNetwork, table: pd.DataFrame) -> tuple[pd.DataFrame, list[Any]]:
    """Add the positions `u`, `v` and `code`, a `key` or -1, and whether a row came before."""
    ends = table["source"].to_numpy(object), table["target"].to_numpy(object)
    u, v = np.split(_positions(net.nodes, np.concatenate(_with_kinds(net, *ends)))[0], 2)
    code, layers = _positions(net.layers, table["layer"].to_numpy(object))
    key, first, second = np.full(len(u), -1), u.copy(), v.copy()
    for layer, rows in by_layer(code):
        if layer < len(net.keys):
            space = net.spaces[layer]
            if not space.directed:
                first[rows], second[rows] = np.sort([u[rows], v[rows]], axis=0)
            rows = rows[np.maximum(u[rows], v[rows]) < net.n]
            rows = rows[space.admits(u[rows], v[rows])]
            key[rows] = space.keys(u[rows], v[rows])
    again = pd.DataFrame(np.c_[first, second, code, table["edge"]]).duplicated().to_numpy()
    return table.assign(u=u, v=v, code=code, key=key, again=again), layers


def _check_shared(net: IndexedNetwork, edges: pd.DataFrame, what: str = "test") -> None:
    sides = (
        ("layer", "layer", net.layers, edges["code"]),
        ("node", "source", net.nodes, edges[["u", "v"]].min(axis=1)),
    )
    for kind, role, labels, codes in sides:
        if codes.min() >= len(labels):
            raise InputError(
                f"The {what} shares no {kind} with the network: it has {edges[role].iloc[0]!r}, "
                f"where the network has such as {labels.as_tuple[0]!r}. Check that the two belong "
                "together, and that their columns are read alike."
            )


def _keys(net: IndexedNetwork, rows: pd.DataFrame) -> list[np.ndarray]:
    """Each layer's sorted keys."""
    parts = _parts(rows)
    return [parts[i].keys if i in parts else keys[:0] for i, keys in enumerate(net.keys)]


def _parts(rows: pd.DataFrame) -> dict[int, Part]:
    key = rows["key"].to_numpy()
    groups = ((layer, key[at]) for layer, at in by_layer(rows["code"].to_numpy()))
    return {layer: Part(distinct(x[x >= 0]), int((x < 0).sum())) for layer, x in groups}


def _among(keys: Sequence[np.ndarray], rows: pd.DataFrame) -> np.ndarray:
    """Whether each row is among its layer's `keys`."""
    found, key = np.zeros(len(rows), bool), rows["key"].to_numpy()
    for layer, at in by_layer(rows["code"].to_numpy()):
        found[at] = layer < len(keys) and contains(keys[layer], key[at])
    return found


def _hidden(net: IndexedNetwork, gone: list[np.ndarray]) -> IndexedNetwork:
    layers = zip(net.spaces, net.keys, gone, strict=True)
    return net.with_keys([x[~np.isin(at.units(x), at.units(out))] for at, x, out in layers])


def _strangers(net: IndexedNetwork, edges: pd.DataFrame) -> dict[str, list[Any]]:
    """The test's nodes and layers that training knows nothing of, and its impossible edges."""
    u, v = edges["u"].to_numpy(), edges["v"].to_numpy()
    new_u, new_v = (~np.r_[net.linked, False][np.minimum(x, net.n)] for x in (u, v))
    nodes = dict(zip(u[new_u], edges["source"][new_u], strict=True))
    nodes |= zip(v[new_v], edges["target"][new_v], strict=True)
    no_layer = edges["code"] >= len(net.keys)
    return {
        "unseen_nodes": list(nodes.values()),
        "unseen_edges": _names(edges[new_u | new_v]),
        "unknown_layers": edges["layer"][no_layer].unique().tolist(),
        "inadmissible": _names(edges[(edges["key"] < 0) & ~no_layer & (np.maximum(u, v) < net.n)]),
    }


def _names(rows: pd.DataFrame) -> list[Any]:
    return list(rows[_ROLES].itertuples(index=False, name=None))
