"""The test edges row by row, for the metrics that need more than each layer's set of pairs."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from ...network._indexed import IndexedNetwork
from ...network._keys import contains, without
from ._rows import GivenSplit, _coded, _table, given_split


class OwnNegatives:
    """An (m, j, 2) array of node labels: j negatives for each of the m test edges."""

    def __init__(self, array: np.ndarray, layers: pd.Series) -> None:
        if array.ndim != 3 or array.shape[2] != 2 or not array.shape[1]:
            raise InputError(
                f"The array of negatives has the shape {array.shape}. Give (m, j, 2): j pairs of "
                "nodes for each of the m test edges."
            )
        if len(array) != len(layers):
            raise InputError(
                f"The array has negatives for {len(array):,} test edges, and the test has "
                f"{len(layers):,}. Give one row of negatives for each test edge, in their order."
            )
        ends, labels = pd.factorize(array.ravel(), use_na_sentinel=False)
        layer, names = pd.factorize(layers.to_numpy(object))
        ends, shape = ends.reshape(array.shape), (len(names), len(labels), len(labels))
        cells = np.ravel_multi_index((layer[:, None], ends[..., 0], ends[..., 1]), shape)
        place, different = pd.factorize(cells.ravel())
        layer, u, v = np.unravel_index(different, shape)
        self.pairs = pd.DataFrame({"source": labels[u], "target": labels[v], "layer": names[layer]})
        self._place = place.reshape(cells.shape)

    def keys(self, net: IndexedNetwork) -> np.ndarray:
        """Of shape (m, j), with -1 for a pair that could not be an edge."""
        return self._rows(net)["key"].to_numpy()[self._place]

    def different(self, net: IndexedNetwork) -> pd.DataFrame:
        """Each pair once. That several test edges share a negative is nothing irregular."""
        return self.pairs[~self._rows(net)["again"].to_numpy()]

    def _rows(self, net: IndexedNetwork) -> pd.DataFrame:
        return _coded(net, _table(net, self.pairs, "negatives", 0))[0]


def read_split(
    net: IndexedNetwork, test: Any, valid: Any, negatives: Any, overlap: str
) -> tuple[GivenSplit, pd.DataFrame, np.ndarray | None]:
    """The split, its test edges, and the keys of each one's own negatives if it has such.

    The edges have the positions `u`, `v` and `code`, and a `key` that is -1 for a miss.
    """
    table = _table(net, test, "test", 1)
    given, own = table[table["edge"]].reset_index(drop=True), None
    if (array := _as_array(negatives)) is not None:
        own = OwnNegatives(array, given["layer"])
        negatives = own.different(net)
    split = given_split(net, table.rename(columns={"edge": "label"}), valid, negatives, overlap)
    edges = _coded(net, given)[0]
    tested = ~edges["again"].to_numpy()
    for layer, rows in edges.groupby("code").indices.items():
        keys = edges["key"].to_numpy()[rows]
        tested[rows] &= layer in split.test and (keys < 0) | contains(split.test[layer].keys, keys)
    return split, edges[tested], None if own is None else own.keys(net)[tested]


def without_tested_non_edges(split: GivenSplit) -> tuple[GivenSplit, list[str]]:
    """The ranker trains on known non-edges, so those in the test are taken out. Notes say so."""
    known = split.train.non_edges
    if known is None or not any(map(len, known)):
        return split, []
    kept = list(known)
    for parts in (split.test, split.negatives):
        for layer in parts.keys() & range(len(kept)):
            kept[layer] = without(kept[layer], parts[layer].keys)
    notes = ["The network's known non-edges are negatives in training only."]
    if tested := sum(map(len, known)) - sum(map(len, kept)):
        notes.append(
            f"Known non-edges that are also in the test: {tested:,}. They were taken out of "
            "training."
        )
    return replace(split, train=replace(split.train, non_edges=tuple(kept))), notes


def _as_array(negatives: Any) -> np.ndarray | None:
    """None where the negatives are one table for all test edges."""
    if isinstance(negatives, str | os.PathLike):
        if not os.fspath(negatives).lower().endswith(".npy"):
            return None
        try:
            return np.load(Path(negatives).expanduser(), allow_pickle=False)
        except (OSError, ValueError, EOFError) as error:
            raise InputError(
                f"Cannot read the negatives in {negatives}: {error}. Give an (m, j, 2) array of "
                "numbers or text, written by numpy.save."
            ) from None
    return np.asarray(negatives) if getattr(negatives, "ndim", 0) > 2 else None
