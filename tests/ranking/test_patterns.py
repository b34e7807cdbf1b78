from collections import defaultdict
from itertools import pairwise, permutations

import numpy as np
import pytest

import lpfeatures as lp
from lpfeatures.features.families.patterns import _columns
from lpfeatures.features.families.patterns._columns import Patterns
from lpfeatures.network._multiplex import indexed
from lpfeatures.ranking.explain._three_steps import LongWalks

N = 14


@pytest.fixture(scope="module")
def net():
    """Two directed layers and an undirected one."""
    layer, u, v = np.nonzero(np.random.default_rng(0).random((3, N, N)) < 0.15)
    rows = np.c_[u, v, layer][np.where(layer < 2, u != v, u < v)].tolist()
    return indexed(lp.Multiplex.from_edges(rows, nodes=range(N), layers=range(3), directed=[0, 1]))


def steps_of(net):
    steps = {}
    for layer, keys in enumerate(net.keys):
        arcs = {divmod(int(key), N) for key in keys}
        back = {(v, u) for u, v in arcs}
        both = {(layer, False): arcs, (layer, True): back}
        steps |= both if net.directed[layer] else {(layer, False): arcs | back}
    return steps


def joined(net):
    """For each pattern, the ordered pairs that it joins, with the nodes between them."""
    steps, found = steps_of(net), defaultdict(lambda: defaultdict(list))
    for first, arcs in steps.items():
        for u, w in arcs:
            found[first,][u, w].append(())
            for second, onward in steps.items():
                for v in (v for start, v in onward if start == w and v != u):
                    found[first, second][u, v].append((w,))
    return found


@pytest.mark.parametrize("layer", range(3))
def test_paths_and_inputs_are_those_of_plain_enumeration(net, layer):
    patterns, every, edges = Patterns.of_all(net), joined(net), steps_of(net)[layer, False]
    record = {x: (len(pairs), len(edges & set(pairs))) for x, pairs in every.items()}
    del record[(layer, False),]
    pairs = list(permutations(range(N), 2))
    inputs = np.array([x[0] for _, x in patterns.columns(np.array([layer]), *np.array(pairs).T)])
    for (u, v), values in zip(pairs, inputs.T, strict=True):
        own = {x: record[x] for x in record if (u, v) in every[x] and record[x][1]}
        confidence = {x: hits / (m + 5) for x, (m, hits) in own.items()}
        paths = patterns.best(layer, u, v)
        assert sorted(len(path.steps) for path in paths) == sorted({len(x) for x in own})
        for path in paths:
            rivals = [c for x, c in confidence.items() if len(x) == len(path.steps)]
            assert confidence[path.steps] == max(rivals)
            between = every[path.steps][u, v]
            assert path.nodes[1:-1] in between and path.ways == len(between)
            # Where neither the pattern nor the layer tells the two ends apart, a pair is unordered.
            both_ways = layer == 2 and all(x[::-1] in every[path.steps] for x in every[path.steps])
            assert (path.pairs, path.linked) == tuple(x // (1 + both_ways) for x in own[path.steps])
        one, two = (
            [0, *(-np.log(1 - c) for x, c in confidence.items() if len(x) == length)]
            for length in (1, 2)
        )
        assert values == pytest.approx([max(one), max(two), sum(two)], rel=1e-5)


def test_a_bridge_is_a_real_path_of_three_steps_wherever_there_is_one(net):
    patterns, steps = Patterns.of_all(net), steps_of(net)
    joins = set().union(*steps.values())
    reached = {(x[0], x[3]) for x in permutations(range(N), 4) if set(pairwise(x)) <= joins}
    for pair in permutations(range(N), 2):
        path = patterns.bridge(*pair)
        assert (path is not None) == (pair in reached)
        assert not path or all(
            map(set.__contains__, map(steps.get, path.steps), pairwise(path.nodes))
        )


def test_where_all_patterns_cost_too_much_a_layer_keeps_its_closest_ones(monkeypatch):
    rng = np.random.default_rng(0)
    masks = rng.random((4, 40, 40)) < 0.1
    masks[3] = masks[0] & (rng.random((40, 40)) < 0.9)
    layer, u, v = np.nonzero(np.triu(masks, 1))
    net = indexed(lp.Multiplex.from_edges(np.c_[u, v, layer].tolist(), nodes=range(40)))
    monkeypatch.setattr(_columns, "_MOST_WALKS", 3500)
    monkeypatch.setattr(_columns, "_WALKS_A_LAYER", 3500)
    assert not Patterns.affordable(net)
    patterns = Patterns.around(net, 0)
    paths = [path for x in permutations(range(40), 2) for path in patterns.best(0, *x)]
    assert {layer for path in paths for layer, _ in path.steps} == {0, 3}


def test_a_long_walk_is_real_and_its_record_leaves_out_each_pairs_own_edge(net):
    arcs = steps_of(net)[0, False]
    ways = defaultdict(list)
    for u, b, a, v in permutations(range(N), 4):
        if {(u, b), (a, b), (a, v)} <= arcs:
            ways[u, v].append((u, b, a, v))
    walks, told = LongWalks(net, 0), 0
    counts = sorted(map(len, ways.values()))
    fiftieth = counts[-50 if net.directed[0] else -100 :][0]
    for pair, found in ways.items():
        alike = {x for x in ways if len(ways[x]) >= min(len(found), fiftieth)}
        if path := walks.path(*pair):
            assert path.nodes in found and path.ways == len(found)
            assert (path.pairs, path.linked) == (len(alike), len(alike & arcs))
            told += 1
        else:
            assert not alike & arcs
    assert told > 10
