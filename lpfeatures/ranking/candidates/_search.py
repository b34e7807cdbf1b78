"""The candidates of single nodes: all of their admissible partners, or the best few hundred."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...features.families._proposals import Query, first_allowed
from ...features.families.structure._columns import union_of
from ...network._keys import distinct, key_ends
from ...network._pairs import PairSpace
from .._inputs import Inputs
from ._walks import walk_partners

# The partners that each way of searching proposes. More find more of the list that scoring all
# pairs would give, and each costs a score.
PROPOSALS = 80
_FEW_PARTNERS = 1000  # up to so many, all of a node's partners are candidates
_MOST_FOR_AN_ISOLATED_NODE = 20_000  # the same for a node from which walks lead nowhere
_MOST_ISOLATED_PAIRS = 5_000_000  # beyond it, only nodes without an edge count as such


class Filters(NamedTuple):
    """What may be listed, beside what the layer admits."""

    known: bool = False  # pairs that are edges already
    among: np.ndarray | None = None  # whether each node may be a partner
    excluded: sparse.csr_array | None = None  # row u has the nodes that u must not get


def partners(
    inputs: Inputs,
    layer: int,
    nodes: np.ndarray,
    filters: Filters,
    count: int | None,
    incoming: bool = False,
    space: PairSpace | None = None,
    few: int | None = None,
    favourites: Callable[[], np.ndarray] | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Positions in `nodes`, in rising order, and a candidate partner beside each.

    A node gets at least `count` partners if it has so many, and with None all. Its partners do not
    depend on the other `nodes`. With `incoming`, they are the sources of arcs to it.
    `few` replaces the number of admissible partners up to which all are taken. `favourites` gives
    further nodes to propose, the best first.
    """
    space, n = space or inputs.net.spaces[layer], inputs.net.n
    graph, everyone = inputs.scorer.graphs[layer], np.arange(n)
    barred = sparse.csr_array(
        (np.ones(len(nodes)), nodes, np.arange(len(nodes) + 1)), (len(nodes), n)
    )
    if not filters.known:
        barred = barred + (graph.reversed if incoming else graph).adjacency[nodes]
    if len(non_edges := inputs.net.non_edges_of(layer)):
        ruled_out = graph.memo("non-edges", lambda: inputs.scorer.graph(non_edges))
        barred = barred + (ruled_out.reversed if incoming else ruled_out).adjacency[nodes]
    if filters.excluded is not None:
        barred = barred + filters.excluded[nodes]
    kinds, found = np.zeros(len(nodes), int) if space.kind is None else space.kind[nodes], []
    for kind in distinct(kinds):
        rows = np.flatnonzero(kinds == kind)
        one = nodes[rows[:1]]
        allowed = (
            space.admits_kinds(everyone, one) if incoming else space.admits_kinds(one, everyone)
        )
        allowed = allowed if filters.among is None else allowed & filters.among
        query = Query(layer, nodes[rows], incoming, allowed, barred[rows], count or 0)
        most = np.where(_isolated(inputs)[query.nodes], _MOST_FOR_AN_ISOLATED_NODE, _FEW_PARTNERS)
        most = most if few is None else np.full(len(rows), few)
        searched = np.count_nonzero(allowed) > (
            np.inf if count is None else np.maximum(most, 3 * count)
        )
        for which, way in ((searched, partial(_proposed, favourites)), (~searched, _every)):
            if (chosen := np.flatnonzero(np.broadcast_to(which, len(rows)))).size:
                row, partner = way(inputs, query.part(chosen))
                found.append(rows[chosen[row]] * n + partner)
    return key_ends(distinct(np.concatenate([everyone[:0], *found])), n)


def _isolated(inputs: Inputs) -> np.ndarray:
    """Whether walks find too few partners for each node: it has no edge, or a tiny component."""
    union = union_of(inputs.scorer, inputs.scorer.graphs)

    def compute() -> np.ndarray:
        apart = np.bincount(union.component)[union.component] < PROPOSALS
        return apart if apart.sum() * union.n <= _MOST_ISOLATED_PAIRS else ~inputs.net.linked

    return union.memo("isolated", compute)


def _every(inputs: Inputs, query: Query) -> tuple[np.ndarray, np.ndarray]:
    columns = np.flatnonzero(query.allowed)
    row, column = np.nonzero(query.barred[:, columns].toarray() == 0)
    return row, columns[column]


def _proposed(
    favourites: Callable[[], np.ndarray] | None, inputs: Inputs, query: Query
) -> tuple[np.ndarray, np.ndarray]:
    """By walks in the layer and in all layers together, by popularity, and by the families."""
    scorer, fewer = inputs.scorer, query._replace(count=query.count // 2)
    graph, union = scorer.graphs[query.layer], union_of(scorer, scorer.graphs)
    lists = [*walk_partners(graph, query), *inputs.proposals(query)]
    if len(scorer.graphs) > 1:
        lists += [*walk_partners(union, fewer)]
    if favourites is not None:
        lists.append(first_allowed(query, favourites()))

    def by_degree() -> np.ndarray:
        ways = (x.degree if query.incoming else x.in_degree for x in (union, graph))
        return np.lexsort([-degree for degree in ways])

    ranking = graph.memo(("by degree", query.incoming), by_degree)
    popular = first_allowed(query, ranking)
    # The most popular fill a node's list where the other ways find too few.
    popular[(lists[2] >= 0).all(axis=1), query.count // 4 :] = -1
    # No walk reaches a node without an edge, though it may well be the best guess for a loner.
    unlinked = graph.memo("unlinked", lambda: np.flatnonzero(~inputs.net.linked))
    table = np.hstack(
        [*lists, popular, first_allowed(query._replace(count=query.count // 3), unlinked)]
    )
    row, column = np.nonzero(table >= 0)
    return row, table[row, column]
