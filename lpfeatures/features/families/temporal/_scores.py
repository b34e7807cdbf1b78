"""Single scores on decayed links: the baselines that a forecast has to beat."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ....network._indexed import IndexedNetwork
from ._history import AT, SLOWER, History
from ._walks import WALKS, Ends, Walks

PairScore = Callable[[np.ndarray, np.ndarray], np.ndarray]

# The number is the half-life, in percent of the rows so far.
_PRODUCTS = {
    **{f"pa_decayed_{name}": f"active_{name}" for name in SLOWER},
    **{f"pa_new_{name}": f"new_{name}" for name in SLOWER},
}
_WALKS = {name.replace("_", "_decayed_"): name for name in WALKS if not name.endswith("all")}
DECAYED_NAMES = (*_PRODUCTS, *_WALKS)


def decayed_scores(past: IndexedNetwork, layer: int) -> dict[str, PairScore]:
    """Each of `DECAYED_NAMES` as a function of two arrays of nodes, on the links of `layer`.

    `pa_decayed`, `ra_decayed` and `l3_decayed` weigh a link by its last row, and `pa_new` by its
    first.
    """
    if "walks" not in past.cache:
        past.cache["walks"] = Walks(History(past))
    walks: Walks = past.cache["walks"]
    sources, targets = map(walks.history.of_nodes, walks.history.channels(layer))

    def product(measure: str, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return sources[AT[measure], u].astype(float) * targets[AT[measure], v]

    def walk(name: str, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return Ends(u, v).walk(walks.within(layer))[WALKS.index(name)].astype(float)

    return {
        **{name: partial(product, measure) for name, measure in _PRODUCTS.items()},
        **{name: partial(walk, each) for name, each in _WALKS.items()},
    }
