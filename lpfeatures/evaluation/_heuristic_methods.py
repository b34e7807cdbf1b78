"""The heuristics, as ways to rank the candidates of a split."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._errors import InputError, check_choices
from ..features.families.temporal._scores import DECAYED_NAMES, decayed_scores
from ..heuristics._scorer import ScoreOptions, Scorer, evaluate, scores_of
from ..network._indexed import IndexedNetwork
from ..sampling._hiding import Split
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
    names = _chosen(names, scorer, split)
    static = [name for name in names if name not in DECAYED_NAMES or name in scorer.scores]
    heuristics = scorer.named(static) if static else []
    decayed = [decayed_scores(net, layer) for layer in layers] if static != names else []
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

        def of(name: str) -> np.ndarray:
            if name in by_name:
                return evaluate(by_name[name], weights, mine, every)
            return np.array([in_layer[name](u, v) for in_layer in decayed], dtype=np.float64)

        return of

    return Methods(names, on_block, scorer.block_size(), paths)


def _chosen(names: Any, scorer: Scorer, split: Split) -> list[str]:
    """What a network adds is scored in all of its layers, so that means over layers compare."""
    timed = DECAYED_NAMES if split.window is not None else ()
    if names is None:
        l3 = ["l3"] if any(space.two_mode for space in split.visible.spaces) else []
        return list(dict.fromkeys([*(x.name for x in scorer.heuristics), *l3, *timed]))
    names = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in names:
        if name in DECAYED_NAMES and not timed and name not in scorer.scores:
            raise InputError(f"{name} needs the time protocol: --protocol time (protocol='time').")
        if name not in timed:
            scorer.named([name])
    return list(check_choices("heuristic", names, names or [x.name for x in scorer.heuristics]))
