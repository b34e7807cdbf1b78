"""Rules: their paths and counts against slow references, and what they let the ranker find."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.metrics import roc_auc_score

import lpfeatures as lp
from lpfeatures.features.families._proposals import Query
from lpfeatures.features.families._table import FAMILIES
from lpfeatures.features.families.rules._columns import RuleColumns
from lpfeatures.features.families.rules._ends import Ends, of_end
from lpfeatures.features.families.rules._learning import learn_rules
from lpfeatures.features.families.rules._paths import Tree, reach
from lpfeatures.features.families.rules._steps import Steps
from lpfeatures.network._multiplex import indexed
from lpfeatures.ranking.missing import _task

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
N = 520


def network(rows, n=N):
    return lp.Multiplex.from_edges(rows, nodes=range(n), directed=True, two_mode=False)


def noise(n, edges, seed=0):
    rows = np.unique(np.random.default_rng(seed).integers([n, n, 2], size=(edges, 3)), axis=0)
    return [tuple(row) for row in rows.tolist() if row[0] != row[1]]


def chains():
    """Layer "far" links the ends of each path a, b, a, b. A fifth of its edges are the test."""
    a, b = (np.random.default_rng(seed).permutation(N) for seed in (0, 1))
    layers = {"a": a, "b": b, "far": b[a[b[a]]]}
    rows = [(u, int(v), name) for name, to in layers.items() for u, v in enumerate(to) if u != v]
    test = [row for row in rows if row[2] == "far"][::5]
    return [row for row in rows if row not in test], test


TRAIN, TEST = chains()


@pytest.fixture(scope="module")
def ranker():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_task, "_ENOUGH_EDGES_IF_LARGE", 100)
        return lp.LinkRanker(n_jobs=1).fit(network(TRAIN))


def arcs_of(net):
    """For each kind of step, its (from, to) pairs."""
    along = [[divmod(int(key), net.n) for key in keys] for keys in net.keys]
    return along + [[(v, u) for u, v in arcs] for arcs in along]


def rounded(count):
    """To a quarter of a doubling."""
    return 2 ** (round(4 * np.log2(count)) / 4)


def test_a_rule_reaches_the_ends_of_its_simple_paths_from_either_end():
    net = indexed(network(noise(12, 50), 12))
    arcs, steps = arcs_of(net), Steps.of(net.keys, 12)
    rules = np.array([[1, -1, -1, -1, -1, -1], [1, 3, -1, -1, -1, -1], [1, 3, 0, 2, -1, -1]])
    expected = Counter()
    for number, rule in enumerate(rules):
        paths = [([u], 1.0) for u in range(12)]
        for step in rule[rule >= 0]:
            out, into = (Counter(end) for end in zip(*arcs[step], strict=True))
            paths = [
                ([*path, v], weight / np.sqrt(rounded(out[u]) * rounded(into[v])))
                for path, weight in paths
                for u, v in arcs[step]
                if u == path[-1] and v not in path
            ]
        for path, weight in paths:
            expected[number, path[0], path[-1]] += weight
    tree, found = Tree.of(np.zeros(3, int), rules, steps.back), []
    for way in (0, 2):
        reached = reach(steps, tree, np.full(12, way), np.arange(12))
        ends = [np.repeat(np.arange(12), np.diff(reached.first)), reached.node][:: 1 - way]
        found.append(dict(zip(zip(reached.rule, *ends, strict=True), reached.weight, strict=True)))
    assert found[0] == found[1]
    assert found[0] == pytest.approx(dict(expected), rel=1e-5)


def test_a_rule_with_a_fixed_node_has_the_confidence_of_its_cases():
    net = indexed(network(noise(12, 70), 12))
    arcs, steps = arcs_of(net), Steps.of(net.keys, 12)
    facts = [{(s, v) for s in range(4) for x, v in arcs[s] if x == u} for u in range(12)]
    u, v = np.divmod(np.arange(144), 12)
    expected = []
    for source, target in zip(u, v, strict=True):
        confidences = [0.0]
        for fact in facts[source] - {(0, target)}:
            cases = [x for x in facts if fact in x and any(step == 0 for step, _ in x)]
            hits = sum((0, target) in x for x in cases)
            confidences.append((hits > 1) * hits / (len(cases) + 3))
        expected.append((max(confidences), sum(confidences)))
    assert np.any(expected)
    found = of_end(steps, Ends.of(steps), np.zeros(144, int), u, v)
    np.testing.assert_allclose(found[:, :2], expected, rtol=1e-5)


def test_the_ranker_finds_links_that_only_a_path_of_four_steps_implies(ranker):
    assert "rule_score" in ranker.inputs_
    best = ranker.recommend([u for u, _, _ in TEST], k=1, layer="far")
    assert np.mean(best["target"] == [v for _, v, _ in TEST]) > 0.95


@pytest.mark.parametrize("incoming", [False, True])
def test_rules_propose_those_links_from_either_end(ranker, incoming):
    near, far = np.array([row[:2] for row in TEST]).T[:: -1 if incoming else 1]
    allowed, barred = np.arange(N) != far[0], sparse.csr_array(sparse.eye(N))[near]
    layer = ranker.network_.layers.index("far")
    query = Query(layer, near, incoming, allowed, barred, 3)
    proposed = ranker._engine().inputs.derived("rules").propose(query)
    assert np.mean(proposed[:, 0] == far) > 0.95
    assert far[0] not in proposed


def test_a_score_depends_on_no_other_pair_and_survives_a_file(ranker, tmp_path):
    grid = pd.DataFrame([(u, v) for u in range(20) for v in range(20, 40)])
    grid.columns = ["source", "target"]
    scores = np.asarray(ranker.score_pairs("far", grid))
    for end, node in (("source", 3), ("target", 23)):
        own = ranker.score_pairs("far", grid[grid[end] == node])
        np.testing.assert_allclose(own, scores[grid[end] == node], rtol=1e-6)
    ranker.save(tmp_path / "r.npz")
    loaded = lp.LinkRanker.load(tmp_path / "r.npz")
    np.testing.assert_array_equal(loaded.score_pairs("far", grid), scores)

    arrays = dict(np.load(tmp_path / "r.npz"))
    arrays["state.rules.steps"][0, 0] = 6
    np.savez(tmp_path / "r.npz", **arrays)
    with pytest.raises(lp.InputError, match="damaged"):
        lp.LinkRanker.load(tmp_path / "r.npz")


def test_rules_follow_their_layers_into_a_network_with_another_layer_first(ranker):
    old, new = indexed(ranker.network_), indexed(network([(N, N + 1, "_new"), *TRAIN], N + 2))
    assert new.layers.as_tuple.index("far") != old.layers.as_tuple.index("far")
    rules = ranker._engine().inputs.derived("rules")._rules
    state = FAMILIES["rules"].carry_over(rules.state, old, new)
    FAMILIES["rules"].check(new, state)
    u, v = np.array([row[:2] for row in TEST]).T
    before, after = (
        next(RuleColumns(own, net).columns([net.layers.as_tuple.index("far")], u, v))[1]
        for own, net in ((rules, old), (type(rules)(**state), new))
    )
    np.testing.assert_allclose(after, before, rtol=1e-6)


def test_rules_of_noise_score_chance():
    rows = noise(300, 3000)
    net = indexed(network([row for i, row in enumerate(rows) if i % 4], 300))
    columns = RuleColumns(learn_rules(net, 1000, np.random.default_rng(0)), net)
    hidden = [row[:2] for row in rows[::4] if row[2] == 0]
    others = [row[:2] for row in set(noise(300, 3000, 1)) - set(rows) if row[2] == 0]
    layer = [net.layers.as_tuple.index(0)]
    scores = next(columns.columns(layer, *np.array(hidden + others).T))[1][0]
    assert scores.std() > 0
    assert roc_auc_score(np.arange(len(scores)) < len(hidden), scores) == pytest.approx(
        0.5, abs=0.05
    )
