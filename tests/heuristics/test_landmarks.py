"""The landmarks do not depend on how the processor's sort breaks ties."""

import pickle

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph

import lpfeatures as lp
from lpfeatures.heuristics._options import ProcessorTiesOptions, ScoreOptions, TaillessOptions
from lpfeatures.heuristics.paths._landmarks import reverse_cuthill_mckee

GRAPH = nx.barabasi_albert_graph(300, 2, seed=0)


def break_ties(monkeypatch, first):
    """Make NumPy's default sort put the earlier of equal values first, or the later."""
    argsort = np.argsort

    def replaced(values, *args, **options):
        if args or options:
            return argsort(values, *args, **options)
        return np.lexsort((np.arange(len(values)) * (1 if first else -1), values))

    monkeypatch.setattr(np, "argsort", replaced)


def test_estimates_are_the_same_however_ties_are_sorted(monkeypatch):
    found = []
    for first in (True, False):
        break_ties(monkeypatch, first)
        net, pairs = lp.Multiplex.from_networkx([GRAPH]), [(u, u + 150) for u in range(100, 130)]
        found.append(lp.score_pairs(net, 0, pairs, ["katz", "rpr"], paths="approximate"))
    np.testing.assert_array_equal(*found)


def test_the_order_is_that_of_scipy_with_a_stable_sort(monkeypatch):
    parts = [GRAPH, nx.grid_2d_graph(5, 7), nx.empty_graph(2), nx.path_graph(4)]
    adjacency = nx.to_scipy_sparse_array(nx.disjoint_union_all(parts))
    order = reverse_cuthill_mckee(adjacency, csgraph.connected_components(adjacency)[1])
    break_ties(monkeypatch, first=True)
    np.testing.assert_array_equal(order, csgraph.reverse_cuthill_mckee(adjacency, True))


@pytest.mark.parametrize("kind", [ScoreOptions, ProcessorTiesOptions, TaillessOptions])
def test_stored_options_keep_their_way_of_estimating(kind):
    options = kind(alpha=0.5)
    assert pickle.loads(pickle.dumps(options)) == options
    assert ScoreOptions.kind_for(options.estimation()) is kind


def test_options_that_were_pickled_by_position_keep_the_processors_ties():
    stored = ScoreOptions(*ScoreOptions(alpha=0.5).as_dict().values())
    assert stored == ProcessorTiesOptions(alpha=0.5)
