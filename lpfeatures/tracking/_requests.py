"""A logged ranker's answers. Logged models name `Answers`, so it keeps its name and its module."""

from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, check_count
from ..network._labels import Labels, as_text
from ..network._multiplex import indexed
from ..network._user_pairs import named_places
from ..ranking._base import BaseRanker
from ..ranking._cells import are_edges, by_layer
from ._signatures import Spellings

COLUMNS = ("source", "target", "layer")
PARAMS = {"k": 10, "details": False, "reasons": False}
OK = "ok"


class Answers:
    """Call it with a request's table and its params."""

    def __init__(self, model: BaseRanker) -> None:
        self._model, self._net = model, indexed(model.network_)
        nodes, layers = self._net.nodes, self._net.layers
        self._spellings = {"node": Spellings(nodes.as_tuple), "layer": Spellings(layers.as_tuple)}
        self._places = {
            x.kind: {as_text(label): i for i, label in enumerate(x.as_tuple)}
            for x in (nodes, layers)
        }

    def __call__(self, request: Any, params: dict[str, Any] | None = None) -> Any:
        table, asked = self._table(request), PARAMS | (params or {})
        if "target" not in table:
            answer = self._lists(table, check_count("k", asked["k"], 1))
        elif asked["details"] or asked["reasons"]:
            answer = self._details(self._with_layer(table))
        else:
            return self._model.score_pairs(None, self._with_layer(table))
        if asked["reasons"]:
            scored = answer[answer["status"] == OK]
            answer["reason"] = self._model.explain(None, scored)["reason"] if len(scored) else None
        # JSON has no NaN, and MLflow writes the gaps of these types as null.
        types = {name: x for name, x in (("score", "Float64"), ("rank", "Int64")) if name in answer}
        for name in answer.columns.difference(list(types)):
            answer[name] = answer[name].astype(object).where(answer[name].notna(), None)
        return answer.astype(types)

    def _table(self, request: Any) -> pd.DataFrame:
        table = pd.DataFrame(request)
        if len(table) == 1 and table.size and all(isinstance(x, list) for x in table.iloc[0]):
            table = pd.DataFrame(table.iloc[0].to_dict())  # MLflow's reading of a dict of lists
        names = list(table.columns)
        places = named_places(names)
        if names == list(range(len(names))) and len(names) <= len(COLUMNS):
            places = dict(zip(COLUMNS, names, strict=False))
        if "source" not in places or (
            "target" not in places and len(names) > 1 + ("layer" in places)
        ):
            raise InputError(
                f"The request has the columns {names}. Send source, target and layer for scores, "
                "or source and at most layer for lists."
            )
        columns = {role: table.iloc[:, places[role]] for role in COLUMNS if role in places}
        return pd.DataFrame(
            {
                role: self._spellings["layer" if role == "layer" else "node"].restored(column)
                for role, column in columns.items()
            }
        ).reset_index(drop=True)

    def _with_layer(self, table: pd.DataFrame) -> pd.DataFrame:
        layers = self._net.layers.as_tuple
        if "layer" in table:
            return table
        if len(layers) > 1:
            raise InputError(f"The network has {len(layers):,} layers, so send a column `layer`.")
        return table.assign(layer=[layers[0]] * len(table))

    def _codes(self, labels: Labels, column: pd.Series) -> np.ndarray:
        """The positions of the labels, with -1 for an unknown or a missing one."""
        places, given = self._places[labels.kind], zip(column, column.notna(), strict=True)
        return np.array([places.get(as_text(x), -1) if there else -1 for x, there in given], int)

    def _details(self, table: pd.DataFrame) -> pd.DataFrame:
        net, status = self._net, np.full(len(table), OK, object)
        u, v = (self._codes(net.nodes, table[end]) for end in COLUMNS[:2])
        layer = self._codes(net.layers, table["layer"])
        status[u == v] = "same node"
        status[~np.isin(layer, self._model._listed_layers(None))] = "unknown layer"
        status[(u < 0) | (v < 0)] = "unknown node"
        rows = np.flatnonzero(status == OK)
        for each, at in by_layer(layer[rows]):
            status[rows[at[~net.spaces[each].admits(u[rows[at]], v[rows[at]])]]] = "not admissible"
        if not getattr(self._model, "known", False):
            status[rows[are_edges(net, layer[rows], u[rows], v[rows])]] = "known edge"
        scores = np.where(status == "not admissible", 0.0, np.nan)
        if (scored := status == OK).any():
            scores[scored] = self._model.score_pairs(None, table[scored])
        return table.assign(score=scores, status=status)

    def _lists(self, table: pd.DataFrame, k: int) -> pd.DataFrame:
        """Each row's list in the order of the request, or one row that says why there is none."""
        net, table = self._net, table.astype(object).reindex(columns=["source", "layer"])
        node, layer = (
            self._codes(net.nodes, table["source"]),
            self._codes(net.layers, table["layer"]),
        )
        status = np.full(len(table), OK, object)
        unknown = ~np.isin(layer, self._model._listed_layers(None))
        status[unknown & table["layer"].notna().to_numpy()] = "unknown layer"
        status[node < 0] = "unknown node"
        rows, parts = np.flatnonzero(status == OK), []
        for each, at in by_layer(layer[rows]):
            asked = pd.DataFrame({"row": rows[at], "node": node[rows[at]]})
            named = None if each < 0 else [net.layers.as_tuple[each]]
            lists = self._model.recommend(net.nodes.values[asked["node"]], k, named)
            lists["node"] = net.nodes.codes(lists.pop("source"))
            parts.append(asked.merge(lists.astype({"target": object, "layer": object})))
        listed = np.isin(np.arange(len(table)), np.hstack([[], *(x["row"] for x in parts)]))
        status[(status == OK) & ~listed] = "nothing to list"
        parts.append(
            pd.DataFrame(
                {"row": np.flatnonzero(~listed), "layer": table["layer"][~listed].astype(object)}
            )
        )
        found = pd.concat([x for x in parts if len(x)] or parts).sort_values("row", kind="stable")
        found = found.assign(
            source=table["source"].to_numpy()[found["row"]], status=status[found["row"]]
        )
        return found.reset_index().reindex(columns=[*COLUMNS, "score", "rank", "status"])
