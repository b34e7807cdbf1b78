"""The ranker and the forecaster on networks with content."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.metrics import roc_auc_score

import lpfeatures as lp
from lpfeatures.features.families._family import Settings, Visible
from lpfeatures.features.families._proposals import Query
from lpfeatures.features.families._table import FAMILIES
from lpfeatures.features.families.content import _text_model
from lpfeatures.heuristics._options import ScoreOptions
from lpfeatures.heuristics._scorer import Scorer
from lpfeatures.network._multiplex import indexed

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")

N, GROUPS = 120, 12
GROUP = np.arange(N) % GROUPS
RNG = np.random.default_rng(0)
PAIRS = RNG.permutation(np.transpose(np.triu_indices(N, 1)))
SAME = GROUP[PAIRS[:, 0]] == GROUP[PAIRS[:, 1]]
# The edges are so few that they hardly show the groups. Node 0 has none.
EDGES = pd.DataFrame(PAIRS[SAME & (PAIRS[:, 0] > 0)][:110], columns=["source", "target"])
MODEL = "Xenova/all-MiniLM-L6-v2"


def about(group):
    return f"the topic{group} and theme{group} of field{group} in word{RNG.integers(20)}"


def table(**columns):
    return pd.DataFrame(columns).rename_axis("id")


TEXT = table(about=list(map(about, GROUP)))
SOURCES = {
    "text": {"node_table": TEXT},
    "tags": {"node_table": table(genre=[f"g{x}|all" for x in GROUP])},
    "dense": {"node_vectors": np.eye(GROUPS)[GROUP] + RNG.normal(0, 0.05, (N, GROUPS))},
    "points": {"node_vectors": np.c_[GROUP, GROUP] + RNG.normal(0, 0.01, (N, 2))},
    "sparse": {"node_vectors": sparse.csr_array(np.eye(40)[GROUP])},
    "place": {"node_table": table(lat=GROUP + np.arange(N) / 1e4, lon=np.zeros(N))},
    "pairs": {"pair_table": [(u, v, 1 + u / N) for u, v in PAIRS[SAME]]},
}


def network(edges=EDGES, **given):
    return lp.Multiplex.from_edges(edges, range(N), **given)


def derived(**given):
    net, family = indexed(network(**given)), FAMILIES["content"]
    visible = Visible(Scorer(net, ScoreOptions().checked()))
    return family.derive(visible, family.learn(net, Settings(net.directed)))


@pytest.fixture(scope="module")
def model():
    net = network(node_table=TEXT, non_edges=[(0, 12)])
    return lp.LinkRanker(heuristics=["ra"]).fit(net)


def test_text_finds_the_groups_that_the_edges_hardly_show(model):
    assert roc_auc_score(SAME[-3000:], model.score_pairs("1", PAIRS[-3000:])) > 0.97
    assert not any(name.startswith("attribute") for name in model.inputs_)


def test_a_node_with_no_edges_gets_its_group_without_the_known_non_edge(model):
    assert set(model.recommend([0], k=8)["target"]) == set(range(24, N, GROUPS))


def test_a_reason_names_the_shared_words(model):
    assert "'theme0'" in model.explain("1", [(0, 24)])["reason"][0]


def test_a_saved_model_takes_a_new_node_with_only_a_description(model, tmp_path):
    model.save(tmp_path / "model.npz")
    loaded = lp.LinkRanker.load(tmp_path / "model.npz")
    assert loaded.network_ == model.network_
    new = pd.DataFrame({"id": [N], "about": ["unheard words about topic5"]})
    loaded.update(loaded.network_.add(node_table=new))
    assert set(loaded.recommend([N], k=5)["target"] % GROUPS) == {5}


def test_every_kind_of_content_is_saved_and_follows_its_nodes(tmp_path):
    given = SOURCES["sparse"] | SOURCES["pairs"]
    columns = {"v": list(SOURCES["dense"]["node_vectors"]), "t": [[f"g{x}"] for x in GROUP]}
    given["node_table"] = SOURCES["place"]["node_table"].assign(**columns)
    rows = EDGES.assign(time=range(len(EDGES)))
    fitted = lp.LinkForecaster().fit(network(rows, timed=True, **given))
    assert {"cosine_0__vectors", "distance__place", "rank__high_value"} <= set(fitted.inputs_)
    expected = fitted.score_pairs("1", PAIRS[-50:])
    fitted.save(tmp_path / "model.npz")
    loaded = lp.LinkForecaster.load(tmp_path / "model.npz")
    assert loaded.network_ == fitted.network_
    np.testing.assert_array_equal(loaded.score_pairs("1", PAIRS[-50:]), expected)
    given["node_vectors"] = given["node_vectors"][::-1]
    loaded.update(lp.Multiplex.from_edges(rows, range(N)[::-1], timed=True, **given))
    np.testing.assert_allclose(loaded.score_pairs("1", PAIRS[-50:]), expected, rtol=1e-3)


@pytest.mark.parametrize("source", SOURCES)
def test_content_proposes_a_nodes_group(source):
    nodes, allowed = np.array([0, 5]), np.arange(N) != 24
    barred = sparse.csr_array(np.eye(N)[nodes])
    found = derived(**SOURCES[source]).propose(Query(0, nodes, False, allowed, barred, 8))
    assert set(found[0]) == set(range(12, N, GROUPS)) - {24}
    assert len(set(found[1])) == 8 and (found[1] % GROUPS == 5).all()


@pytest.mark.parametrize(
    ("source", "kind", "sentence"),
    [
        ("tags", "direct", "In their genre, they share the tag 'g0'."),
        ("place", "direct", "They are 0.3 km apart."),
        ("place", "by_neighbours", "n24 is linked with n12, which is within 1 km of n0."),
        ("tags", "by_neighbours", "n24 is linked with n12, which is similar to n0 in genre."),
        ("pairs", "direct", "Their value in the pair table is 1."),
    ],
)
def test_the_evidence_is_told_in_a_sentence(source, kind, sentence):
    content = derived(edges=[(12, 24, "1")], **SOURCES[source])
    evidence = getattr(content._sources[0], kind)
    assert content.describe(0, 0, 24, evidence, "n{}".format) == sentence
    assert content.describe(0, 0, 24, "common neighbours", str) == ""


def test_a_text_model_finds_meaning_without_shared_words_and_is_cached(tmp_path, monkeypatch):
    monkeypatch.setenv("LPFEATURES_CACHE", str(tmp_path))
    try:
        _text_model._Model(MODEL)
    except lp.InputError as error:
        pytest.skip(str(error))
    texts = ["A puppy barks loudly", "The dog is noisy", "Stocks fell sharply", "Shares lost value"]
    given = {"node_table": table(text=[*texts, None]), "text_model": MODEL}
    old, family = lp.Multiplex.from_edges([(0, 3, "1")], range(5), **given), FAMILIES["content"]
    state = family.learn(indexed(old), Settings((False,)))
    cosines = state["1_whole"] @ state["1_whole"].T - np.eye(5)
    assert cosines[:4].argmax(axis=1).tolist() == [1, 0, 3, 2] and not state["1_has"][4]

    new = old.add(node_table=pd.DataFrame({"id": [5], "text": ["Investors sold equities"]}))
    whole = family.carry_over(state, indexed(old), indexed(new))["1_whole"]
    assert np.array_equal(whole[:5], state["1_whole"]) and (whole[:4] @ whole[5]).argmax() > 1
    monkeypatch.delattr(_text_model._Model, "embed")
    assert _text_model.embedded(texts, MODEL).shape == (4, 384)


def test_a_folder_without_a_model_gets_a_clear_error(tmp_path):
    pytest.importorskip("onnxruntime")
    with pytest.raises(lp.InputError, match=r"has no tokenizer\.json"):
        derived(node_table=TEXT, text_model=tmp_path)
