import numpy as np
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

import lpfeatures as lp
from lpfeatures.features.families._table import FAMILIES
from lpfeatures.heuristics._scorer import ScoreOptions
from lpfeatures.network._multiplex import indexed
from lpfeatures.ranking._examples import make_examples
from lpfeatures.ranking._inputs import FittedFamily, Inputs
from lpfeatures.ranking.learning._blend import BlendClassifier
from lpfeatures.ranking.learning._solvers import Units, logistic, residual_network
from lpfeatures.ranking.missing._task import FOLDS, MissingLinks

from .. import networks


@pytest.mark.parametrize("lowest", [-np.inf, 0.0])
def test_the_logistic_fit_is_scikit_learns_less_the_inputs_that_a_bound_rules_out(lowest):
    rng = np.random.default_rng(0)
    z, weight = rng.standard_normal((2000, 3)), rng.uniform(0.5, 2, 2000)
    y = rng.random(2000) < expit(z @ [1, 0.5, -1])
    free = [True, True, lowest < 0]
    expected = np.zeros(3)
    theirs = LogisticRegression(fit_intercept=False, tol=1e-9)
    expected[free] = theirs.fit(z[:, free], y, weight / 20).coef_[0]
    got = logistic(z, y, weight, np.full(3, 20.0), np.full(3, lowest), np.zeros(3))
    np.testing.assert_allclose(got, expected, atol=1e-3)


def test_the_neural_network_learns_what_no_linear_score_can():
    rng = np.random.default_rng(0)
    z = rng.standard_normal((20_000, 2), np.float32)
    y = z[:, 0] * z[:, 1] > 0
    hidden, offsets, output = residual_network(
        z, y, np.ones(len(y)), np.zeros(len(y), "f4"), rng, Units()
    )
    assert roc_auc_score(y, np.maximum(z @ hidden.T + offsets, 0) @ output) > 0.95


def test_the_log_odds_follow_the_formula_and_the_contributions_add_up_to_them():
    rng = np.random.default_rng(0)
    shapes = 3, (4, 3), 4, 4, (3, 700)
    linear, hidden, offsets, output, z = (rng.standard_normal(x, np.float32) for x in shapes)
    model = BlendClassifier.of_weights(0.5, linear, hidden, offsets, output)

    def formula(z):
        return 0.5 + linear @ z + output @ np.maximum(hidden @ z + offsets[:, None], 0)

    np.testing.assert_allclose(model.decision_function(z.T), formula(z), atol=1e-5)
    average = formula(z * [[0], [0], [1]])
    np.testing.assert_allclose(
        model.contributions(z, np.array([False, False, True])).sum(axis=0),
        formula(z) - average,
        atol=1e-3,
    )


def test_examples_hide_each_edge_once_and_their_weights_stand_for_all_non_edges():
    net = networks.noise(n=200, layers=2, p=0.03)
    options = ScoreOptions(heuristics="cn")
    task, rng = MissingLinks(), np.random.default_rng(0)
    rounds = task.rounds(indexed(net), rng)
    families = [FittedFamily(FAMILIES[name], {}) for name in ("heuristics", "extra", "components")]
    examples = make_examples(
        task, rounds, lambda visible: Inputs(visible, options, 1, families), rng, lambda share: None
    )
    cells, inputs, values = examples.cells, examples.inputs, examples.values
    names = [x.name for x in inputs]
    for layer, label in enumerate(net.layers):
        edges, here = net.edges(label) @ [200, 1], cells.layer == layer
        assert sorted(cells.key[here & cells.hidden]) == sorted(edges)
        assert not np.isin(cells.key[here & ~cells.hidden], edges).any()
        non_edges = cells.weight[here & ~cells.hidden].sum() / FOLDS
        assert non_edges == pytest.approx(200 * 199 / 2 - len(edges), rel=0.03)

    # A round's inputs are those of a network that never had its hidden edges.
    rows = (cells.round == 4) & (cells.layer == 1)
    kept = (cells.round != 4) & cells.hidden
    triples = np.column_stack([*np.divmod(cells.key[kept], 200), cells.layer[kept]])
    visible = lp.Multiplex.from_edges(triples.tolist(), nodes=range(200))
    pairs = np.column_stack(np.divmod(cells.key[rows], 200))
    extra = lp.ExtraFeatures(visible, 1, heuristics="cn", cv=None).fit_transform(pairs)
    paper = lp.score_pairs(visible, 1, pairs, names[: names.index("cn_scaled")])
    found = values[: names.index("connected"), rows].T
    np.testing.assert_allclose(found, np.c_[paper, extra], rtol=1e-5, atol=1e-7)
