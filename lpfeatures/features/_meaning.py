"""What a column means. It travels with the column, so nothing has to be read from its name."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

# Kinds of evidence, as a reason words them after "counts most:".
COMMON_NEIGHBOURS = "common neighbours"
LONGER_PATHS = "longer paths in this layer"
OWN_LINKS = "its ends' links in this layer"
OTHER_LINKS = "its ends' links in other layers"
OTHER_LAYERS = "the other layers that have it"
WALKS_ACROSS = "walks from this layer into others"
CLOSENESS_ACROSS = "closeness across the layers"


@dataclass(frozen=True)
class Input:
    name: str
    evidence: str  # the kind, in words. Inputs with the same words are added up in a reason
    rises: bool = True  # more of it can only speak for a link; False if it may count either way
    of_layer: bool = False  # it describes the layer, and is the same for all of its pairs


# With t target layers and p pairs, the values broadcast to (t, p).
Named = Iterator[tuple[Input, np.ndarray]]
