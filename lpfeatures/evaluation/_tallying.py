"""The rows of top_k.csv for one split, whatever it is that ranks the pairs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._progress import Report
from .._runtime import thread_map
from ..sampling._hiding import HIDDEN, KNOWN, Candidates, Split
from ._top_k import Tally

TOP_K_COLUMNS = (
    *("layer", "heuristic", "repeat", "accuracy", "chance"),
    *("k", "n_candidates", "candidates", "hide", "paths"),
)


class Methods(NamedTuple):
    """Ways to rank the pairs of some layers, which may share work on each block of pairs."""

    names: Sequence[str]
    # From pairs (u, v), to a function from a name to its scores, with a row for each layer.
    on_block: Callable[[np.ndarray, np.ndarray], Callable[[str], np.ndarray]]
    block_size: int
    paths: str


def tallied(
    split: Split, layers: list[int], which: str, methods: Methods, threads: int, report: Report
) -> pd.DataFrame:
    """A row for each method and layer, less `repeat` and `hide`, indexed by layer position."""
    _keep_freed_memory()
    candidates, k = Candidates(split, which, layers), split.k[layers]
    tallies = {name: Tally(k) for name in methods.names}
    ranked, reachable, done = np.zeros(len(layers), int), np.zeros(len(layers), int), 0
    for u, v, kinds in candidates.blocks(methods.block_size):
        scores = methods.on_block(u, v)
        thread_map(lambda x: tallies[x].add(scores(x), kinds), tallies, threads)  # noqa: B023
        ranked += (kinds != KNOWN).sum(axis=1)
        reachable += (kinds == HIDDEN).sum(axis=1)
        done += len(u)
        report(done / candidates.count)

    facts = {
        "layer": split.visible.layers.values[layers],
        "chance": reachable / np.maximum(np.maximum(ranked, k), 1),
        "k": k,
        "n_candidates": ranked,
        "candidates": candidates.description,
        "paths": methods.paths,
        **split.time_facts(layers),
    }
    table = pd.DataFrame(facts, index=layers).loc[np.repeat(layers, len(tallies))]
    table["heuristic"] = list(tallies) * len(layers)
    table["accuracy"] = np.column_stack([tally.accuracy() for tally in tallies.values()]).ravel()
    return table[table["k"] > 0]


def _keep_freed_memory() -> None:
    """Spare each block's temporary arrays their page faults, which can take half of the time.

    glibc returns free memory to the system beyond twice the largest allocation freed so far, of up
    to 32 MiB (see M_MMAP_THRESHOLD in mallopt(3)). This one is never touched, so it costs nothing.
    """
    np.empty(31 * 2**20, np.uint8)
