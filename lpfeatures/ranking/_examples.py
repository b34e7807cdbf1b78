"""Training examples: what a task's rounds ask to find, and a sample of the rest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._progress import Report
from ..features._meaning import Input
from ..network._indexed import IndexedNetwork
from ..network._keys import contains, key_ends
from ._cells import Cells, Round, by_layer
from ._inputs import Inputs
from ._task import Task

# Non-edges over all rounds. More steady the weights, and cost about 1 KiB and 20 µs each.
_MOST_ROWS = 400_000
# Non-edges drawn in a round for each visible edge. Past the most, a small network gains nothing;
# below the least, a large one has fewer of them than of hidden edges.
_LEAST_RATE, _MOST_RATE = 0.2, 6.0
# Found edges that a round keeps as examples. More cost time, and no longer move the weights.
_MOST_FOUND = 100_000
_MOST_KNOWN = 100_000  # the same for known non-edges, over all rounds


@dataclass(frozen=True)
class Examples:
    """The cells of some rounds, with a row of `values` for each of `inputs`."""

    cells: Cells
    inputs: list[Input]
    values: np.ndarray


def make_examples(
    task: Task,
    rounds: list[Round],
    inputs_of: Callable[[IndexedNetwork], Inputs],
    rng: np.random.Generator,
    report: Report,
) -> Examples:
    """`inputs_of` gives the inputs on a round's visible edges."""
    edges = sum(len(keys) for x in rounds for keys in (*x.visible.keys, *x.found))
    rate = float(np.clip(_MOST_ROWS / max(edges, 1), _LEAST_RATE, _MOST_RATE))
    parts, values = [], []
    for number, exercise in enumerate(rounds):
        inputs = inputs_of(exercise.visible)
        layer, key, weight = task.non_edges(inputs, exercise, rate, rng)
        absent = _absent(task, exercise, layer, key)
        known = _sampled(_known_non_edges(exercise), _MOST_KNOWN // len(rounds), rng)
        found = _sampled(exercise.found, _MOST_FOUND, rng)
        layer, key, weight = (
            np.r_[ours[absent], given, theirs]
            for ours, given, theirs in zip((layer, key, weight), known, found, strict=True)
        )
        if len(key):
            is_found = np.arange(len(key)) >= len(key) - len(found[1])
            parts.append((np.full(len(key), number), layer, key, is_found, weight))
            meanings = list(inputs.meanings.values())
            values.append(inputs.at(layer, key))
        inputs.release()
        report((number + 1) / len(rounds))
    if not any(part[3].any() for part in parts):
        raise InputError("The network has no edge to learn from. Give one with some edges.")
    cells = Cells(*map(np.concatenate, zip(*parts, strict=True)))
    return Examples(cells, meanings, np.concatenate(values, axis=1))


def _known_non_edges(exercise: Round) -> list[np.ndarray]:
    """Those that the user gave. Each is a negative example in every round that admits it."""
    given = map(exercise.visible.non_edges_of, range(len(exercise.spaces)))
    return [
        x[space.admits(*key_ends(x, space.n))]
        for x, space in zip(given, exercise.spaces, strict=True)
    ]


def _sampled(
    layers: Sequence[np.ndarray], most: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Layers, keys and weights of about `most` of the layers' keys. Large layers lose most."""
    sizes = np.array([len(keys) for keys in layers])
    kept = np.minimum(sizes, np.ceil(most * np.sqrt(sizes) / max(np.sqrt(sizes).sum(), 1)))
    kept = sizes if sizes.sum() <= most else kept.astype(int)
    keys = [
        keys if count == len(keys) else rng.choice(keys, count, replace=False)
        for keys, count in zip(layers, kept, strict=True)
    ]
    layer = np.repeat(np.arange(len(keys)), kept)
    return layer, np.concatenate(keys), (sizes / np.maximum(kept, 1))[layer]


def _absent(task: Task, exercise: Round, layer: np.ndarray, key: np.ndarray) -> np.ndarray:
    """Whether each cell could be listed, and would be a miss."""
    absent = np.empty(len(key), dtype=bool)
    for each, rows in by_layer(layer):
        keys, space = key[rows], exercise.spaces[each]
        absent[rows] = space.admits(*key_ends(keys, space.n)) & ~contains(
            exercise.found[each], keys
        )
        absent[rows] &= ~contains(exercise.visible.non_edges_of(each), keys)
        if not task.lists_known:
            absent[rows] &= ~contains(exercise.visible.keys[each], keys)
    return absent
