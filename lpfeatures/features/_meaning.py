"""What a column means. It travels with the column, so nothing has to be read from its name."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:  # it loads numba, which those who only want names should not wait for
    from ..heuristics._scorer import Scorer

# Kinds of evidence, as a reason words them after "counts most:".
COMMON_NEIGHBOURS = "common neighbours"
LONGER_PATHS = "longer paths in this layer"
OWN_LINKS = "its ends' links in this layer"
OTHER_LINKS = "its ends' links in other layers"
OTHER_LAYERS = "the other layers that have it"
WALKS_ACROSS = "walks from this layer into others"
CLOSENESS_ACROSS = "paths through any of the layers"


@dataclass(frozen=True)
class Input:
    name: str
    evidence: str  # the kind, in words. Inputs with the same words are added up in a reason
    rises: bool = True  # more of it can only speak for a link; False if it may count either way
    of_layer: bool = False  # it describes the layer, and is the same for all of its pairs
    alone: bool = False  # it is a baseline of its own, which the ranker must not fall below
    free: bool = False  # it may rule pairs out, which takes a large weight, so it is not penalised


# With t target layers and p pairs, the values broadcast to (t, p).
Named = Iterator[tuple[Input, np.ndarray]]

# By what a monoplex score rests on: its evidence in the target layer, and in the others.
_BY_BASIS = {
    "neighbours": (COMMON_NEIGHBOURS, CLOSENESS_ACROSS),
    "paths": (LONGER_PATHS, CLOSENESS_ACROSS),
    "degrees": (OWN_LINKS, OTHER_LINKS),
    "ends": (OWN_LINKS, CLOSENESS_ACROSS),
}


def of_score(name: str, scorer: "Scorer", score: str, *, across: bool = False) -> Input:
    """An input made of a monoplex score: the target layer's, or with `across` every layer's."""
    basis = scorer.score(score).basis
    within, beyond = _BY_BASIS.get(basis, (f"the score {score}",) * 2)
    evidence = beyond if across and len(scorer.graphs) > 1 else within
    # Degrees also say how much closeness to expect by chance, so they may count against a pair.
    return Input(name, evidence, rises=basis in _BY_BASIS and basis != "degrees")
