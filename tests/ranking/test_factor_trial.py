import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import lpfeatures as lp
from lpfeatures.features.families._proposals import Query
from lpfeatures.features.families.factors import _family
from lpfeatures.features.families.factors._columns import Factors
from lpfeatures.features.families.factors._training import Effort, Questions
from lpfeatures.network._multiplex import indexed
from lpfeatures.ranking import _selection
from lpfeatures.ranking.missing import _task

from .. import networks

TRAIN, TEST = networks.clans()


def fit_on_clans(n_jobs):
    """With the factors whatever they add, and little of the effort that a real network gets."""
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (("_BEYOND_LUCK", -1), ("_WORTH_KEEPING", -1)):
            patch.setattr(_selection, name, value)
        patch.setattr(_family, "_EDGES_APART", 20)
        patch.setattr(_family, "_FULL", Effort(32, 6))
        patch.setattr(_task, "_ENOUGH_EDGES", 100)
        return lp.LinkRanker(n_jobs=n_jobs).fit(lp.Multiplex.from_edges(TRAIN, directed=True))


@pytest.fixture(scope="module")
def with_factors():
    return fit_on_clans(1)


def test_factors_give_the_same_scores_on_two_threads_and_from_a_file(with_factors, tmp_path):
    assert {"factor_layer", "pattern_sum"} < set(with_factors.inputs_)
    assert sum(name.startswith("factor_in_") for name in with_factors.inputs_) == 2
    best = with_factors.top(k=100)
    with_factors.save(tmp_path / "r.npz")
    for other in (fit_on_clans(2), lp.LinkRanker.load(tmp_path / "r.npz")):
        pd.testing.assert_frame_equal(other.top(k=100), best, check_exact=True)
    assert ((best["target"] - best["source"]) % networks.CLANS == best["layer"] + 1).all()


def test_a_file_whose_factors_are_cut_short_is_refused(with_factors, tmp_path):
    with_factors.save(tmp_path / "r.npz")
    arrays = dict(np.load(tmp_path / "r.npz"))
    arrays["state.factors.nodes"] = arrays["state.factors.nodes"][:-1]
    np.savez(tmp_path / "r.npz", **arrays)
    with pytest.raises(lp.InputError, match="damaged"):
        lp.LinkRanker.load(tmp_path / "r.npz")


def test_where_the_factors_decide_the_reason_names_edges_of_that_layer(with_factors):
    ranker = pickle.loads(pickle.dumps(with_factors))
    model = ranker._fitted.model
    model.learner.linear_[:] = [name == "factor_fit_first" for name in model.names]
    model.learner.output_[:] = 0
    for row in ranker.explain(None, ranker.top(k=10)).itertuples():
        named = re.findall(
            r"(\d+) links to node (\d+) in layer (\d)", row.reason.partition("Similar pairs")[2]
        )
        assert len(named) == 2
        assert all([int(u), int(v), int(x)] in TRAIN and int(x) == row.layer for u, v, x in named)


def test_on_noise_the_trial_drops_both_sources_though_the_factors_learn_it_by_heart():
    """Had a round's factors seen its hidden edges, they would pass."""
    rows = np.argwhere(
        (np.random.default_rng(0).random((50, 50, 2)) < 0.06) & ~np.eye(50, dtype=bool)[..., None]
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_task, "_ENOUGH_EDGES", 50)
        ranker = lp.LinkRanker(n_jobs=1).fit(lp.Multiplex.from_edges(rows.tolist(), directed=True))
    assert ranker._fitted.hold_out.hidden.sum() >= _selection._FEWEST_EDGES
    assert not [name for name in ranker.inputs_ if name.startswith(("factor", "pattern"))]


def test_the_effort_shrinks_to_the_budget_and_then_to_nothing(monkeypatch):
    monkeypatch.setattr(_family, "_WORK_AN_EDGE", np.inf)
    net = indexed(lp.Multiplex.from_edges(TRAIN, directed=True))
    monkeypatch.setattr(
        _family, "_WORK_BOUNDS", (0, 2 * Factors.work(Questions(net), _family._FULL))
    )
    efforts = (_family.FactorFamily().efforts(net, fits) for fits in (2, 3, 30, 40))
    ranks = [both[1].rank if both else 0 for both in efforts]
    assert ranks == [256, 128, 32, 0]


@pytest.mark.real_data
@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
def test_on_umls_the_factors_pass_their_trial_and_reach_the_published_figure(monkeypatch):
    monkeypatch.setattr(_task, "_ENOUGH_EDGES", 500)
    train, test, valid = (
        lp.load_dataset("umls", directed=True, split=x) for x in ("train", "test", "valid")
    )
    table = lp.evaluate_split(train, test, valid, heuristics=[], metrics="ranks", n_jobs=1)
    assert table["mrr"][0] > 0.94


@pytest.mark.parametrize("incoming", [False, True])
def test_factors_propose_the_partners_that_score_highest(with_factors, incoming):
    factors = Factors(**with_factors._fitted.states["factors"])
    nodes, n = factors.nodes.view(np.complex64), len(factors.nodes)
    way = factors.layers[int(incoming), 1].view(np.complex64)
    scores = ((nodes * way) @ nodes.conj().T).real  # from a source to a target
    scores = scores.T if incoming else scores
    np.fill_diagonal(scores, -np.inf)
    query = Query(1, np.arange(n), incoming, np.ones(n, bool), sparse.csr_array(sparse.eye(n)), 3)
    found = np.take_along_axis(scores, factors.propose(query), axis=1)
    np.testing.assert_allclose(found, -np.sort(-scores)[:, :3], rtol=1e-4)
