"""The heuristics, as ways to rank the candidates of a split."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..heuristics._scorer import ScoreOptions, Scorer, evaluate, scores_of
from ..network._indexed import IndexedNetwork
from ._hiding import Split
from ._tallying import Methods


def heuristic_methods(
    whole: IndexedNetwork | None,
    split: Split,
    layers: list[int],
    names: Any,
    options: ScoreOptions,
    threads: int,
) -> Methods:
    """The named heuristics, or all that suit the network, on layers that are of one direction.

    With `whole`, each target layer is the only one with edges hidden.
    """
    net = split.visible
    scorer = Scorer((whole or net).seen_from(layers[0]), options, threads)
    heuristics = scorer.heuristics if names is None else scorer.named(names)
    if names is None and any(space.two_mode for space in net.spaces) and "l3" not in scorer.scores:
        heuristics += scorer.named("l3")  # in every layer, so that means over layers compare
    scores, scaled = scores_of(heuristics), scores_of(heuristics, scaled=True)
    own = [scorer.graph(net.keys[i]) if whole else scorer.graphs[i] for i in layers]
    in_use = enumerate(scorer.graphs) if scaled else zip(layers, own, strict=True)
    paths = scorer.check(dict(in_use), scores)
    weights = scorer.weights(heuristics, list(zip(layers, own, strict=True)))
    own_is_all = own == scorer.graphs
    by_name = {heuristic.name: heuristic for heuristic in heuristics}

    def on_block(u: np.ndarray, v: np.ndarray) -> Callable[[str], np.ndarray]:
        needed = scores if own_is_all else scaled
        every = scorer.block(scorer.graphs, u, v, needed, scaled=scaled, present=bool(weights))
        mine = every if own_is_all else scorer.block(own, u, v, scores, scaled=scaled)
        return lambda name: evaluate(by_name[name], weights, mine, every)

    return Methods(list(by_name), on_block, scorer.block_size(), paths)
