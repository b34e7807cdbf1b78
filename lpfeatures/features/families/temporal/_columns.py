"""The inputs that speak of time, from a network that holds only the past.

A cell costs the same however many layers there are. An undirected pair has its busier end as the
source, or its earlier type, so that the order in which it is given does not matter.
"""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import chain

import numpy as np
from scipy import sparse

from ...._runtime import Memo
from ....network._indexed import IndexedNetwork
from ..._meaning import Input, Named
from .._family import FORECASTER, RUN, Family, PairColumns, Settings, State, Visible
from .._proposals import Query, best_listed, first_allowed
from ._history import AT, History, row_count
from ._layers import FOLLOWS, GROUPS, Influence
from ._walks import WALKS, Ends, Route, Steps, Walks

ENDS_ACTIVE = "its ends' recent activity"
ENDS_NEW = "its ends' recent new links"
ENDS_PAST = "its ends' longer history"
PAIR_ACTIVE = "the pair's own recent activity"
PAIR_REVERSE = "activity the other way round"
PAIR_ELSEWHERE = "the pair's activity in any layer"
PARTNERS = "recent partners in common"
PATHS = "paths through recent partners"
_LAYER = "the layer's pace"

_OF_AN_END = {
    **dict.fromkeys(("rows_02", "rows_1", "rows_5", "rows_25"), ENDS_ACTIVE),
    **dict.fromkeys(("active_1", "active_5", "active_25", "recency"), ENDS_ACTIVE),
    **dict.fromkeys(("new_1", "new_5", "new_25"), ENDS_NEW),
    **dict.fromkeys(("links", "age"), ENDS_PAST),
}
_OF_AN_END_HERE = (
    "rows_1",
    "rows_5",
    "rows_25",
    "active_25",
    "new_5",
    "new_25",
    "links",
    "recency",
)
_OF_ONE_WAY = ("active_1", "active_25")
_OF_A_PAIR = ("rows_02", "rows_1", "rows_5", "rows_25", "rows", "links", "recency", "age")
_OF_A_REVERSE = ("rows_1", "rows_25", "links", "recency")


