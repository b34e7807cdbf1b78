"""Stored models keep the estimates of rooted PageRank that they were fitted on."""

import gzip
import json
import pickle

import numpy as np
import pytest
from sklearn.base import clone

import lpfeatures as lp

from .samples import STORED

FOLDER = STORED / "approximate"
VALUES = json.loads((FOLDER / "values.json").read_text())


def test_a_ranker_gives_its_stored_scores_also_after_it_is_saved_again(tmp_path):
    ranker = lp.LinkRanker.load(FOLDER / "ranker.npz")
    ranker.save(tmp_path / "again")
    for copy in (
        ranker,
        lp.LinkRanker.load(tmp_path / "again"),
        pickle.loads(pickle.dumps(ranker)),
    ):
        np.testing.assert_allclose(
            copy.score_pairs(0, VALUES["pairs"]), VALUES["scores"], rtol=1e-4
        )


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_a_transformer_gives_its_stored_features_until_it_is_fitted_again():
    step, pairs = (
        pickle.loads(gzip.decompress((FOLDER / "step.pkl.gz").read_bytes())),
        VALUES["pairs"],
    )
    np.testing.assert_allclose(step.transform(pairs), VALUES["features"], rtol=1e-6)
    assert not np.allclose(
        clone(step).fit(pairs).transform(pairs), VALUES["features"], rtol=1e-4, atol=0
    )
