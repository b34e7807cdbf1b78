import os
import signal
import socket
import sys
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.linear_model import LinearRegression
from sklearn.svm import LinearSVC
from sklearn.tree import ExtraTreeClassifier

import lpfeatures as lp
from tests import networks


def test_every_model_learns_from_every_feature_set_without_a_warning():
    with warnings.catch_warnings(action="error"):
        table = lp.evaluate_supervised(networks.related(), layers="L0")
    assert table["model"].unique().tolist() == ["logreg", "nb", "rf", "lightgbm"]
    assert len(table) == 12
    assert (table[["auroc", "average_precision"]] > 0.8).all(axis=None)
    assert table["n_test"][0] == pytest.approx(0.2 * 2 * table["n_edges"][0], abs=1)


def test_holdout_is_at_chance_on_noise_where_the_papers_protocol_is_nearly_perfect():
    options = {"models": ["logreg", "lightgbm"], "features": "all", "n_jobs": 1}
    assert 0.45 < lp.evaluate_supervised(networks.noise(), **options)["auroc"].mean() < 0.55
    paper = lp.evaluate_supervised(networks.noise(), protocol="paper", **options)
    assert paper["auroc"].mean() > 0.98
    assert set(paper["protocol"]) == {"paper"}


def test_lightgbm_learns_on_a_layer_of_18_edges():
    graph = nx.gnm_random_graph(8, 18, seed=0)
    graph.add_nodes_from(range(100))
    net = lp.Multiplex.from_networkx([graph])
    assert lp.evaluate_supervised(net, models="lightgbm", repeats=3)["auroc"].mean() > 0.9


def test_workers_start_only_for_work_that_repays_them(monkeypatch):
    def refuse(*arguments, **options):
        raise RuntimeError("workers")

    monkeypatch.setattr("lpfeatures.evaluation.parallel._workers.Parallel", refuse)
    assert len(lp.evaluate_supervised(networks.related(), n_jobs=2)) == 36
    with pytest.raises(RuntimeError, match="workers"):
        lp.evaluate_supervised(networks.related(), n_jobs=2, repeats=50)


def test_figures_depend_on_neither_jobs_nor_the_choice_of_layers_and_feature_sets(monkeypatch):
    monkeypatch.setattr("lpfeatures.evaluation.parallel._workers._START_SECONDS", 0)
    net = networks.related()
    models = {"tree": ExtraTreeClassifier(), "boost": "lightgbm", "rf": "rf"}
    whole = lp.evaluate_supervised(net, models=models, n_jobs=2)
    part = lp.evaluate_supervised(net, models=models, n_jobs=1, layers=["L2"], features="multiplex")
    expected = whole.query("layer == 'L2' and features == 'multiplex'").reset_index(drop=True)
    pd.testing.assert_frame_equal(part, expected, check_exact=True)


def test_a_layer_with_nothing_to_test_is_skipped_and_still_gives_features():
    class Width(ClassifierMixin, BaseEstimator):
        def fit(self, X, y):
            widths.append(X.shape[1])
            return self

        def decision_function(self, X):
            return np.zeros(len(X))

    widths = []
    graphs = {"usable": nx.cycle_graph(12), "tiny": nx.path_graph(3), "full": nx.complete_graph(12)}
    net = lp.Multiplex.from_networkx(graphs)
    with pytest.warns(lp.InputWarning, match="'tiny' .too few edges.*'full' .too few uniform non"):
        table = lp.evaluate_supervised(net, models=Width(), features="monoplex", n_jobs=1)
    assert table[["layer", "model", "auroc"]].to_numpy().tolist() == [["usable", "Width", 0.5]]
    assert list(table.attrs["skipped"]) == ["tiny", "full"]
    assert widths == [3 * 8]


def test_a_classifier_without_probabilities_works_and_its_warnings_come_once():
    with pytest.warns(lp.InputWarning, match="failed to converge") as caught:
        table = lp.evaluate_supervised(networks.related(), models=[LinearSVC(max_iter=2)], n_jobs=1)
    assert len(caught) == 1
    assert len(table) == 9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": ["xgboost"]}, "Unknown model"),
        ({"models": [LinearRegression()]}, "cannot rank"),
        ({"features": "multi"}, "Did you mean 'multiplex'"),
        ({"layers": ["L9"]}, "Unknown layer"),
        ({"repeats": 0}, "at least 1"),
        ({"beta": 0.5}, "beta below"),
    ],
)
def test_bad_options_name_their_cause(options, message):
    with pytest.raises(lp.InputError, match=message):
        lp.evaluate_supervised(networks.related(), **options)


def test_a_dask_cluster_gives_the_local_figures_even_when_a_worker_is_killed():
    from distributed import Client, LocalCluster

    net, options = networks.related(layers=8), {"models": ["nb", "lightgbm"], "repeats": 2}
    local = lp.evaluate_supervised(net, n_jobs=1, **options)
    settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        address, pids = cluster.scheduler_address, client.run(os.getpid)
        killed = []

        def kill_a_busy_worker(done, total):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if busy and not killed:
                killed.append(done)
                os.kill(pids[busy[0]], signal.SIGKILL)

        for progress in (None, kill_a_busy_worker):
            remote = lp.evaluate_supervised(net, scheduler=address, progress=progress, **options)
            pd.testing.assert_frame_equal(remote, local, check_exact=True)
    assert killed[0] < 8


def test_a_scheduler_that_does_not_answer_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("lpfeatures._dask._CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(lp.InputError, match="No Dask scheduler answers"):
            address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
            lp.evaluate_supervised(networks.related(), scheduler=address)


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(lp.InputError, match=r"pip install '\.\[dask\]'"):
        lp.evaluate_supervised(networks.related(), scheduler="tcp://127.0.0.1:1")


@pytest.mark.real_data
def test_pierre_auger_agrees_with_a_dense_implementations_figures():
    net = lp.load_dataset("pierre-auger")
    table = lp.evaluate_supervised(net, models=["logreg", "lightgbm"], features="all")
    means = table.groupby("model")["auroc"].mean()
    assert means[["logreg", "lightgbm"]].tolist() == pytest.approx([0.984, 0.982], abs=0.02)
