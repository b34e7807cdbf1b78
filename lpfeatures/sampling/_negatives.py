"""The kinds of negatives: distinct non-edges, drawn without listing them all."""

from dataclasses import replace

import numpy as np

from .._errors import warn
from ..network._keys import contains, distinct, key_ends
from ._matching import Task, matched

NEGATIVES = ("uniform", "degree", "hard")

# More unmatched negatives than both of these can move an AUROC visibly, and get a warning.
_UNMATCHED_SHARE, _UNMATCHED_COUNT = 0.2, 50


def draw_negatives(
    task: Task, negatives: str, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, int]:
    """`count` keys, or all that the layer has, and how many of them match no positive.

    Known non-edges come first, and the rest are sampled.
    """
    known = task.net.non_edges_of(task.layer)
    if not len(known):
        return _sampled(task, negatives, count, rng)
    free = known[~contains(task.taken, known) & task.space.admits(*key_ends(known, task.space.n))]
    unknown = task.space.count - len(task.taken) - len(free)
    # A small layer may have too few other non-edges, and then more of the known ones serve.
    size = max(int(np.ceil(task.known_share * len(known))), count - unknown)
    keys = rng.permutation(free)[: min(size, count)]
    if len(keys) == count:
        return keys, count * (negatives != "uniform")
    rest = replace(task, barred=np.r_[task.taken, free])
    drawn, unmatched = _sampled(rest, negatives, count - len(keys), rng)
    return np.r_[keys, drawn], unmatched + len(keys) * (negatives != "uniform")


def _sampled(
    task: Task, negatives: str, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, int]:
    if negatives == "uniform":
        return task.space.draw(count, rng, task.taken), 0
    keys, alike = matched(task, count, rng, by_nearness=negatives == "hard")
    if negatives == "hard" and len(keys) < count:
        rest = replace(task, barred=np.r_[task.taken, keys])
        keys = np.r_[keys, matched(rest, count - len(keys), rng, by_nearness=False)[0]]
    if len(keys) < count:
        taken = distinct(np.r_[task.taken, keys])
        keys = np.r_[keys, task.space.draw(count - len(keys), rng, taken)]
    return keys, len(keys) - alike


def note_shortfall(task: Task, negatives: str, wanted: int, drawn: int, unmatched: int) -> None:
    """Warn if the layer had too few non-edges, or too few that resemble its edges."""
    layer = task.net.layers.as_tuple[task.layer]
    if drawn < wanted:
        warn(
            f"Layer {layer!r} has only {drawn:,} non-edges for negatives={negatives!r}, not the "
            f"{wanted:,} asked for. All of them are used."
        )
    elif unmatched > max(_UNMATCHED_SHARE * drawn, _UNMATCHED_COUNT):
        warn(
            f"Layer {layer!r} has too few non-edges that resemble its edges: "
            f"{unmatched / drawn:.0%} of the {negatives!r} negatives are not matched to an edge. "
            "They are easier to tell from edges, so even noise would score above 0.5."
        )
