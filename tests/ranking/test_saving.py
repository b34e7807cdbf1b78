import datetime
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp

from .. import networks

HERE = Path(__file__).parent
pytestmark = pytest.mark.filterwarnings("ignore:Expected precision")


@pytest.fixture
def file(ranker, tmp_path):
    ranker.save(tmp_path / "my.ranker")
    return tmp_path / "my.ranker"


def rewrite(file, header=(), **arrays):
    with np.load(file) as stored:
        parts = dict(stored) | arrays
    text = json.dumps(json.loads(parts["header"].tobytes()) | dict(header))
    with file.open("wb") as out:
        np.savez(out, **parts | {"header": np.frombuffer(text.encode(), np.uint8)})


def relabelled(nodes):
    small = networks.related(n=len(nodes), layers=2, p=0.5)
    return lp.Multiplex.from_scipy(list(small.to_scipy().values()), nodes, [("x", 1), "007"])


def test_a_loaded_ranker_gives_the_same_bits(ranker, file):
    loaded = lp.LinkRanker.load(file)
    assert loaded.network_ == ranker.network_ and list(file.parent.iterdir()) == [file]
    for request in ({}, {"layer": "L2", "node": 5}):
        before, after = ranker.top(k=500, **request), loaded.top(k=500, **request)
        pd.testing.assert_frame_equal(after, before, check_exact=True)
        assert after.attrs == before.attrs


def test_labels_keep_their_types_and_options_their_values(tmp_path):
    net = relabelled([1, "2", 2.5, ("a", (1, 2)), "é\n", 2**70])
    options = {"heuristics": ("ra", "katz"), "correlations": ("triangles",), "beta": 0.01}
    ranker = lp.LinkRanker(**options, threshold=np.float32(1), random_state=7).fit(net)
    ranker.save(tmp_path / "r")
    loaded = lp.LinkRanker.load(tmp_path / "r")
    assert loaded.network_ == net and loaded.get_params() == ranker.get_params()
    pd.testing.assert_frame_equal(loaded.top(), ranker.top(), check_exact=True)


def test_a_save_that_fails_leaves_the_earlier_file(file):
    before = file.read_bytes()
    ranker = lp.LinkRanker().fit(relabelled([datetime.date(2020, 1, day) for day in range(1, 7)]))
    with pytest.raises(lp.InputError, match="cannot hold the date"):
        ranker.save(file)
    assert file.read_bytes() == before


def test_a_file_of_format_1_still_gives_the_scores_it_gave_when_written():
    """Never write these two files again. If this fails, an input has changed its meaning."""
    expected = pd.read_csv(HERE / "format_1.csv")
    loaded = lp.LinkRanker.load(HERE / "format_1.npz")
    for layer, rows in expected.groupby("layer"):
        np.testing.assert_allclose(loaded.score_pairs(layer, rows), rows["score"], rtol=1e-4)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda f: f.write_bytes(b""),
        lambda f: f.write_bytes(f.read_bytes()[:5000]),
        lambda f: f.write_bytes(f.read_bytes()[:-1]),
        lambda f: f.write_bytes(f.read_bytes()[:300] + b"\0" * 50 + f.read_bytes()[350:]),
        lambda f: f.write_bytes(pickle.dumps({"a": 1})),
        lambda f: rewrite(f, {"format": "something else"}),
        lambda f: rewrite(f, {"nodes": [0, 1, 2]}),
        lambda f: rewrite(f, linear=np.zeros(3)),
        lambda f: rewrite(f, {"intercept": float("nan")}),
        lambda f: rewrite(f, scale=0 * np.load(f)["scale"]),
        lambda f: rewrite(f, {"calibration": {"slope": -1.0}}),
        lambda f: rewrite(f, {"calibration": {"bends": [[0.0, float("nan")]]}}),
        lambda f: rewrite(f, {"task_options": {"missing_share": 7}}),
        lambda f: rewrite(f, linear=np.array([{}], dtype=object)),
    ],
)
def test_a_cut_off_or_foreign_file_is_refused(file, spoil):
    spoil(file)
    with pytest.raises(lp.InputError, match=r"my\.ranker is not a saved ranker, or is cut off"):
        lp.LinkRanker.load(file)


def test_a_newer_file_asks_for_an_upgrade(file):
    rewrite(file, {"version": 4})
    with pytest.raises(lp.InputError, match=r"newer format 4.*Upgrade"):
        lp.LinkRanker.load(file)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(lp.InputError, match=r"Cannot read .*gone: No such file"):
        lp.LinkRanker.load(tmp_path / "gone")
