"""Pairs that are known to be unlinked teach the ranker, and are never listed."""

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.ranking import _fit
from lpfeatures.ranking.missing import _task

from .. import networks

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
CELL = ["source", "target", "layer"]


@pytest.mark.parametrize(("large", "directed"), [(False, False), (True, ["L0"])])
def test_known_non_edges_are_negative_examples_and_in_no_list(large, directed, monkeypatch):
    monkeypatch.setattr(_task, "_ENOUGH_EDGES", 60)
    monkeypatch.setattr(_task, "_ENOUGH_EDGES_IF_LARGE", 60)
    monkeypatch.setattr(_fit, "is_large", lambda net, options: large)
    rows, trained = networks.related(n=30).to_frame(), []
    plain = lp.LinkRanker(n_jobs=1).fit(lp.Multiplex.from_edges(rows, range(30), directed=directed))
    failed = plain.top(k=15)[CELL]

    def train(cells, *more, real=_fit.train):
        trained.append(cells)
        return real(cells, *more)

    monkeypatch.setattr(_fit, "train", train)
    net = lp.Multiplex.from_edges(rows, range(30), directed=directed, non_edges=failed)
    ranker = lp.LinkRanker(n_jobs=1).fit(net)
    (cells,), node = trained, failed["source"][0]
    negatives = pd.DataFrame(np.c_[*np.divmod(cells.key, 30)], columns=CELL[:2])
    negatives = negatives.assign(layer=np.array(net.layers)[cells.layer])[~cells.hidden]
    assert len(negatives.merge(failed)) == 15 * len(set(cells.round))
    assert len(ranker.top(k=10**5)) == len(plain.top(k=10**5)) - 15
    for listed in (ranker.top(k=10**5), ranker.top(k=99, node=node), ranker.recommend(k=99)):
        assert listed.merge(failed).empty
