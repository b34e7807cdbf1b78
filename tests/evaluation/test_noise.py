"""Noise of every kind scores chance."""

import pandas as pd
import pytest

import lpfeatures as lp

from . import kinds

SEED = 301
SEEDS = (SEED, SEED + 1)  # one network's mean has a standard error of up to 0.025
# A forest finds leaks that a line misses.
OPTIONS = {"models": ["logreg", "rf"], "random_state": SEED, "n_jobs": 1}
SIZE = {"seed": SEED, "n": 300, "degree": 12}


def assert_chance(table):
    means = table.groupby(["model", "features"])["auroc"].mean().to_dict()
    assert means == pytest.approx(dict.fromkeys(means, 0.5), abs=0.05)


@pytest.mark.parametrize("negatives", ["uniform", "degree", "hard"])
@pytest.mark.parametrize(
    ("kind", "features"),
    [
        ("two-mode", "all"),
        ("typed", "all"),
        ("directed", "all+direction"),
        ("both ways", "all+direction"),
        ("weighted", "all+weights"),
        ("attributes", "all+attributes"),
    ],
)
def test_with_edges_hidden_at_random(kind, features, negatives):
    # Sparser, since in a dense layer every pair is a near miss.
    nets = (kinds.noise(kind, seed, n=300) for seed in SEEDS)
    options = {"features": features, "negatives": negatives, **OPTIONS}
    assert_chance(pd.concat([lp.evaluate_supervised(net, **options) for net in nets]))


@pytest.mark.parametrize("kind", ["mixed", "two-mode arcs"])
def test_with_direction_beside_other_kinds(kind):
    net = kinds.noise(kind, **SIZE | {"degree": 7})
    assert_chance(lp.evaluate_supervised(net, features="all+direction", **OPTIONS))


@pytest.mark.parametrize(
    ("kind", "negatives"), [("plain", "uniform"), ("directed", "degree"), ("two-mode", "hard")]
)
def test_under_the_time_protocol(kind, negatives):
    net = kinds.with_times(kinds.noise(kind, **SIZE), SEED)
    options = {"features": "all+temporal", "negatives": negatives, "repeats": 2, **OPTIONS}
    assert_chance(lp.evaluate_supervised(net, protocol="time", **options))


@pytest.mark.parametrize("kind", ["two-mode", "typed", "both ways", "mixed", "timed"])
def test_no_heuristic_finds_more_than_chance(kind):
    net = kinds.noise("plain" if kind == "timed" else kind, SEED, n=150, degree=12)
    net, protocol = (kinds.with_times(net, SEED), "time") if kind == "timed" else (net, "holdout")
    table = lp.evaluate_heuristics(net, protocol=protocol, random_state=SEED, n_jobs=1)
    assert (table["accuracy"] - table["chance"]).groupby(table["heuristic"]).mean().max() < 0.05
