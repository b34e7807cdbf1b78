import gzip
import io
import pickle
import re

import numpy as np
import pytest
from sklearn.base import clone

import lpfeatures as lp

from .samples import PAIRS, STORED, VALUES, needs_the_same

TRANSFORMERS = ("MonoplexFeatures", "MultiplexFeatures", "AllFeatures", "ExtraFeatures")
pytestmark = pytest.mark.filterwarnings(
    "ignore::lpfeatures.LeakageWarning", "ignore::sklearn.exceptions.InconsistentVersionWarning"
)


class Anything(dict):
    """Stands for any class, so that a pickle can be walked with any version of its libraries."""

    def __init__(self, *arguments):
        pass

    def __setstate__(self, state):
        pass


def contents(path):
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def load(name):
    return pickle.loads(contents(STORED / "pickles" / f"{name}.pkl.gz"))


def test_every_name_of_ours_in_a_pickle_resolves():
    names = set()

    class Walker(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("lpfeatures"):
                names.add(super().find_class(module, name).__name__)
            return Anything

    for path in STORED.rglob("*.pkl*"):
        Walker(io.BytesIO(contents(path))).load()
    assert {*TRANSFORMERS, "LinkRanker", "Multiplex"} <= names


def test_no_sample_holds_a_local_path():
    files = [path for path in STORED.rglob("*") if path.is_file() and path.suffix != ".pyc"]
    local = re.compile(rb"/(tmp|home|root|work|Users)/")
    assert files and [path.name for path in files if local.search(contents(path))] == []


def test_a_network_is_the_same_network():
    assert load("network") == lp.read_multiplex(STORED / "toy.csv")


@pytest.mark.parametrize("name", TRANSFORMERS)
def test_a_transformer_gives_its_stored_values_and_so_does_its_refitted_clone(name):
    step = load(name)
    X, y = lp.make_pairs(step.network, "0", random_state=0)
    for fitted in (step, clone(step).fit(X, y)):
        np.testing.assert_allclose(fitted.transform(PAIRS), VALUES[name], rtol=1e-5, atol=1e-9)


def test_an_unfitted_transformer_has_todays_defaults():
    step = load("unfitted")
    assert step.get_params() == lp.AllFeatures(step.network, "0").get_params()


def test_a_ranker_gives_its_stored_scores_and_can_be_saved(tmp_path):
    ranker = load("LinkRanker")
    ranker.save(tmp_path / "ranker.npz")
    assert repr(clone(ranker)) == "LinkRanker(n_jobs=1)"
    for model in (ranker, lp.LinkRanker.load(tmp_path / "ranker.npz")):
        assert model.score_pairs("0", PAIRS) == pytest.approx(VALUES["ranker"], rel=1e-4)


@needs_the_same("scikit-learn")
def test_a_users_pipeline_gives_its_stored_probabilities():
    assert load("pipeline").predict_proba(PAIRS)[:, 1] == pytest.approx(
        VALUES["pipeline"], rel=1e-5
    )


@needs_the_same("scikit-learn")
def test_a_pipeline_of_log_models_gives_its_stored_probabilities():
    import mlflow

    pipeline = mlflow.sklearn.load_model(str(STORED / "finished" / "models" / "0"))
    assert pipeline.predict_proba(PAIRS)[:, 1] == pytest.approx(VALUES["logged_pipeline"])
