import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lpfeatures as lp

USERS, ITEMS = 30, 20
BOUGHT, SEEN = np.random.default_rng(0).random((2, USERS, ITEMS)) < 0.3
ALIKE = np.triu(np.random.default_rng(1).random((ITEMS, ITEMS)) < 0.2, 1)


@pytest.fixture(scope="module")
def shop():
    rows = [
        (f"{kind}{a}", f"i{b}", layer)
        for layer, kind, mask in (
            ("bought", "u", BOUGHT),
            ("seen", "u", SEEN),
            ("alike", "i", ALIKE),
        )
        for a, b in np.argwhere(mask)
    ]
    labels = [f"u{a}" for a in range(USERS)] + [f"i{b}" for b in range(ITEMS)]
    table = pd.DataFrame({"id": labels, "type": [label[0] for label in labels]})
    return lp.Multiplex.from_edges(rows, node_table=table)


def test_edge_correlation_is_over_the_pairs_that_either_layer_admits(shop):
    c = lp.layer_correlation(shop)
    assert c.loc["bought", "seen"] == pytest.approx(stats.pearsonr(BOUGHT.ravel(), SEEN.ravel())[0])
    alike = ALIKE[np.triu_indices(ITEMS, 1)]
    apart = np.r_[BOUGHT.ravel(), 0 * alike], np.r_[0 * BOUGHT.ravel(), alike]
    assert c.loc["bought", "alike"] == pytest.approx(stats.pearsonr(*apart)[0])
    assert_allclose(c, c.T)


@pytest.mark.parametrize("null", ["er", "degree"])
def test_independent_two_mode_layers_overlap_as_chance_has_it(shop, null):
    kept = [
        lp.layer_correlation(shop, threshold=z, null=null).loc["bought", "seen"] for z in (-2, 2)
    ]
    assert kept[0] != 0 and kept[1] == 0
