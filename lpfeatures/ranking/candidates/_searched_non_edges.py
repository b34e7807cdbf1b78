"""Negative examples on a large network: some nodes' searched candidates, and a few other pairs.

The model thus learns from the kind of pair that it will rank. Each example weighs 1 over its
chance of being drawn, so that together they stand for all non-edges.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._runtime import thread_map
from ...network._keys import contains, key_ends
from .._cells import Round
from .._inputs import Inputs
from ._linked_non_edges import LinkedCells
from ._search import Filters, partners

# For each edge that a round hid: the nodes that are searched from, the candidates that are kept,
# and the other pairs. More steady the model's weights, and each costs a row of inputs.
_SEARCHES, _CANDIDATES, _OTHERS = 0.5, 12, 8
_LINKED = 4  # the same for the cells of `LinkedCells`
_MOST_EDGES = 20_000  # that count for this
_FEWEST_SEARCHES = 400  # of a round. With fewer, single high-scoring examples weigh too much
_PROPOSALS = 40  # from each way of searching
_NODES_A_BATCH = 2048
_WITHOUT_HIDDEN = 0.5  # how often a node without a hidden edge is searched from, against one with
_SHARE_OF_IDLE = 0.15  # of the searches, at most, start from nodes without an edge in the layer


class _Side(NamedTuple):
    """One end of a layer's pairs. Where both ends are searched from, each carries half a pair."""

    layer: int
    incoming: bool
    askers: np.ndarray
    degree: np.ndarray  # of the askers, with the hidden edges
    hidden: np.ndarray  # whether each has a hidden edge
    share: float

    def appeal(self) -> np.ndarray:
        """How much each node should be searched from. Those with hidden edges teach the most."""
        return np.sqrt(self.degree) * np.where(self.hidden, 1, _WITHOUT_HIDDEN)


def searched_non_edges(
    inputs: Inputs, exercise: Round, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Layers, keys and weights."""
    sides = list(_sides(inputs, exercise))
    found = min(sum(map(len, exercise.found)), _MOST_EDGES) + 10
    busy = sum(float(side.appeal().sum()) for side in sides)
    idle = sum(int((side.degree == 0).sum()) for side in sides)
    floor = min(_WITHOUT_HIDDEN, _SHARE_OF_IDLE * busy / max(idle, 1))
    scale = max(_SEARCHES * found, _FEWEST_SEARCHES) / max(busy + floor * idle, 1e-9)
    work = []
    for side in sides:
        chance = np.minimum(scale * np.maximum(side.appeal(), floor), 1)
        rows = np.flatnonzero(rng.random(len(chance)) < chance)
        work += [
            (side, x, chance[x])
            for x in np.split(rows, range(_NODES_A_BATCH, len(rows), _NODES_A_BATCH))
            if len(x)
        ]
    size = sum(float(np.sqrt(side.degree[rows] + 1).sum()) for side, rows, _ in work) or 1.0

    def draw(job: tuple[tuple[_Side, np.ndarray, np.ndarray], np.random.Generator]) -> tuple:
        (side, rows, chance), own_rng = job
        budget = found * np.sqrt(side.degree[rows] + 1) / size
        row, partner, weight = _of_nodes(inputs, exercise, side, side.askers[rows], budget, own_rng)
        ends = (side.askers[rows][row], partner)[:: -1 if side.incoming else 1]
        keys = exercise.spaces[side.layer].keys(*ends)
        return np.full(len(keys), side.layer), keys, weight * side.share / chance[row]

    drawn = thread_map(draw, zip(work, rng.spawn(len(work)), strict=True), inputs.threads)
    nothing = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
    layer, key, weight = map(np.concatenate, zip(nothing, *drawn, strict=True))
    if len(exercise.spaces) == 1 and not inputs.scorer.directed:
        return layer, key, weight
    linked = LinkedCells(inputs, rng)
    rest, theirs = ~linked.holds(layer, key), linked.draw(_LINKED * found, rng)
    layer, key, weight = (
        np.r_[x[rest], y] for x, y in zip((layer, key, weight), theirs, strict=True)
    )
    return layer, key, weight


def _sides(inputs: Inputs, exercise: Round) -> Iterator[_Side]:
    n = inputs.net.n
    for layer, (space, graph) in enumerate(zip(exercise.spaces, inputs.scorer.graphs, strict=True)):
        if space.count == 0:
            continue
        out, into = (np.bincount(end, minlength=n) for end in key_ends(exercise.found[layer], n))
        if space.directed:
            yield _Side(layer, False, np.arange(n), graph.degree + out, out > 0, 0.5)
            yield _Side(layer, True, np.arange(n), graph.in_degree + into, into > 0, 0.5)
        else:
            askers = np.arange(n) if space.sides is None else np.flatnonzero(~space.sides)
            degree = (graph.degree + out + into)[askers]
            hidden = (out + into)[askers] > 0
            yield _Side(layer, False, askers, degree, hidden, 0.5 if space.sides is None else 1.0)


def _of_nodes(
    inputs: Inputs,
    exercise: Round,
    side: _Side,
    nodes: np.ndarray,
    budget: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows of `nodes`, partners, and how many of a node's pairs each stands for."""
    n, space, graph = inputs.net.n, exercise.spaces[side.layer], inputs.scorer.graphs[side.layer]
    row, partner = partners(
        inputs, side.layer, nodes, Filters(), _PROPOSALS, side.incoming, space, 0
    )
    degree = graph.degree if side.incoming else graph.in_degree
    # The candidates: half of them evenly, and half by the square of the partner's degree.
    pulls = np.ones(len(row)), degree[partner] ** 2 + 1e-9
    share = sum(x / np.bincount(row, x)[row] for x in pulls) / 2
    chance = np.minimum(_CANDIDATES * budget[row] * share, 1)
    kept = rng.random(len(row)) < chance
    # The other pairs: half of them evenly, and half by the partner's degree.
    possible = np.ones(n) if space.directed or space.sides is None else space.sides.astype(float)
    pull = possible * (1 / possible.sum() + degree / max(degree @ possible, 1))
    counts = np.ceil(_OTHERS * budget).astype(np.int64)
    other_row = np.repeat(np.arange(len(nodes)), counts)
    other = rng.choice(n, len(other_row), p=pull / pull.sum())
    new = ~contains(row * n + partner, other_row * n + other) & (other != nodes[other_row])
    other_row, other = other_row[new], other[new]
    weight = np.r_[1 / chance[kept], pull.sum() / pull[other] / counts[other_row]]
    return np.r_[row[kept], other_row], np.r_[partner[kept], other], weight
