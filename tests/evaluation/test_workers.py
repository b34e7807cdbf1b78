"""Where the layers run: joblib's backends, and a caller's Dask client."""

import multiprocessing
import os
import threading

import pandas as pd
import pytest
from joblib import parallel_config
from sklearn.naive_bayes import GaussianNB

import lpfeatures as lp
from lpfeatures.evaluation.parallel import _workers
from tests import networks

SMALL = {"features": "multiplex", "heuristics": ["cn"]}


class Spy(GaussianNB):
    threads: set = set()  # noqa: RUF012

    def fit(self, X, y):
        self.threads.add((os.getpid(), threading.get_ident()))
        return super().fit(X, y)


def fitted_in(**options):
    Spy.threads.clear()
    return lp.evaluate_supervised(networks.related(), models=Spy(), **SMALL, **options), {
        *Spy.threads
    }


def test_joblibs_configuration_chooses_the_backend_and_the_number_of_workers(monkeypatch):
    expected, here = fitted_in(n_jobs=1)
    with parallel_config("threading", n_jobs=2):
        table, threads = fitted_in()
    assert threads and not threads & here
    pd.testing.assert_frame_equal(table, expected)
    monkeypatch.setattr(_workers, "_START_SECONDS", 0)
    with parallel_config(n_jobs=1):
        assert fitted_in()[1] == here


def test_a_dask_client_serves_as_scheduler_or_as_joblibs_backend_and_stays_open():
    distributed = pytest.importorskip("distributed")
    expected, here = fitted_in(n_jobs=1)
    with distributed.Client(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        dashboard_address=None,
        host="127.0.0.1",
    ) as client:
        runs = [fitted_in(scheduler=client)]
        with parallel_config("dask"):
            runs.append(fitted_in())
        assert client.submit(abs, -1).result() == 1
    for table, threads in runs:
        assert threads and not threads & here
        pd.testing.assert_frame_equal(table, expected)
    with pytest.raises(lp.InputError, match="closed"):
        fitted_in(scheduler=client)


def test_a_model_that_cannot_be_sent_runs_here_with_a_warning(monkeypatch):
    monkeypatch.setattr(_workers, "_START_SECONDS", 0)
    model = GaussianNB()
    expected = lp.evaluate_supervised(networks.related(), models=model, n_jobs=1)
    model.lock = threading.Lock()
    with pytest.warns(lp.InputWarning, match="cannot be sent to other processes"):
        table = lp.evaluate_supervised(networks.related(), models=model, n_jobs=2)
    pd.testing.assert_frame_equal(table, expected)


def test_a_process_that_may_have_no_children_does_the_layers_itself(monkeypatch):
    monkeypatch.setattr(_workers, "_START_SECONDS", 0)
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert fitted_in(n_jobs=2)[1] == {(os.getpid(), threading.get_ident())}
