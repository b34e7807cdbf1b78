"""Users' tables of pairs: the values of a pair table, and the known non-edges."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from .._indexed import IndexedNetwork
from .._keys import contains, distinct, key_ends, pair_keys, reversed_keys, without
from .._user_pairs import named_places
from .._user_tables import as_pandas
from ._content import PairValues
from ._vectors import known_codes

ALL_LAYERS = -1

# If so many of a sparse table's pairs are edges, it was most likely made from the edges.
_MOSTLY_EDGES, _FEWEST_PAIRS = 0.9, 20


def _frame(given: Any, what: str, columns: list[str]) -> pd.DataFrame:
    given = as_pandas(given)
    if isinstance(given, pd.DataFrame):
        return given
    rows: list[Any] = (
        list(given) if isinstance(given, Iterable) and not hasattr(given, "toarray") else [None]
    )
    widths = {len(x) if isinstance(x, tuple | list | np.ndarray) else 0 for x in rows} or {2}
    if len(widths) > 1 or not widths <= {2, 3}:
        raise InputError(
            f"{what} is no table of pairs. Give a DataFrame, a file, or ({', '.join(columns)}) "
            "rows, all with labels for the nodes."
        )
    return pd.DataFrame(list(map(tuple, rows)), columns=columns[: widths.pop()])


def _ends(table: pd.DataFrame, what: str) -> tuple[int, int]:
    places = named_places(list(table.columns))
    if table.shape[1] < 2:
        raise InputError(f"{what} has the columns {list(table)}. Give source and target.")
    named = {"source", "target"} <= places.keys()
    return (places["source"], places["target"]) if named else (0, 1)


def _is_matrix(table: pd.DataFrame, net: IndexedNetwork) -> bool:
    """Whether most of the headers are nodes."""
    if {"source", "target"} <= named_places(list(table.columns)).keys():
        return False
    known = set(map(str, net.nodes.as_tuple))
    if np.mean([str(x) in known for x in table.columns] or [False]) < 0.5:
        return False
    # A table without a header has the columns 0, 1, 2, which may be nodes too.
    bare = isinstance(table.columns, pd.RangeIndex) and isinstance(table.index, pd.RangeIndex)
    return not bare or table.shape[0] == table.shape[1]


def _as_numbers(column: pd.Series) -> np.ndarray:
    values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    for place in np.flatnonzero(~np.isfinite(values) & column.notna().to_numpy()):
        if str(column.iloc[place]).strip():
            raise InputError(
                f"The column {column.name!r} of pair_table has {str(column.iloc[place])!r}, which "
                "is not a finite number. Correct it or leave it empty, or remove the column."
            )
    return values


def pair_values(given: Any, net: IndexedNetwork, notes: list[str]) -> dict[str, PairValues]:
    """Each column of values. A pair that is given one way round has that value both ways."""
    table = _frame(given, "pair_table", ["source", "target", "value"])
    if _is_matrix(table, net):
        if str(table.columns[0]) not in set(map(str, net.nodes.as_tuple)):
            table = table.set_index(table.columns[0])
        rows, columns = (known_codes(net.nodes, x, "pair_table") for x in table.axes)
        u, v = np.tile(rows, len(columns)), np.repeat(columns, len(rows))
        found = {"value": np.concatenate([_as_numbers(x) for _, x in table.items()])}
    else:
        ends = _ends(table, "pair_table")
        u, v = (known_codes(net.nodes, table.iloc[:, x], "pair_table") for x in ends)
        others = (table.iloc[:, x] for x in range(table.shape[1]) if x not in ends)
        found = {str(x.name): _as_numbers(x) for x in others}
    made = {name: _both_ways(name, u, v, values, net) for name, values in found.items()}
    if not any(len(x.keys) for x in made.values()):
        raise InputError(
            "pair_table has no values. Give source, target and a column of numbers, or a square "
            "table with the nodes' labels along both sides."
        )
    notes += (_leak_note(name, x, net) for name, x in made.items() if _lists_edges(x, net))
    return made


def _both_ways(
    name: str, u: np.ndarray, v: np.ndarray, values: np.ndarray, net: IndexedNetwork
) -> PairValues:
    kept = (u != v) & ~np.isnan(values)
    keys, values = pair_keys(u[kept], v[kept], net.n, directed=True), values[kept]
    different, first, which = np.unique(keys, return_index=True, return_inverse=True)
    if (clash := np.flatnonzero(values != values[first][which])).size:
        ends = net.pair_frame(keys[clash[:1]]).iloc[0].tolist()
        earlier = values[first[which[clash[0]]]]
        raise InputError(
            f"pair_table has the pair {tuple(ends)!r} twice, with {earlier:g}"
            f" and {values[clash[0]]:g} in {name!r}. Keep one row for each pair."
        )
    keys, taken = np.unique(np.r_[different, reversed_keys(different, net.n)], return_index=True)
    return PairValues(keys, np.tile(values[first], 2)[taken])


def _lists_edges(column: PairValues, net: IndexedNetwork) -> bool:
    edges = distinct(np.concatenate(net.folded.keys))
    linked = contains(edges, pair_keys(*key_ends(column.keys, net.n), net.n))
    sparse = len(edges) < net.n * (net.n - 1) / 4
    return sparse and len(linked) >= 2 * _FEWEST_PAIRS and linked.mean() >= _MOSTLY_EDGES


def _leak_note(name: str, column: PairValues, net: IndexedNetwork) -> str:
    return (
        f"Nearly all pairs that have {name!r} in pair_table are edges, so having a value gives a "
        "hidden edge away, and accuracy will be overstated. Give values for unlinked pairs too; "
        "or, if they describe the edges, give them as weights."
    )


def listed_non_edges(given: Any, net: IndexedNetwork) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The two ends and the layer of each row. Without a column `layer`, that is `ALL_LAYERS`."""
    given = given(net) if callable(given) else given
    table = _frame(given, "non_edges", ["source", "target", "layer"])
    if "label" in table and (table["label"] != 0).any():
        raise InputError(
            "non_edges has rows whose label is not 0. Remove them; or give the whole table as the "
            "edges, with non_edges=True (--non-edges labels)."
        )
    ends = _ends(table, "non_edges")
    u, v = (known_codes(net.nodes, table.iloc[:, x], "non_edges") for x in ends)
    places = named_places(list(table.columns))
    if "layer" not in places and "source" not in places and table.shape[1] == 3:
        places["layer"] = 2
    if "layer" not in places:
        return u, v, np.full(len(u), ALL_LAYERS)
    return u, v, net.layers.codes(table.iloc[:, places["layer"]])


def non_edge_keys(
    u: np.ndarray, v: np.ndarray, layer: np.ndarray, net: IndexedNetwork, notes: list[str]
) -> tuple[np.ndarray, ...]:
    """The keys in each layer. A pair that is an edge there stays an edge."""
    found, admitted, linked = [], np.zeros(len(u), bool), np.zeros(len(u), bool)
    for number, (space, edges) in enumerate(zip(net.spaces, net.keys, strict=True)):
        rows = np.flatnonzero((layer == number) | (layer == ALL_LAYERS))
        rows = rows[(u[rows] != v[rows]) & space.admits(u[rows], v[rows])]
        keys = space.keys(u[rows], v[rows])
        admitted[rows] = True
        linked[rows[contains(edges, keys)]] = True
        found.append(without(distinct(keys), edges))
    for rows, what in (
        (linked, "that are edges too, and stay edges"),
        (~admitted, "left out, since they could not be edges anyway"),
    ):
        if rows.any():
            example = tuple(net.nodes.as_tuple[x[rows.argmax()]] for x in (u, v))
            notes.append(f"Known non-edges {what}: {rows.sum():,}, such as {example!r}.")
    return tuple(found)
