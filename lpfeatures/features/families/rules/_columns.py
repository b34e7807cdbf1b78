"""The rules' inputs for pairs, and the partners that they propose."""

import numpy as np

from ...._runtime import Memo, kernel
from ....network._indexed import IndexedNetwork
from ..._meaning import Input, Named
from .._proposals import Query, first_allowed, keep_best
from ..patterns._columns import PATTERNS
from ._evidence import END_WIDTH, PATH_WIDTH, Evidence, Roles, end_summaries, of_paths, summaries
from ._paths import Reached, Tree, matches
from ._rules import Rules
from ._steps import reverses
from ._weights import Candidates, pair_scores, role_scores

FIXED_NODES = "what the nodes that are like one end have in common"
DOMAIN_AND_RANGE = "the kinds of link that its ends have"

_RAREST = -25.0  # a score below this says no more than that the pair is out of the question
_SHORTLIST = 3  # times the count, from each of two cheap orders. The full score picks among them
_INPUTS = (
    Input("rule_score", PATTERNS, alone=True),
    Input("rule_surest", PATTERNS),
    Input("rule_sum", PATTERNS),
    Input("rule_fixed_target", FIXED_NODES),
    Input("rule_fixed_source", FIXED_NODES),
    Input("rule_domain", DOMAIN_AND_RANGE, rises=False),
    Input("rule_range", DOMAIN_AND_RANGE, rises=False),
)


class RuleColumns:
    def __init__(self, rules: Rules, net: IndexedNetwork) -> None:
        self._rules, self._n, self._k = rules, net.n, len(net.keys)
        tree = Tree.of(rules.layer, rules.steps, reverses(rules.symmetric))
        self._evidence = Evidence(net.keys, net.n, rules.symmetric, tree)
        self._roles, self._by_way = Roles.of(self._evidence.arcs), Memo()

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        values = np.stack([self._in_layer(int(layer), u, v) for layer in layers], axis=1)
        return zip(_INPUTS, values, strict=True)

    def _in_layer(self, layer: int, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Paths are sought from the end that more of the pairs share, or else has fewer edges."""
        n, u, v = self._n, u.astype(np.int64), v.astype(np.int64)
        degree = self._by_way("degree", lambda: self._evidence.arcs.degree)
        turn = np.bincount(u)[u] - np.bincount(v)[v] < (degree[u] > degree[v])
        cells, which = np.unique(np.where(turn, (n + v) * n + u, u * n + v), return_inverse=True)
        asked, far = np.divmod(cells, n)
        first = np.flatnonzero(np.diff(asked, prepend=-1, append=-1))
        way, start = layer + self._k * (asked[first[:-1]] // n), asked[first[:-1]] % n
        out = np.empty((len(_INPUTS), len(far)), np.float32)
        for some, reached in self._evidence.passes(way, start):
            own = first[some.start : some.stop + 1]
            rows = slice(own[0], own[-1])
            out[:, rows] = self._values(reached, way[some], start[some], own - own[0], far[rows])
        out[0] = np.maximum(out[0], _RAREST) - _RAREST
        return out[:, which]

    def _values(
        self,
        reached: Reached,
        way: np.ndarray,
        start: np.ndarray,
        first: np.ndarray,
        far: np.ndarray,
    ) -> np.ndarray:
        """A row for each input. Question q has the candidates ``far[first[q]:first[q + 1]]``."""
        rules, k, size = self._rules, self._k, np.diff(first)
        found, each = matches(reached, first, far, self._n), np.repeat(way, size)
        paths = of_paths(found, rules.confidence[found.rule], rules.length)
        ends = self._evidence.of_ends(each, np.repeat(start, size), far)
        rows = Candidates.of(way, first, far, found, summaries(paths, ends))
        theirs = role_scores(self._roles, rules.of_roles, each, far)
        ours = np.repeat(role_scores(self._roles, rules.of_roles, (way + k) % (2 * k), start), size)
        score = pair_scores(rows, rules.weights) + (ours + theirs) + rules.intercept[each % k]
        return np.vstack([score, paths[:, :2].T, ends[:, :, 0].T, ends[:, :, 3].T])

    def propose(self, query: Query) -> np.ndarray:
        """The best by the full score, among the best by their paths and the likeliest ends."""
        way = np.full(len(query.nodes), query.layer + self._k * query.incoming)
        prior, ranking = self._by_way(way[0], lambda: self._as_far_end(way[0]))
        out, start = np.full((len(way), query.count), -1), query.nodes.astype(np.int64)
        for some, reached in self._evidence.passes(way, start):
            part = query.part(some)._replace(count=_SHORTLIST * query.count)
            barred, by_paths = part.barred, np.full((len(part.nodes), part.count), -1)
            allowed = part.allowed, barred.indptr, barred.indices
            _best_reached(reached, self._rules.confidence, prior, *allowed, by_paths)
            table = np.sort(np.hstack([by_paths, first_allowed(part, ranking)]), axis=1)
            row, column = np.nonzero(np.diff(table, axis=1, prepend=-1))
            first, scores = (
                np.searchsorted(row, np.arange(len(table) + 1)),
                np.full(table.shape, -np.inf),
            )
            far = table[row, column]
            scores[row, column] = self._values(reached, way[some], start[some], first, far)[0]
            best = np.argsort(-scores, axis=1, kind="stable")[:, : query.count]
            out[some] = np.take_along_axis(np.where(scores > -np.inf, table, -1), best, axis=1)
        return out

    def _as_far_end(self, way: int) -> tuple[np.ndarray, np.ndarray]:
        """The part of the score that each node brings by itself, and the nodes in that order."""
        rules, k, nodes = self._rules, self._k, np.arange(self._n)
        alone = self._evidence.of_end(
            np.full(self._n, (way + k) % (2 * k)), nodes, np.full(self._n, -1)
        )
        first = PATH_WIDTH + END_WIDTH * (way < k)
        weights = rules.of_summaries[[way % k, k], first : first + END_WIDTH].sum(axis=0)
        prior = role_scores(self._roles, rules.of_roles, np.full(self._n, way), nodes)
        prior += end_summaries(alone) @ weights
        return prior.astype(np.float32), np.argsort(-prior, kind="stable")


@kernel
def _best_reached(
    reached: Reached,
    confidence: np.ndarray,
    prior: np.ndarray,
    allowed: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
    out: np.ndarray,
) -> None:
    """By the logarithm of the rules' summed confidence, plus the node's own part."""
    n = len(prior)
    total, nodes, scores = np.zeros(n), np.empty(n + 1, np.int64), np.empty(n, np.float32)
    free = allowed.copy()
    for row in range(len(out)):
        size = 0
        for entry in range(reached.first[row], reached.first[row + 1]):
            nodes[size] = node = reached.node[entry]
            size += total[node] == 0
            total[node] += (confidence[reached.rule[entry]] + 1e-6) * np.sqrt(reached.weight[entry])
        for i in range(size):
            scores[i], total[nodes[i]] = np.log(total[nodes[i]]) + prior[nodes[i]] / 2, 0
        for node in indices[indptr[row] : indptr[row + 1]]:
            free[node] = False
        keep_best(scores[:size], nodes[:size], free, out[row])
        for node in indices[indptr[row] : indptr[row + 1]]:
            free[node] = allowed[node]
