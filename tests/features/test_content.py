"""The columns of the family `content`, against slow and obvious references."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.linear_model import LogisticRegression
from sklearn.metrics.pairwise import cosine_similarity, haversine_distances
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import lpfeatures as lp
from lpfeatures.features._sets import feature_sets
from lpfeatures.features.families.content._smoothing import sparse_steps
from lpfeatures.features.families.content._words import words_of
from lpfeatures.network._multiplex import indexed

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")

N = 30
RNG = np.random.default_rng(0)
PAIRS = RNG.permutation(np.transpose(np.triu_indices(N, 1)))
EDGES, OTHERS = PAIRS[:60], PAIRS[60:160]
U, V = OTHERS.T
COUNTS = RNG.poisson(0.15, (N, 40)) + np.eye(N, 40, dtype=int)
VECTORS = RNG.standard_normal((N, 6))


def network(edges=EDGES, n=N, **given):
    return lp.Multiplex.from_edges(pd.DataFrame(edges), range(n), **given)


def table(**columns):
    return pd.DataFrame(columns).rename_axis("id")


def features(net, pairs=OTHERS, layer="1"):
    step = lp.ContentFeatures(net, layer, target_edges="network")
    return step.set_output(transform="pandas").fit(pairs).transform(pairs)


def smoothing(net):
    linked = net.adjacency("1").toarray() + np.eye(N)
    return linked / np.sqrt(np.outer(linked.sum(axis=0), linked.sum(axis=0)))


def close(found, expected):
    np.testing.assert_allclose(found, expected, atol=1e-4, rtol=1e-4)


@pytest.mark.parametrize("form", ["text", "sparse", "dense"])
def test_terms_are_compared_by_tf_idf_before_and_after_smoothing(form):
    texts = [" ".join(np.repeat([f"W{i}" for i in range(40)], row)) for row in COUNTS]
    net = network(
        **{
            "text": {"node_table": table(vectors=texts)},
            "sparse": {"node_vectors": sparse.csr_array(COUNTS)},
            "dense": {"node_vectors": COUNTS},
        }[form]
    )
    X = np.log1p(COUNTS) * np.log((N + 1) / np.maximum((COUNTS > 0).sum(axis=0), 1))
    X /= np.linalg.norm(X, axis=1, keepdims=True)
    found, S, direct = features(net), smoothing(net), cosine_similarity(X)
    close(found["cosine_0__vectors"], direct[U, V])
    close(found["cosine_2__vectors"], cosine_similarity(S @ S @ X)[U, V])
    across = cosine_similarity(X, S @ X)
    close(found["cosine_0_1_high__vectors"], np.maximum(across, across.T)[U, V])
    # With fewer nodes than topics, the SVD loses nothing.
    centred = cosine_similarity(X - X.mean(axis=0))
    close(found["topics_0__vectors"], -np.log(1.05 - centred[U, V]))
    most = (direct[:, None, :] * net.adjacency("1").toarray()).max(axis=2)
    close(found["neighbours_most_low__vectors"], np.minimum(most, most.T)[U, V])


def test_a_smoothed_row_keeps_its_largest_entries():
    X, S = np.abs(VECTORS).astype(np.float32), smoothing(network()).astype(np.float32)
    found = sparse_steps(sparse.csr_array(X), sparse.csr_array(S), 2)[1].toarray()
    assert np.array_equal(found > 0, np.sort(S @ X)[:, -2:-1] <= S @ X)


def test_dense_vectors_are_centred_and_smoothed():
    net = network(node_vectors=VECTORS + 100)
    X = VECTORS - VECTORS.mean(axis=0)
    found, unit = features(net), X / np.linalg.norm(X, axis=1, keepdims=True)
    smoothed = np.linalg.matrix_power(smoothing(net), 4) @ unit
    close(found["topics_4__vectors"], -np.log(1.05 - cosine_similarity(smoothed)[U, V]))
    close(found["distance__vectors"], np.linalg.norm(X[U] - X[V], axis=1) / X.std() / 12**0.5)


def test_places_and_dates_give_distances():
    degrees, days = RNG.uniform([-90, -180], [90, 180], (N, 2)), RNG.integers(9000, size=N)
    given = table(lat=degrees[:, 0], lon=degrees[:, 1], born=pd.to_datetime(days, unit="D"))
    found = features(network(node_table=given, directed=True))
    close(found["distance__place"], 6371.0088 * haversine_distances(np.radians(degrees))[U, V])
    close(found["distance__born"], abs(days[U] - days[V]))
    close(found["source_later__born"], np.sign(days[U] - days[V]))


def test_a_pair_table_is_ranked_from_both_sides():
    given = pd.DataFrame({"source": U[:3], "target": V[:3], "km": [5, 70, 9]})
    found = features(network(pair_table=given), OTHERS[:4])
    # Each pair stands both ways round, so the six values have the mean ranks 1.5, 3.5 and 5.5.
    close(found["rank__high_km"], [*-np.log(np.array([5.5, 1.5, 3.5]) / 7), 0])
    close(found["rank__low_km"], [*-np.log(np.array([1.5, 5.5, 3.5]) / 7), 0])


def test_an_item_is_compared_with_the_users_other_items():
    rows = [("ann", "film 1", "saw"), ("ann", "film 2", "saw"), ("bo", "film 3", "saw")]
    films = {"id": [f"film {i}" for i in (1, 2, 3, 4)], "genre": ["a|b", "c", "d", "b|a"]}
    rows.append(("cy", "film 4", "saw"))
    net = lp.Multiplex.from_edges(rows, two_mode=True, node_table=pd.DataFrame(films))
    found = features(net, [("ann", "film 4"), ("bo", "film 4")], "saw")
    close(found["neighbours_most_high__genre"], [1, 0])
    close(found["neighbours_mean_high__genre"], [0.5, 0])
    close(found["cosine_0_1_high__genre"], [0.5**0.5, 0])


def test_a_similarity_counts_only_in_the_layers_that_follow_it():
    group = np.arange(N) % 3
    same = group[PAIRS[:, 0]] == group[PAIRS[:, 1]]
    rows = [(*x, "alike") for x in PAIRS[same][:60]] + [(*x, "unlike") for x in PAIRS[~same][:60]]
    net = lp.Multiplex.from_edges(rows, node_table=table(t=[[str(x)] for x in group]))
    pairs = np.array([PAIRS[same][-1], PAIRS[~same][-1]])
    signs = [np.sign(features(net, pairs, x)["in_layer__t"]).tolist() for x in net.layers]
    assert signs == [[1, -1], [-1, 1]]


def everything(n, rng):
    gaps = rng.random(n) < 0.2
    columns = {
        "about": [" ".join(f"w{x}" for x in rng.integers(60, size=9)) for _ in range(n)],
        "tags": ["|".join(rng.choice([*"abcdef"], 2)) for _ in range(n)],
        "lat": rng.uniform(-80, 80, n),
        "lon": rng.uniform(-80, 80, n),
        "day": pd.to_datetime(rng.integers(9000, size=n), unit="D"),
    }
    return {
        "node_table": table(**columns)[~gaps],
        "node_vectors": np.where(gaps[:, None], np.nan, rng.standard_normal((n, 5))),
        "pair_table": pd.DataFrame(rng.random((n, n))),
    }


def test_columns_are_finite_with_gaps_and_ignore_the_order_of_a_pair():
    net = network(**everything(N, np.random.default_rng(1)))
    found = features(net)
    assert np.isfinite(found).all().all() and found["lacks_high__about"].any()
    close(features(net, OTHERS[:, ::-1]), found)
    assert "content" in feature_sets(indexed(net)) and "content" not in feature_sets(
        indexed(network())
    )


def test_a_hidden_edge_reaches_no_smoothing():
    given = everything(N, np.random.default_rng(1))
    X, y = np.r_[EDGES[10:], OTHERS], np.arange(150) < 50
    whole, rest = (lp.ContentFeatures(network(x, **given), "1") for x in (EDGES, EDGES[10:]))
    np.testing.assert_array_equal(whole.fit_transform(X, y), rest.fit_transform(X, y))
    np.testing.assert_array_equal(whole.transform(EDGES[:10]), rest.transform(EDGES[:10]))


@pytest.mark.parametrize("kind", ["undirected", "directed", "two-mode"])
def test_a_noise_network_with_content_scores_chance(kind):
    rng = np.random.default_rng(2)
    edges = rng.integers(100, size=(900, 2))
    edges = edges + np.array([0, 100]) if kind == "two-mode" else rng.integers(200, size=(900, 2))
    net = network(edges, 200, directed=kind == "directed", **everything(200, rng))
    steps = lp.ContentFeatures(net, "1", cv=3), StandardScaler(), LogisticRegression(C=0.01)
    scores = cross_val_score(
        make_pipeline(*steps), *lp.make_pairs(net, "1"), cv=2, scoring="roc_auc"
    )
    assert abs(scores.mean() - 0.5) < 0.05


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A Graph's ﬁrst_walk, 2nd", ["graph", "first", "walk", "2nd"]),
        ("हिन्दी भाषा", ["हिन्दी", "भाषा"]),
        ("GPU链路预测。Сеть", ["gpu", "链路", "路预", "预测", "сеть"]),
    ],
)
def test_words_are_found_in_any_script(text, words):
    assert words_of(text) == words


@pytest.mark.parametrize(
    "given",
    [
        {"node_table": table(t=["?"] * N), "node_columns": "t=text"},
        {"node_table": table(t=[None] * N), "node_columns": "t=tags"},
        {"node_vectors": np.ones((N, 4))},
        {"node_vectors": np.full((N, 200), np.nan)},
        {"node_vectors": sparse.csr_array((N, 10**9))},
    ],
)
def test_content_that_says_nothing_gives_constant_columns(given):
    assert (features(network(**given)).nunique(dropna=False) == 1).all()
