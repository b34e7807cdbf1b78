"""Negative examples: cells drawn by how much they resemble edges, and weighted to undo that."""

import numpy as np

from ..._runtime import thread_map
from ...heuristics._walks import three_steps
from ...network._keys import key_ends
from .._inputs import Inputs
from ._pool import Pool

Block = tuple[np.ndarray, np.ndarray, float]  # pairs, and how many each stands for

# Of a generated pool, at most so many cells are guessed at in a round. Fewer is faster, and gives
# the cells that most resemble edges heavier weights.
_MOST_GUESSES = 3_000_000


def resembling(
    inputs: Inputs, pool: Pool, rate: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Layers, keys and weights. Each cell is drawn on its own, and weighs 1 / its chance."""

    def draw(item: tuple[Block, np.random.Generator]) -> tuple:
        (u, v, stands_for), own_rng = item
        chance = np.minimum(rate * stands_for * _resemblance(inputs, u, v), 1)
        layer, pair = np.nonzero(own_rng.random(chance.shape) < chance)
        return layer, pool.space.keys(u[pair], v[pair]), stands_for / chance[layer, pair]

    blocks = _blocks(inputs, pool, rng)
    drawn = thread_map(draw, zip(blocks, rng.spawn(len(blocks)), strict=True), inputs.threads)
    nothing = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
    layer, key, weight = map(np.concatenate, zip(nothing, *drawn, strict=True))
    return layer, key, weight


def _blocks(inputs: Inputs, pool: Pool, rng: np.random.Generator) -> list[Block]:
    """Every pair; or the pool, thinned if it is large, and a sample of the pairs outside it."""
    if pool.keys is None:
        return [(u, v, 1.0) for u, v in pool.blocks()]
    share = min(1.0, _MOST_GUESSES / max(pool.count * len(inputs.net.keys), 1))
    thinned = Pool(pool.space, pool.block_size, pool.keys[rng.random(pool.count) < share])
    blocks = [(u, v, 1 / share) for u, v in thinned.blocks()]
    far = np.sort(pool.space.draw(pool.block_size, rng, pool.keys))
    if len(far):
        blocks.append((*key_ends(far, inputs.net.n), (pool.space.count - pool.count) / len(far)))
    return blocks


def _resemblance(inputs: Inputs, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """The mean of six cheap guesses at each cell, each summing to about the layer's size."""
    structure, spaces = inputs.structure, inputs.net.spaces
    sizes, out, into = structure.sizes[:, None] + 1, structure.degrees, structure.in_degrees
    ends = 1 if inputs.scorer.directed else 2
    any_out, any_in = (x.sum(axis=0) / max(ends * structure.sizes.sum(), 1) for x in (out, into))
    du, dv = out[:, u], into[:, v]
    guess = du * dv / (ends * sizes) + (du * any_in[v] + dv * any_out[u]) / 2
    guess += sizes / np.array([[max(space.count, 1)] for space in spaces])
    guess += (structure.bits(u, v) @ next(iter(structure.mixes.values())).T).T
    if inputs.scorer.directed:
        guess += structure.bits(v, u).T.toarray()
    for layer, graph in enumerate(structure.graphs):
        guess[layer] += graph.shared(u, v)[:, 1] + three_steps(graph, u, v)[1]
    return guess / 6
