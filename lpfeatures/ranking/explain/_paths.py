"""The paths that speak for a pair, and the sentences that tell of them."""

from functools import cached_property
from itertools import pairwise

from ...features.families.patterns._columns import Path, Patterns
from ...network._indexed import IndexedNetwork
from .._validation import percent
from ._three_steps import LongWalks
from ._words import Words, listed


class PathWords:
    """Finds and words the paths that speak for pairs in one layer."""

    def __init__(self, net: IndexedNetwork, layer: int) -> None:
        self._net, self._layer, self._words = net, layer, Words(net)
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

    def told(self, path: Path) -> str:
        """The path, and how often its pattern goes with a link."""
        words, own = self._words, self._layer
        text, such = "", "joined by such a path"
        if len(path.steps) > 1:
            text = (
                self._clauses(path) + f" (one of {path.ways:,} such paths)" * (path.ways > 1) + "."
            )
        elif path.steps[0][1] or self._net.directed[path.steps[0][0]] > self._net.directed[own]:
            text = f"{words.link(path.nodes[0], path.nodes[1], *path.steps[0])}."
            such = "with such a link" + " the other way" * path.steps[0][1]
        else:  # the reason has said that the pair is linked there
            such = f"linked{words.within(path.steps[0][0])}"
        if not path.pairs:
            return text
        record = f"{path.linked:,} of {path.pairs:,}" + " sampled" * path.sampled
        share = percent(path.linked / path.pairs)
        return (
            f"{text} Of the pairs {such}, {share} are linked{words.within(own)} ({record}).".strip()
        )

    def _clauses(self, path: Path) -> str:
        words, (first, against), nodes = self._words, path.steps[0], path.nodes
        steps = zip(pairwise(nodes), path.steps, strict=True)
        clauses = [words.link(*ends, *step) for ends, step in steps]
        if not against and path.steps[1] == (first, self._net.directed[first]):
            verb = "both link to" if self._net.directed[first] else "are both linked to"
            ends = f"{words.node(nodes[0])} and {words.node(nodes[2])}"
            clauses[:2] = [f"{ends} {verb} {words.node(nodes[1])}{words.within(first)}"]
        return listed(clauses, ", and ")