class TemporalInputs:
    """With `repeats`, pairs that are linked already are scored too, and have inputs of their own.

    `scale` is that of `History`.
    """

    def __init__(
        self, net: IndexedNetwork, repeats: bool = False, scale: int | None = None
    ) -> None:
        self.net, self.repeats = net, repeats
        self.history = History(net, scale)
        self.influence, self.walks = Influence(self.history, repeats), Walks(self.history)
        self._layered, self._directed = len(net.keys) > 1, any(net.directed)
        self._weight = ("weight",) * (net.weights is not None)
        self._extra = self._weight + ("standing",) * any(x is None for x in net.events or ())
        self._memo = Memo()

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        """Each input, with values that broadcast to (len(layers), len(u))."""
        each = (chain(self.of_pairs(int(i), u, v), self._of_layer(int(i))) for i in layers)
        for same in zip(*each, strict=True):
            yield same[0][0], np.stack([x for _, x in same]) if len(same) > 1 else same[0][1]

    def of_pairs(self, layer: int, u: np.ndarray, v: np.ndarray) -> Named:
        """The inputs of pairs in one layer, without those that describe the layer."""
        if not self.net.directed[layer]:
            turn = self._precedence[u] < self._precedence[v]
            u, v = np.where(turn, v, u), np.where(turn, u, v)
        for end, nodes in enumerate((u, v)):
            for meaning, values in self._of_end(layer, end):
                yield meaning, values.take(nodes)
        yield from self._of_links(layer, u, v)
        ends = Ends(u, v)
        for prefix, route in self._routes(layer):
            for name, values in zip(WALKS, ends.walk(route), strict=True):
                yield Input(f"{prefix}{name}", _walk_kind(name), alone=True), values

    def propose(self, query: Query) -> np.ndarray:
        """The nodes that were lately the most active, and those reached along recent links."""
        channel = self.history.channels(query.layer)[not query.incoming]
        here, anywhere = self.history.of_nodes(channel), self.history.of_nodes()
        activities = here[AT["active_5"]], here[AT["active_25"]], anywhere[AT["new_5"]]
        rankings = self._memo(
            ("active", query.layer, query.incoming),
            lambda: [np.argsort(-values, kind="stable") for values in activities],
        )
        walked = self._memo("steps", lambda: [_recent(x) for x in self.walks.anywhere[:2]])
        near = walked[0][query.nodes]
        reached = near, near @ walked[0].T, near @ walked[1] @ walked[0].T
        found = [first_allowed(query, ranking) for ranking in rankings]
        return np.hstack([*found, *(best_listed(query, sparse.csr_array(x)) for x in reached)])

    @cached_property
    def _precedence(self) -> np.ndarray:
        every = self.history.of_nodes()
        keys = [*every, every[AT["active_25"]]]
        if self.net.types is not None:
            keys.append(-self.net.types.codes.astype(np.int64))
        return np.argsort(np.lexsort(keys))

    def _of_end(self, layer: int, end: int) -> list[tuple[Input, np.ndarray]]:
        """The inputs of the source (0) or the target (1), for every node."""

        def build() -> Iterator[tuple[str, str, np.ndarray]]:
            history, channels = self.history, self.history.channels(layer)
            for name in (*_OF_AN_END, *self._extra):
                yield name, _OF_AN_END.get(name, ENDS_PAST), history.of_nodes()[AT[name]]
            if self._layered or self._directed:
                for name in (*_OF_AN_END_HERE, *self._weight):
                    values = history.of_nodes(channels[end])[AT[name]]
                    yield f"here_{name}", _OF_AN_END.get(name, ENDS_PAST), values
            if self._layered:
                alike = self.influence.of_nodes(channels[end])
                for name, values in zip(_OF_ONE_WAY, alike, strict=True):
                    yield f"alike_{name}", ENDS_ACTIVE, values
            if self._directed:
                for name in _OF_ONE_WAY:
                    values = history.of_nodes(channels[1 - end])[AT[name]]
                    yield f"opposite_{name}", ENDS_ACTIVE, values

        role = ("source", "target")[end]
        return self._memo(
            (layer, end),
            lambda: [
                (Input(f"{role}_{x}", kind, rises=False), values) for x, kind, values in build()
            ],
        )

    def _of_links(self, layer: int, u: np.ndarray, v: np.ndarray) -> Named:
        wanted = []
        if self.repeats:
            wanted += [("pair", name, PAIR_ACTIVE) for name in (*_OF_A_PAIR, *self._weight)]
        if self._directed:
            wanted += [("reverse", name, PAIR_REVERSE) for name in _OF_A_REVERSE]
        if self._layered:
            wanted += [("pair_any", name, PAIR_ELSEWHERE) for name in (*_OF_A_PAIR, *self._extra)]
        if self._layered and self._directed:
            wanted += [("forward_any", name, PAIR_ELSEWHERE) for name in ("rows_1", "rows_25")]
        if not wanted:
            return
        start, stop = self.history.find(u, v)
        linked = np.flatnonzero(start < stop)
        groups, follows = self.influence.of_pairs(layer, start[linked], stop[linked], self._layered)

        def spread(values: np.ndarray) -> np.ndarray:
            out = np.zeros(len(u), np.float32)
            out[linked] = values
            return out

        for group, name, kind in wanted:
            meaning = Input(f"{group}_{name}", kind, rises=name not in ("age", "weight", "links"))
            yield meaning, spread(groups[:, GROUPS.index(group), AT[name]])
        for name, values in zip(FOLLOWS, follows.T, strict=False):
            yield Input(name, PAIR_ELSEWHERE), spread(values)

    def _routes(self, layer: int) -> Iterator[tuple[str, Route]]:
        anywhere = self.walks.anywhere
        yield "", anywhere
        if self._layered or self._directed:
            within = self.walks.within(layer)
            yield "here_", within
        if self._layered:
            yield "leaving_", anywhere._replace(from_u=within.from_u)
            yield "arriving_", anywhere._replace(from_v=within.from_v)

    def _of_layer(self, layer: int) -> Named:
        if not self._layered:
            return
        starts = self.history.starts
        total = self._memo(
            layer, lambda: self.history.measures[starts[layer] : starts[layer + 1]].sum(axis=0)
        )
        for name in ("rows_1", "rows_25", "new_25", "links"):
            yield Input(f"layer_{name}", _LAYER, rises=False, of_layer=True), total[AT[name], None]


class TemporalFamily(Family):
    name, default_in, by_layer = "temporal", (FORECASTER, RUN), True
    lacking = "no times. Read it with timed=True (--timed), from rows that have a time column"

    def suits(self, net: IndexedNetwork) -> bool:
        return net.events is not None

    def learn(self, net: IndexedNetwork, settings: Settings) -> State:
        """Half-lives are shares of `rows`, which stays the same at every cut and after updates."""
        return {"known": settings.known, "rows": row_count(net)}

    def check(self, net: IndexedNetwork, state: State) -> None:
        if not (self.suits(net) and isinstance(state["known"], bool) and int(state["rows"]) > 0):
            raise ValueError("the half-lives do not fit the network")

    def derive(self, visible: Visible, state: State) -> TemporalInputs:
        return TemporalInputs(visible.network, state["known"], state["rows"])

    def derive_for_layer(self, visible: Visible, state: State, layer: int) -> PairColumns:
        """A transformer's rows may have any time, so its half-lives follow the visible rows."""
        return partial(TemporalInputs(visible.network).of_pairs, layer)


def _recent(steps: Steps) -> sparse.csr_array:
    """The steps, weighted by the slower half-life."""
    n = len(steps.indptr) - 1
    return sparse.csr_array((steps.weights[:, 1], steps.indices, steps.indptr), shape=(n, n))


def _walk_kind(name: str) -> str:
    return PARTNERS if name.startswith("ra") else PATHS
