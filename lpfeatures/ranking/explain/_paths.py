"""The evidence for a pair, as the clauses of a reason."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ...features.families.patterns._columns import Path, Patterns
from ...network._indexed import IndexedNetwork
from ._three_steps import LongWalks

_NAMES_SHOWN = 2


def some(names: Sequence[Any]) -> str:
    shown, more = ", ".join(map(str, names[:_NAMES_SHOWN])), len(names) - _NAMES_SHOWN
    return f"{shown} and {more:,} more" if more > 0 else shown


class PathWords:
    """Finds and words the paths that speak for pairs in one layer."""

    def __init__(self, net: IndexedNetwork, layer: int) -> None:
        self._net, self._layer = net, layer
        if "patterns" not in net.cache:
            net.cache["patterns"] = Patterns.of_all(net) if Patterns.affordable(net) else None
        self._patterns: Patterns = net.cache["patterns"] or Patterns.around(net, layer)
        self._density = len(net.keys[layer]) / max(net.spaces[layer].count, 1)

    @cached_property
    def _long_walks(self) -> LongWalks:
        return LongWalks(self._net, self._layer)

    def paths(self, u: int, v: int) -> list[Path]:
        """The best path of one step if it is the best of all, then the shortest longer one.

        A pattern that comes true no more often than any pair is linked is no evidence.
        """
        best = [x for x in self._patterns.best(self._layer, u, v) if self._telling(x)]
        if any(len(path.steps) == 2 for path in best):
            return best[:1] if len(best[0].steps) == 2 else best
        longer = self._long_walks.path(u, v)
        if longer is None or not self._telling(longer):
            longer = None if best else self._patterns.bridge(u, v)
        return best if longer is None else [*best, longer]

    def _telling(self, path: Path) -> bool:
        return path.linked > self._density * path.pairs

    def drawn(self, nodes: Sequence[int], steps: Sequence[tuple[int, bool]]) -> str:
        """Such as "Ada -parent-> Bo <-parent- Cy"."""
        net, text = self._net, str(self._net.nodes.as_tuple[nodes[0]])
        for node, (layer, against) in zip(nodes[1:], steps, strict=True):
            tail, head = "<" * against, ">" * (net.directed[layer] and not against)
            text += f" {tail}-{net.layers.as_tuple[layer]}-{head} {net.nodes.as_tuple[node]}"
        return text

    def told(self, path: Path) -> str:
        """The path, and how often its pattern comes true."""
        text = self.drawn(path.nodes, path.steps)
        if path.ways > 1:
            text += f" and {path.ways - 1:,} more like it"
        if not path.pairs:
            return text
        share = 100 * path.linked / path.pairs
        percent = f"{share:.0f}" if share >= 9.5 else f"{share:.2g}"
        record = f"{path.linked:,} of {path.pairs:,}" + " sampled" * path.sampled
        return f"{text}; {percent}% of such pairs are linked here ({record})"
