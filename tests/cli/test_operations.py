"""The commands on a saved model, and those of docs/operations.md."""

import json
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.ranking import _auditing
from lpfeatures.ranking.missing import _task

from .. import networks
from ..command import logged_runs

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")

MANUAL = Path(__file__).parents[2] / "docs" / "operations.md"
CELL = ["source", "target", "layer"]


@pytest.fixture(autouse=True)
def _few_rounds(monkeypatch):
    monkeypatch.setattr(_task, "_ENOUGH_EDGES", 30)
    monkeypatch.setattr(_auditing, "_MOST_DEALS", 1)


@pytest.fixture(scope="module")
def ranker(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "net.csv"
    networks.related(n=30, layers=2, p=0.2).to_frame().to_csv(path, index=False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_task, "_ENOUGH_EDGES", 30)
        return lp.LinkRanker(n_jobs=1).fit(lp.read_multiplex(path))


@pytest.fixture
def listed(cli, ranker):
    """Runs a command on m.npz, and returns its list."""
    ranker.save("m.npz")
    Path("new.csv").write_text("source,target,layer\nnew,3,L0\nnew,4,L1\n")

    def call(*flags, command="predict"):
        status, _, err = cli(command, "--model", "m.npz", "--jobs", 1, "--out", "o.csv", *flags)
        assert status == 0 and ("Learning" in err) == ("--refit" in flags), err
        return pd.read_csv("o.csv", dtype={"source": str, "target": str})

    return call


def same(table, expected):
    pd.testing.assert_frame_equal(
        table[expected.columns], expected.reset_index(drop=True), check_dtype=False
    )


def test_a_night_adds_rows_lists_and_saves(cli, listed):
    model = lp.LinkRanker.load("m.npz")
    model.update(model.network_.add("new.csv"))
    same(listed("--add", "new.csv", "--per-node", 2, "--save", "m.npz"), model.recommend(k=2))
    assert lp.LinkRanker.load("m.npz").network_ == model.network_
    facts = json.loads(cli("info", "m.npz", "--json").out)
    assert (facts["nodes"], facts["model"]["kind"], facts["model"]["changes_since_fit"]) == (
        31,
        "ranker",
        2,
    )
    assert "added or removed 2" in cli("info", "m.npz").out
    listed("--refit", "--save", "m.npz")
    assert json.loads(cli("info", "m.npz", "--json").out)["model"]["changes_since_fit"] == 0


def test_a_whole_later_network_updates_the_model(listed, ranker):
    pd.concat([ranker.network_.to_frame(), pd.read_csv("new.csv")]).to_csv("all.csv", index=False)
    same(
        listed("all.csv", "--node", "new", "--top", 2),
        listed("--add", "new.csv", "--node", "new", "--top", 2),
    )


def test_non_edges_are_added_to_a_saved_model_and_outlast_a_later_network(listed, ranker):
    best = ranker.top(k=3)
    best[:1][CELL].to_csv("no.csv", index=False)
    ranker.network_.to_frame().to_csv("all.csv", index=False)
    same(listed("--non-edges", "no.csv", "--save", "m.npz", "--top", 2), best[1:])
    same(listed("all.csv", "--top", 2), best[1:])


def test_a_job_that_fails_leaves_the_model_so_that_it_can_run_again(cli, listed, monkeypatch):
    def full(*given, **more):
        raise lp.InputError("The disk is full.")

    before = Path("m.npz").read_bytes()
    monkeypatch.setattr("lpfeatures.jobs._predict.write_list", full)
    flags = "--model", "m.npz", "--add", "new.csv", "--save", "m.npz", "--out", "o.csv"
    assert cli("predict", *flags).status == 2 and Path("m.npz").read_bytes() == before


def test_files_narrow_the_list_or_name_its_pairs(listed, ranker):
    best = ranker.top(k=900)
    best[:3][CELL].to_csv("seen.csv", index=False)
    same(listed("--exclude", "seen.csv", "--top", 4), best[3:7])
    same(listed("--pairs", "seen.csv", "--no-reasons"), best[:3])
    Path("some.txt").write_text("item\n5\n6\nsold out\n")
    lists = listed("--among", "some.txt", "--exclude", "seen.csv", "--per-node", 1)
    same(lists, ranker.recommend(k=1, among=["5", "6"], exclude=best[:3]))
    touching = best[best[["source", "target"]].isin(["5", "6"]).any(axis=1)]
    np.testing.assert_allclose(listed("--among", "some.txt")["score"], touching["score"][:20])


def test_audit_lists_the_librarys_doubts(listed, ranker):
    same(listed("--layer", "L1", "--top", 4, command="audit"), ranker.audit(4, "L1"))


def test_features_of_your_own_are_named_again_for_a_saved_model(cli, ranker):
    ranker.network_.to_frame().to_csv("net.csv", index=False)
    Path("own.py").write_text(
        "def f(network, layer, pairs):\n    return pairs['source'].astype(int)\n"
    )
    flags = "--pair-features", "low=own:f"
    first = cli("predict", "net.csv", "--save", "m.npz", *flags).out
    assert first.startswith(cli("predict", "--model", "m.npz", *flags).out)
    assert "--pair-features low=MODULE:FUNCTION" in cli("predict", "--model", "m.npz").err
    assert "--pair-features: low" in cli("info", "m.npz").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("predict", "Name a NETWORK"),
        ("predict m.npz", "--model m.npz"),
        ("forecast --model m.npz", "Use `lpfeatures predict --model`"),
        ("predict --model new.csv", "not a saved ranker"),
        ("predict --model m.npz --missing-share 0.2", "add --refit"),
        ("predict --model m.npz --directed", "--directed cannot change"),
        ("predict --model m.npz --pairs new.csv", "Unknown node 'new'"),
        ("predict --model m.npz --among new.csv", "names no node"),
        ("predict --model m.npz --per-node 2 --top 3", "Give one"),
        ("predict --model m.npz --add new.csv --out new.csv", "would overwrite --add"),
        ("predict --model m.npz --out links.pdf", ".html or .graphml"),
    ],
)
def test_a_fault_gets_one_message(cli, listed, line, message):
    status, out, err = cli(*line.split())
    assert (status, out) == (2, "") and message in err


