"""Content that has a distance of its own: places and dates."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...._errors import InputError
from ....network._indexed import IndexedNetwork
from ....network.content._kinds import LIMITS
from ..._meaning import Named
from .._family import State
from ..attributes._encoding import numbers_of
from ._source import Search, Source
from ._vectors import nearest_points

_EARTH_RADIUS = 6371.0088  # km, the mean
_NEAR_KM, _FAR_KM = 0.05, 20_016  # nearer is no closer, and no two places are further apart
_FAR_DAYS = 100_000


def _numbers(net: IndexedNetwork, state: State) -> list[np.ndarray]:
    assert net.table is not None
    return [numbers_of(net.table[column]) for column in state["columns"]]


class _Distances(Source):
    """A pair with a gap gets the distance that is usual between two nodes."""

    @classmethod
    def learn(cls, net: IndexedNetwork, state: State) -> dict[str, Any]:
        learnt = cls.encode(net, state, None)
        nodes = np.flatnonzero(learnt["has"])
        others = np.random.default_rng(0).permutation(nodes)
        apart = cls.apart(learnt["points"][nodes], learnt["points"][others])
        return learnt | {"usual": float(np.median(apart)) if len(nodes) else 0.0}

    @staticmethod
    def apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    @staticmethod
    def closeness(distance: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def distance(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        points = self.state["points"]
        return self.known(u, v, self.apart(points.take(u, axis=0), points.take(v, axis=0)))

    def node_arrays(self) -> Sequence[np.ndarray]:
        return [self.state["points"]]

    def similarity(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return self.closeness(self.distance(u, v))

    def columns(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Named:
        distance = np.nan_to_num(self.distance(u, v), nan=self.state["usual"])
        yield self.input("distance", self.direct), distance
        yield self.input("closeness", self.direct), self.closeness(distance)


class Places(_Distances):
    """Great-circle distances in km, from points on the unit sphere."""

    direct, by_neighbours = "the distance between them", "nearby nodes that have the link"

    @classmethod
    def encode(
        cls, net: IndexedNetwork, state: State, earlier: IndexedNetwork | None
    ) -> dict[str, Any]:
        degrees = _numbers(net, state)
        for name, values, limit in zip(state["columns"], degrees, LIMITS.values(), strict=True):
            if (odd := abs(values) > limit).any():
                raise InputError(
                    f"The node {net.nodes.as_tuple[odd.argmax()]!r} has {values[odd][0]:g} in the "
                    f"column {name!r}. Give degrees from -{limit} to {limit}, or leave it empty."
                )
        north, east = np.radians(degrees)
        points = np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        return {"has": ~np.isnan(points).any(axis=1), "points": np.nan_to_num(points)}

    @staticmethod
    def apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        chord = first - second
        half = np.sqrt(np.einsum("ij,ij->i", chord, chord)) / 2
        return 2 * _EARTH_RADIUS * np.arcsin(np.minimum(half, 1))

    @staticmethod
    def closeness(distance: np.ndarray) -> np.ndarray:
        return np.log(_FAR_KM / (distance + _NEAR_KM))

    def resembling(self, name: str, node: int, others: np.ndarray) -> str:
        km = np.ceil(self.distance(np.full(len(others), node), others).max())
        return f"within {km:,.0f} km of {name}"

    def searches(self, incoming: bool) -> Iterator[Search]:
        yield nearest_points(self.state["points"], self.has)

    def sentence(self, u: int, v: int) -> str:
        (km,) = self.distance(np.array([u]), np.array([v]))
        return "" if np.isnan(km) else f"They are {km:,.{int(km < 10)}f} km apart."


class Dates(_Distances):
    """Distances in days."""

    @property
    def direct(self) -> str:
        return f"the time between their {self.label}"

    @classmethod
    def encode(
        cls, net: IndexedNetwork, state: State, earlier: IndexedNetwork | None
    ) -> dict[str, Any]:
        (days,) = _numbers(net, state)
        return {"has": ~np.isnan(days), "points": np.nan_to_num(days)}

    @staticmethod
    def apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.abs(first - second)

    @staticmethod
    def closeness(distance: np.ndarray) -> np.ndarray:
        return np.log1p(_FAR_DAYS / (distance + 1))

    def columns(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Named:
        yield from super().columns(u, v, directed)
        if directed:  # a paper cites only earlier ones
            later = np.sign(self.known(u, v, self.state["points"][u] - self.state["points"][v]))
            yield self.input("source_later", self.direct), np.nan_to_num(later)

    def resembling(self, name: str, node: int, others: np.ndarray) -> str:
        days = np.ceil(self.distance(np.full(len(others), node), others).max())
        return f"within {days:,.0f} day{'s' * int(days != 1)} of {name} by {self.label}"

    def sentence(self, u: int, v: int) -> str:
        (days,) = np.round(self.distance(np.array([u]), np.array([v])))
        if np.isnan(days):
            return ""
        return f"By {self.label}, they are {days:,.0f} day{'s' * int(days != 1)} apart."
