import numpy as np
import pytest

import lpfeatures as lp
from lpfeatures.network._multiplex import indexed
from lpfeatures.ranking.explain._paths import PathWords
from lpfeatures.ranking.missing import _task


def told(rows, layer, u, v, **asked):
    net = indexed(lp.Multiplex.from_edges(rows, **asked))
    words = PathWords(net, net.layers.code(layer))
    return [words.told(path) for path in words.paths(*net.nodes.codes([u, v]))]


def families(count, without_uncle):
    rows = [(f"ada{i}", f"bo{i}", "parent") for i in range(count)]
    rows += [(f"bo{i}", f"cy{i}", "sibling") for i in range(count)]
    return rows + [(f"ada{i}", f"cy{i}", "uncle") for i in range(without_uncle, count)]


def test_a_path_is_drawn_with_its_layers_its_directions_and_its_record():
    rows = families(10, 2)
    assert told(rows, "uncle", "ada0", "cy0", directed=["parent", "uncle"]) == [
        "ada0 -parent-> bo0 -sibling- cy0; 80% of such pairs are linked here (8 of 10)"
    ]
    rows.remove(("bo5", "cy5", "sibling"))
    assert told(rows, "sibling", "bo5", "cy5", directed=True) == [
        "bo5 <-parent- ada5 -uncle-> cy5; 88% of such pairs are linked here (7 of 8)"
    ]


def test_the_reverse_arc_is_a_path_of_one_step():
    rows = [(a, b, "likes") for a, b in ("ab", "ba", "cd", "dc", "ef")]
    assert told(rows, "likes", "f", "e", directed=True) == [
        "f <-likes- e; 80% of such pairs are linked here (4 of 5)"
    ]


def test_a_two_mode_pair_gets_a_path_of_three_steps():
    rows = [(user, film, "saw") for user, film in ("aX", "aY", "bX", "bY", "cX", "dZ")]
    # Three steps join all six pairs of a, b, c with X, Y, but for c and X. Only c-Y has two ways.
    rows += [("e", "V", "saw"), ("e", "W", "saw"), ("f", "V", "saw")]
    assert told(rows, "saw", "f", "W", two_mode=True) == [
        "f -saw- V -saw- e -saw- W; 67% of such pairs are linked here (4 of 6)"
    ]


def test_with_no_shorter_evidence_a_path_through_several_layers_is_shown():
    rows = [("a", "b", "x"), ("b", "c", "y"), ("c", "d", "z")]
    assert told(rows, "x", "a", "d") == ["a -x- b -y- c -z- d"]


@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
def test_the_ranker_finds_the_missing_uncles_and_says_why(monkeypatch):
    monkeypatch.setattr(_task, "_ENOUGH_EDGES", 20)
    net = lp.Multiplex.from_edges(families(30, 3), directed=True)
    ranker = lp.LinkRanker(n_jobs=1).fit(net)
    best = ranker.explain(None, ranker.top("uncle", 3)).sort_values("source")
    np.testing.assert_array_equal(
        best["reason"].str.partition("; counts most")[0],
        [
            f"ada{i} -parent-> bo{i} -sibling-> cy{i}; 90% of such pairs are linked here (27 of 30)"
            for i in range(3)
        ],
    )
