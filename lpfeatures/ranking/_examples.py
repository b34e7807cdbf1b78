"""Training examples, made by hiding known edges and sampling the non-edges that resemble them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._runtime import thread_map
from ..heuristics._monoplex import Pairs
from ..heuristics._scorer import ScoreOptions
from ..heuristics._walks import three_steps
from ..network._indexed import IndexedNetwork
from ..network._keys import contains, distinct, key_ends, pair_keys
from ..network._pairs import PairSpace
from ._inputs import Inputs
from ._pool import Pool

FOLDS = 10  # a round hides one fold of every layer's edges

_ENOUGH_EDGES = 12_000  # no further round starts once so many have been hidden
_FEW_EDGES = 1000  # below it, the edges are dealt into folds a second time
_MOST_ROWS = 400_000
_MOST_RATE = 6.0  # non-edges drawn in a round, for each visible edge


@dataclass(frozen=True)
class Cells:
    """Pairs in layers, from the rounds of hiding."""

    round: np.ndarray
    layer: np.ndarray
    key: np.ndarray
    hidden: np.ndarray  # an edge that the round hid, and otherwise a non-edge
    weight: np.ndarray  # how many cells it stands for


def by_layer(layer: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """Each layer that occurs, with its rows."""
    return [(int(each), np.flatnonzero(layer == each)) for each in distinct(layer)]


def are_edges(net: IndexedNetwork, layer: np.ndarray, key: np.ndarray) -> np.ndarray:
    """Whether each pair is an edge of its own layer."""
    found = np.empty(len(key), dtype=bool)
    for each, rows in by_layer(layer):
        found[rows] = contains(net.keys[each], key[rows])
    return found


def make_examples(
    net: IndexedNetwork,
    options: ScoreOptions,
    seed: int,
    threads: int,
    report: Callable[[float], None],
) -> tuple[Cells, list[str], np.ndarray]:
    """The cells, the names of the inputs, and their values with a row for each input."""
    edges = sum(map(len, net.keys))
    rounds = int(np.clip(np.ceil(_ENOUGH_EDGES * FOLDS / edges), 1, FOLDS))
    rounds *= 2 if edges < _FEW_EDGES else 1
    rate = float(np.clip(_MOST_ROWS / (rounds * edges), 2 / FOLDS, _MOST_RATE))
    rng = np.random.default_rng(seed)
    parts, values = [], []
    for number in range(rounds):
        fold = number % FOLDS
        if fold == 0:
            dealt = [(x, (rng.permutation(len(x)) + rng.integers(FOLDS)) % FOLDS) for x in net.keys]
        visible = IndexedNetwork(net.nodes, net.layers, tuple(x[at != fold] for x, at in dealt))
        hidden = [keys[at == fold] for keys, at in dealt]
        inputs = Inputs(visible, options, threads)
        layer, key, weight = _non_edges(inputs, net, rate, rng)
        is_hidden = np.repeat([False, True], [len(key), sum(map(len, hidden))])
        layer = np.r_[layer, np.repeat(np.arange(len(hidden)), [len(x) for x in hidden])]
        key = np.concatenate([key, *hidden])
        weight = np.r_[weight, np.ones(is_hidden.sum())]
        if len(key):
            parts.append((np.full(len(key), number), layer, key, is_hidden, weight))
            columns = inputs.at(layer, key)
            values.append(np.array(list(columns.values())))
        visible.cache.clear()
        report((number + 1) / rounds)
    cells = Cells(*map(np.concatenate, zip(*parts, strict=True)))
    return cells, list(columns), np.concatenate(values, axis=1)


def _non_edges(
    inputs: Inputs, whole: IndexedNetwork, rate: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Layers, keys and weights. Each non-edge is drawn on its own, and weighs 1 / its chance."""
    n, pool = whole.n, Pool(inputs)
    blocks = [(u, v, 1.0) for u, v in pool.blocks()]
    if pool.keys is not None:
        far = PairSpace(n).draw(inputs.block_size, rng, pool.keys)
        if len(far):
            blocks.append((*key_ends(np.sort(far), n), (n * (n - 1) // 2 - pool.count) / len(far)))

    def draw(item: tuple[tuple[np.ndarray, np.ndarray, float], np.random.Generator]) -> tuple:
        (u, v, stands_for), own_rng = item
        chance = np.minimum(rate * stands_for * _resemblance(inputs, u, v), 1)
        layer, pair = np.nonzero(own_rng.random(chance.shape) < chance)
        return layer, pair_keys(u[pair], v[pair], n), stands_for / chance[layer, pair]

    drawn = thread_map(draw, zip(blocks, rng.spawn(len(blocks)), strict=True), inputs.threads)
    layer, key, weight = map(np.concatenate, zip(*drawn, strict=True))
    absent = ~are_edges(whole, layer, key)
    return layer[absent], key[absent], weight[absent]


def _resemblance(inputs: Inputs, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """The mean of six cheap guesses at each cell, each summing to about the layer's size."""
    structure, n = inputs.structure, inputs.net.n
    sizes, degrees = structure.sizes[:, None] + 1, structure.degrees
    total = structure.total_degree / max(2 * structure.sizes.sum(), 1)
    du, dv = degrees[:, u], degrees[:, v]
    guess = du * dv / (2 * sizes) + (du * total[v] + dv * total[u]) / 2 + sizes / (n * (n - 1) / 2)
    guess += (structure.bits(u, v) @ next(iter(structure.mixes.values())).T).T
    for layer, graph in enumerate(structure.graphs):
        guess[layer] += Pairs(graph, u, v).shared[:, 1] + three_steps(graph, u, v)[1]
    return guess / 6