@contextmanager
def serving(words, port):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with Path("server.log").open("w") as log:
        server = subprocess.Popen(
            words, env=os.environ | {"PATH": path}, stdout=log, stderr=log, start_new_session=True
        )
    try:
        for _ in range(1200):
            assert server.poll() is None, Path("server.log").read_text()
            with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
                break
            time.sleep(0.1)
        yield
    finally:
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)
        server.wait()


@pytest.mark.skipif(os.name != "posix" or not shutil.which("curl"), reason="needs a shell's tools")
def test_the_manual_takes_a_csv_file_to_a_nightly_job_and_a_server(cli, store_uri, monkeypatch):
    u, v = np.nonzero(np.random.default_rng(0).random((40, 20)) < 0.3)
    bought = pd.DataFrame({"user": [f"{x:03}" for x in u], "item": 100 + v})
    bought[bought["user"] != "035"].to_csv("purchases.csv", index=False)
    Path("today.csv").write_text("user,item\n035,101\n035,102\n007,035\n")
    Path("in_stock.txt").write_text("035\n103\n104\n")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    blocks = "".join(re.findall(r"^```sh\n(.*?)^```", MANUAL.read_text("utf-8"), re.S | re.M))
    lines = [
        shlex.split(x) for x in blocks.replace("\\\n", "").replace("5001", str(port)).splitlines()
    ]
    printed = ""
    for _, *arguments in (words for words in lines if words[0] == "lpfeatures"):
        status, out, err = cli(*arguments)
        assert status == 0, err
        printed += out
    model, lists = lp.LinkRanker.load("shop.npz"), pd.read_csv("lists.csv", dtype=str)
    assert set(lists.loc[lists["source"] == "035", "target"]) == {"item:035", "103", "104"}
    assert "<svg" in Path("links.html").read_text("utf-8") and Path("links.graphml").exists()
    assert f"/runs/{logged_runs(store_uri, 'model')[0].info.run_id}" in printed

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    uri = re.search(r"models:/[\w-]+", printed)[0]
    (serve,) = ([word.replace("$URI", uri) for word in x] for x in lines if "serve" in x)
    with serving(serve, port):
        outputs = [subprocess.check_output(x, timeout=120) for x in lines if x[0] == "curl"]
    lists, scores = (json.loads(output)["predictions"] for output in outputs)
    assert [x["target"] for x in lists] == [*model.recommend("035", 2)["target"], None]
    assert [x["status"] for x in lists] == ["ok", "ok", "unknown node"]
    assert scores == pytest.approx(model.score_pairs("1", [("035", "104")]).tolist())
