"""The table of a given split: each metric of each method, overall and by layer."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ..._progress import Report
from ..._runtime import serial_blas
from ...network._labels import as_array
from ...ranking._lists import ListRequest
from ...sampling._hiding import by_direction
from ._lists import Wanted, of_methods, of_ranker
from ._methods import MethodSet
from ._metrics import HITS_AT, auroc, filtered_ranks, rank_metrics, ranks_among, top_k
from ._rows import GivenSplit
from ._searched import MOST_NODES_UNSEARCHED, in_words, searched_ranks

RANK_METRICS = ("mrr", *(f"hits_at_{k}" for k in HITS_AT))
SPLIT_METRICS = (*RANK_METRICS, "top_k_accuracy", "auroc")
SPLIT_COLUMNS = ("method", "scope", "layer", "n_test", *SPLIT_METRICS)


@dataclass
class Measurement:
    """Each metric's method gives an array by layer, method and column, and each layer's weight."""

    split: GivenSplit
    edges: pd.DataFrame  # those of `read_split`
    own_negatives: np.ndarray | None
    method_set: MethodSet
    k: int
    exhaustive: bool

    def __post_init__(self) -> None:
        self._layers = list(self.split.test)
        self._sizes = np.array([len(self.split.test[layer]) for layer in self._layers])
        self._names = list(self.method_set.methods(self.split, [0]).names)
        self._facts: dict[str, object] = {"candidates": None, "search": None}

    @serial_blas()
    def table(self, metrics: list[str], report: Report) -> pd.DataFrame:
        ways = {
            "ranks": (self._ranks, RANK_METRICS),
            "top_k": (self._top_k, ("top_k_accuracy",)),
            "auroc": (self._auroc, ("auroc",)),
            "lists": (self._lists, (f"recall_at_{self.k}", f"ndcg_at_{self.k}")),
        }
        each, layers = partial(np.repeat, repeats=len(self._names)), self._layers
        labels = as_array([None, *(self.split.layers[i] for i in layers)])
        table = pd.DataFrame(
            {
                "method": self._names * (1 + len(layers)),
                "scope": each(["overall"] + ["layer"] * len(layers)),
                "layer": pd.Series(each(labels), dtype=object),
                "n_test": each([self._sizes.sum(), *self._sizes]),
                **dict.fromkeys(SPLIT_METRICS, np.nan),
            }
        )
        chosen = [way for name, way in ways.items() if name in metrics]
        for stage, (way, columns) in enumerate(chosen):
            values, weights = way(lambda share: report((stage + share) / len(chosen)))  # noqa: B023
            overall = np.ma.average(np.ma.masked_invalid(values), axis=0, weights=weights)
            table[list(columns)] = np.vstack([np.ma.filled(overall, np.nan), *values])
        table.attrs |= self._facts
        return table

    def _within(self, report: Report, place: int) -> Report:
        """The progress of one layer, as its share of the test edges."""
        before, own, whole = self._sizes[:place].sum(), self._sizes[place], self._sizes.sum()
        return lambda share: report((before + share * own) / whole)

    def _ranks(self, report: Report) -> tuple[np.ndarray, np.ndarray]:
        split, engine, values, searched = self.split, self.method_set.engine, [], []
        if self.exhaustive or split.train.n <= MOST_NODES_UNSEARCHED:
            engine = None
        for place, layer in enumerate(self._layers):
            # In a layer that the network lacks nothing is scored, so any layer's methods will do.
            methods = self.method_set.methods(split, [layer * (layer < len(split.train.keys))])
            if self.own_negatives is not None:
                rows = (self.edges["code"] == layer).to_numpy()
                keys = self.edges["key"].to_numpy()[rows]
                ranks = ranks_among(split, layer, methods, keys, self.own_negatives[rows])
            elif engine is not None and len(split.test[layer].keys):
                searched.append(
                    searched_ranks(split, layer, methods, engine, self._within(report, place))
                )
                ranks = searched[-1].ranks
            else:
                ranks = filtered_ranks(split, layer, methods, self._within(report, place))
            values.append(rank_metrics(ranks))
        if searched:
            self._facts["search"] = in_words(searched)
        return np.array(values), self._sizes

    def _auroc(self, report: Report) -> tuple[np.ndarray, None]:
        split, values = self.split, np.full((len(self._layers), len(self._names), 1), np.nan)
        for own, layer in zip(values, self._layers, strict=True):
            if layer in split.negatives:
                methods = self.method_set.methods(split, [layer * (layer < len(split.train.keys))])
                own[:, 0] = auroc(split, layer, methods)
        return values, None

    def _top_k(self, report: Report) -> tuple[np.ndarray, None]:
        net, values = self.split.train, np.zeros((len(self._layers), len(self._names), 1))
        groups = list(by_direction(net, [x for x in self._layers if x < len(net.keys)]))
        for done, group in enumerate(groups):
            accuracy, self._facts["candidates"] = top_k(
                self.split,
                group,
                self.method_set.methods(self.split, group, pooled=True),
                self.method_set.threads,
                lambda share: report((done + share) / len(groups)),  # noqa: B023
            )
            values[[self._layers.index(layer) for layer in group], :, 0] = accuracy
        return values, None

    def _lists(self, report: Report) -> tuple[np.ndarray, np.ndarray]:
        split, engine, k = self.split, self.method_set.engine, self.k
        values, lists = np.zeros((len(self._layers), len(self._names), 2)), []
        for place, (own, layer) in enumerate(zip(values, self._layers, strict=True)):
            wanted = Wanted.of(split, layer, self.edges[self.edges["code"] == layer])
            lists.append(len(wanted.nodes))
            if not len(wanted.row):
                continue
            others, step = self.method_set.others(split, [layer]), self._within(report, place)
            share = 0.0 if engine is None else 0.5 if others.names else 1.0  # the ranker's
            if engine is not None:
                request = ListRequest([layer], k, exhaustive=self.exhaustive)
                own[0] = of_ranker(split, layer, wanted, engine, request, _part(step, 0, share))
            if others.names:
                rest = _part(step, share, 1)
                own[-len(others.names) :] = of_methods(split, layer, wanted, others, k, rest)
        return values, np.array(lists)


def _part(report: Report, start: float, end: float) -> Report:
    return lambda share: report(start + share * (end - start))
