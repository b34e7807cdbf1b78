"""Tasks shared between this process and real workers."""

import multiprocessing
import os
import pickle
import threading
import time
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing

import pandas as pd
import pytest
from joblib import wrap_non_picklable_objects
from sklearn.naive_bayes import GaussianNB

import lpfeatures as lp
from lpfeatures.evaluation.parallel import _workers
from lpfeatures.evaluation.parallel._sharing import shared_out
from tests import networks


def share(function, tasks, workers=1):
    pickled = pickle.dumps(wrap_non_picklable_objects(function, keep_wrapper=False))
    return closing(shared_out(function, pickled, tasks, workers, 1))


def test_each_task_is_done_once_and_workers_go_on_while_this_process_is_busy(tmp_path):
    def work(task):
        (tmp_path / str(task)).touch(exist_ok=False)
        while task == 0 and not (tmp_path / "1").exists():
            time.sleep(0.01)
        return task, os.getpid()

    with share(work, range(9, -1, -1), workers=2) as results:
        done = sorted(results)
    assert [task for task, _ in done] == list(range(10))
    assert [task for task, process in done if process == os.getpid()] == [0]


@pytest.mark.parametrize(
    ("work", "error"),
    [
        (lambda task: 1 / task, ZeroDivisionError),
        (lambda task: task or os._exit(1), BrokenProcessPool),
    ],
)
def test_a_workers_failure_is_raised_here(work, error):
    with pytest.raises(error), share(work, [0, 1, 2]) as results:
        list(results)


def test_a_failure_here_ends_a_busy_worker():
    before = set(multiprocessing.active_children())
    with pytest.raises(ValueError), share(lambda task: time.sleep(task), [3600, -1]) as results:
        list(results)
    assert set(multiprocessing.active_children()) <= before


def test_a_model_that_cannot_be_sent_runs_here_with_a_warning(monkeypatch):
    monkeypatch.setattr(_workers, "_START_SECONDS", 0)
    model = GaussianNB()
    expected = lp.evaluate_supervised(networks.related(), models=model, n_jobs=1)
    model.lock = threading.Lock()
    with pytest.warns(lp.InputWarning, match="cannot be sent to other processes"):
        table = lp.evaluate_supervised(networks.related(), models=model, n_jobs=2)
    pd.testing.assert_frame_equal(table, expected)


def rows_with_workers_wanted():
    _workers._START_SECONDS = 0
    return len(lp.evaluate_supervised(networks.related(), models="nb", n_jobs=2))


def test_a_process_that_may_have_no_children_does_the_layers_itself():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(rows_with_workers_wanted) == 9
