"""A source of content, such as the text or one column of tags, and what it says about pairs."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from ...._runtime import Memo
from ....network._indexed import IndexedNetwork
from ..._meaning import Input, Named
from .._family import State

Name = Callable[[int], str]  # from a node's position to how a sentence calls it
# From some nodes to a row of scores for each, with a column for every node. It may be sparse.
Search = Callable[[np.ndarray], Any]


class Source:
    """A subclass says how its kind of content is encoded, and how two nodes are compared.

    `state` has the source's `name`, `label` and `columns`, and what `learn` and `encode` gave.
    `smoothing` gives the matrix that averages each node with its visible neighbours.
    """

    # Of a hub's neighbours, so many are compared with the other end. More cost time.
    most_neighbours: ClassVar[int | None] = 48
    symmetric: ClassVar[bool] = True  # `similarity` is the same both ways round

    def __init__(self, state: State, smoothing: Callable[[], sparse.csr_array]) -> None:
        self.state, self.smoothing, self.memo = state, smoothing, Memo()
        self.label, self.has = state["label"], state["has"]

    @classmethod
    def learn(cls, net: IndexedNetwork, state: State) -> dict[str, Any]:
        """What is fixed by `fit`, such as a vocabulary or a projection, and what `encode` gives."""
        return cls.encode(net, state, None)

    @classmethod
    def encode(
        cls, net: IndexedNetwork, state: State, earlier: IndexedNetwork | None
    ) -> dict[str, Any]:
        """Arrays with a row for each node, among them the mask `has` of those with content.

        With `earlier`, the state holds these arrays for that network's nodes.
        """
        raise NotImplementedError

    def similarity(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Higher for nodes that are more alike, and NaN if either has no content."""
        raise NotImplementedError

    def columns(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Named:
        """The features that are the same in every layer."""
        raise NotImplementedError

    def searches(self, incoming: bool) -> Iterator[Search]:
        """The ways in which this source finds candidates."""
        return iter(())

    def sentence(self, u: int, v: int) -> str:
        """The evidence that `direct` stands for."""
        raise NotImplementedError

    def node_arrays(self) -> Sequence[np.ndarray]:
        """Those that kernels index by node. Reading them raises if the state is malformed."""
        raise NotImplementedError

    @property
    def direct(self) -> str:
        return f"the similarity of their {self.label}"

    @property
    def smoothed(self) -> str:
        return f"the similarity of the {self.label} around them"

    @property
    def by_neighbours(self) -> str:
        return f"nodes with similar {self.label} that have the link"

    def resembling(self, name: str, node: int, others: np.ndarray) -> str:
        """How `others`, which have a high `similarity` to the named node, relate to it."""
        return f"similar to {name} in {self.label}"

    def input(self, what: str, evidence: str) -> Input:
        return Input(f"{what}__{self.state['name']}", evidence, rises=False)

    def known(self, u: np.ndarray, v: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The values, with NaN where an end has no content."""
        return np.where(self.has[u] & self.has[v], values, np.float32(np.nan))


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))
