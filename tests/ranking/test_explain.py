import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.heuristics._options import ScoreOptions
from lpfeatures.heuristics._scorer import Scorer
from lpfeatures.network._multiplex import indexed
from lpfeatures.ranking.explain._attributes import AttributeWords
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


def test_a_path_is_told_with_its_layers_its_directions_and_its_record():
    rows = families(10, 2)
    assert told(rows, "uncle", "ada0", "cy0", directed=["parent", "uncle"]) == [
        "ada0 links to bo0 in parent, and bo0 is linked to cy0 in sibling. "
        "Of the pairs joined by such a path, 80% are linked in uncle (8 of 10)."
    ]
    rows.remove(("bo5", "cy5", "sibling"))
    assert told(rows, "sibling", "bo5", "cy5", directed=True) == [
        "ada5 links to bo5 in parent, and ada5 links to cy5 in uncle. "
        "Of the pairs joined by such a path, 88% are linked in sibling (7 of 8)."
    ]


def test_the_reverse_arc_is_a_path_of_one_step():
    rows = [(a, b, "likes") for a, b in ("ab", "ba", "cd", "dc", "ef")]
    assert told(rows, "likes", "f", "e", directed=True) == [
        "e links to f. Of the pairs with such a link the other way, 80% are linked (4 of 5)."
    ]


def test_a_two_mode_pair_gets_a_path_of_three_steps():
    rows = [(user, film, "saw") for user, film in ("aX", "aY", "bX", "bY", "cX", "dZ")]
    # Three steps join all six pairs of a, b, c with X, Y, but for c and X. Only c-Y has two ways.
    rows += [("e", "V", "saw"), ("e", "W", "saw"), ("f", "V", "saw")]
    assert told(rows, "saw", "f", "W", two_mode=True) == [
        "f and e are both linked to V, and e is linked to W. "
        "Of the pairs joined by such a path, 67% are linked (4 of 6)."
    ]


def test_with_no_shorter_evidence_a_path_through_several_layers_is_shown():
    rows = [("a", "b", "x"), ("b", "c", "y"), ("c", "d", "z")]
    assert told(rows, "x", "a", "d") == [
        "a is linked to b in x, b is linked to c in y, and c is linked to d in z."
    ]


@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
def test_the_ranker_finds_the_missing_uncles_and_says_why(monkeypatch):
    monkeypatch.setattr(_task, "_ENOUGH_EDGES", 20)
    net = lp.Multiplex.from_edges(families(30, 3), directed=True)
    ranker = lp.LinkRanker(n_jobs=1).fit(net)
    best = ranker.explain(None, ranker.top("uncle", 3)).sort_values("source")
    np.testing.assert_array_equal(
        best["reason"].str.extract(r"^(.*?\))")[0],
        [
            f"ada{i} links to bo{i} in parent, and bo{i} links to cy{i} in sibling. "
            "Of the pairs joined by such a path, 90% are linked in uncle (27 of 30)"
            for i in range(3)
        ],
    )


def test_nodes_go_by_their_names_and_a_shared_name_gets_its_label():
    names = ["Ada", "Bo", None, "Bo", *"efghijk"]
    table = pd.DataFrame({"id": range(11), "Name": names})
    rows = [(0, 1, 1), (1, 2, 2), (2, 3, 1)]
    with pytest.warns(lp.InputWarning):
        assert told(rows, 1, 0, 3, node_table=table) == [
            "Ada is linked to Bo (1) in layer 1, Bo (1) is linked to node 2 in layer 2, and node 2 "
            "is linked to Bo (3) in layer 1."
        ]


@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
def test_attributes_are_named_with_the_like_nodes_that_have_the_link():
    people = {"id": [*"abcdefg", "new"], "floor": [*"xyxyxyxy"], "team": [*"rrsssssr"]}
    rows = [("a", "g", "1"), ("b", "g", "1"), ("c", "g", "1"), ("d", "e", "1")]
    net = indexed(lp.Multiplex.from_edges(rows, node_table=pd.DataFrame(people)))
    words = AttributeWords(net, 0, Scorer(net, ScoreOptions()).graphs[0])
    new, a, g = net.nodes.codes(["new", "a", "g"])
    assert words.describe("the nodes' attributes", new, g) == (
        "Of the 3 nodes linked to g, 2 have the same team as new (r): a and b.",
        "the attribute team",
    )
    assert words.describe("its ends' team", new, a)[0] == "They have the same team (r)."
    assert words.describe("its ends' floor", new, a)[0] == "The floor is y for new and x for a."
